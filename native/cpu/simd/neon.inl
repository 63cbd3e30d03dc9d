// Vectors of 128 bits for ARM64, with the interface of simd/portable.inl.

constexpr int kLanes = 4;

struct Floats {
  float32x4_t raw;

  Floats() = default;
  VKOF_INLINE Floats(float32x4_t lanes) : raw(lanes) {}
  VKOF_INLINE Floats(float all) : raw(vdupq_n_f32(all)) {}
};

struct Ints {
  int32x4_t raw;

  Ints() = default;
  VKOF_INLINE Ints(int32x4_t lanes) : raw(lanes) {}
  VKOF_INLINE Ints(int32_t all) : raw(vdupq_n_s32(all)) {}
};

struct Mask {
  uint32x4_t raw;
};

// Memory is read and written as bytes, which may alias any type and need no alignment.
VKOF_INLINE uint8x16_t loadBytes(const void* from) { return vld1q_u8(static_cast<const uint8_t*>(from)); }
VKOF_INLINE Ints bitsOf(Floats a) { return vreinterpretq_s32_f32(a.raw); }
VKOF_INLINE Floats fromBits(Ints a) { return vreinterpretq_f32_s32(a.raw); }
VKOF_INLINE Ints loadInts(const void* from) { return vreinterpretq_s32_u8(loadBytes(from)); }
VKOF_INLINE void storeInts(void* to, Ints a) { vst1q_u8(static_cast<uint8_t*>(to), vreinterpretq_u8_s32(a.raw)); }
VKOF_INLINE Floats load(const float* from) { return fromBits(loadInts(from)); }
VKOF_INLINE void store(float* to, Floats a) { storeInts(to, bitsOf(a)); }
VKOF_INLINE Floats toFloats(Ints a) { return vcvtq_f32_s32(a.raw); }
VKOF_INLINE Ints truncate(Floats a) { return vcvtq_s32_f32(a.raw); }

VKOF_INLINE Floats operator+(Floats a, Floats b) { return vaddq_f32(a.raw, b.raw); }
VKOF_INLINE Floats operator-(Floats a, Floats b) { return vsubq_f32(a.raw, b.raw); }
VKOF_INLINE Floats operator*(Floats a, Floats b) { return vmulq_f32(a.raw, b.raw); }
VKOF_INLINE Floats operator/(Floats a, Floats b) { return vdivq_f32(a.raw, b.raw); }
VKOF_INLINE Mask operator<(Floats a, Floats b) { return {vcltq_f32(a.raw, b.raw)}; }

VKOF_INLINE Ints operator+(Ints a, Ints b) {
  // Wraps, as lanes past the end of a row may hold anything.
  return vreinterpretq_s32_u32(vaddq_u32(vreinterpretq_u32_s32(a.raw), vreinterpretq_u32_s32(b.raw)));
}
VKOF_INLINE Ints operator-(Ints a, Ints b) { return vsubq_s32(a.raw, b.raw); }
VKOF_INLINE Ints operator*(Ints a, Ints b) { return vmulq_s32(a.raw, b.raw); }
VKOF_INLINE Ints operator&(Ints a, Ints b) { return vandq_s32(a.raw, b.raw); }
VKOF_INLINE Ints operator|(Ints a, Ints b) { return vorrq_s32(a.raw, b.raw); }
VKOF_INLINE Ints operator<<(Ints a, int bits) { return a.raw << bits; }
VKOF_INLINE Ints operator>>(Ints a, int bits) { return a.raw >> bits; }

VKOF_INLINE bool any(Mask a) { return vmaxvq_u32(a.raw) != 0; }
VKOF_INLINE Floats select(Mask mask, Floats yes, Floats no) { return vbslq_f32(mask.raw, yes.raw, no.raw); }

// NEON's own minimum and maximum treat NaN and the sign of zero differently from the other instruction sets.
VKOF_INLINE Floats min(Floats a, Floats b) { return select(a < b, a, b); }
VKOF_INLINE Floats max(Floats a, Floats b) { return select(b < a, a, b); }

VKOF_INLINE Floats zipLow(Floats a, Floats b) { return vzip1q_f32(a.raw, b.raw); }
VKOF_INLINE Floats zipHigh(Floats a, Floats b) { return vzip2q_f32(a.raw, b.raw); }
VKOF_INLINE Floats zipLowPairs(Floats a, Floats b) {
  return vreinterpretq_f32_f64(vzip1q_f64(vreinterpretq_f64_f32(a.raw), vreinterpretq_f64_f32(b.raw)));
}
VKOF_INLINE Floats zipHighPairs(Floats a, Floats b) {
  return vreinterpretq_f32_f64(vzip2q_f64(vreinterpretq_f64_f32(a.raw), vreinterpretq_f64_f32(b.raw)));
}
VKOF_INLINE Floats evens(Floats a, Floats b) { return vuzp1q_f32(a.raw, b.raw); }
VKOF_INLINE Floats odds(Floats a, Floats b) { return vuzp2q_f32(a.raw, b.raw); }

struct Offsets {
  int32_t at[kLanes];

  VKOF_INLINE void set(Ints offsets) { vst1q_s32(at, offsets.raw); }
};

template <typename T>
VKOF_INLINE Ints gatherInts(const T* base, const Offsets& offsets) {
  const auto at = [&](int lane) {
    int32_t bytes;
    std::memcpy(&bytes, base + offsets.at[lane], sizeof bytes);
    return bytes;
  };
  return int32x4_t{at(0), at(1), at(2), at(3)};
}

template <typename T>
VKOF_INLINE void gatherTwice(const T* upper, const T* lower, const Offsets& offsets, Ints& first, Ints& second) {
  first = gatherInts(upper, offsets);
  second = gatherInts(lower, offsets);
}

template <int Columns>
class Patches {
 public:
  VKOF_INLINE Patches(const uint32_t* first, ptrdiff_t rowStep) : first_(first), rowStep_(rowStep) {}

  [[nodiscard]] VKOF_INLINE Ints distances(const uint32_t* second, const Offsets& offsets) const {
    const uint16x8_t low = vpaddq_u16(partialSums(0, second, offsets), partialSums(1, second, offsets));
    const uint16x8_t high = vpaddq_u16(partialSums(2, second, offsets), partialSums(3, second, offsets));
    return vreinterpretq_s32_u32(vpaddlq_u16(vpaddq_u16(low, high)));
  }

 private:
  // Eight numbers that add up to one lane's distance.
  [[nodiscard]] VKOF_INLINE uint16x8_t partialSums(int lane, const uint32_t* second, const Offsets& offsets) const {
    const uint32_t* own = first_ + lane * Columns / 2;
    const uint32_t* other = second + offsets.at[lane];
    const auto differences = [&](ptrdiff_t item) { return vabdq_u8(loadBytes(own + item), loadBytes(other + item)); };
    uint16x8_t sums = vpadalq_u8(vpaddlq_u8(differences(0)), differences(rowStep_));
    VKOF_UNROLL
    for (int item = 4; item < Columns; item += 4) {
      sums = vpadalq_u8(vpadalq_u8(sums, differences(item)), differences(rowStep_ + item));
    }
    return sums;
  }

  const uint32_t* first_;
  ptrdiff_t rowStep_;
};
