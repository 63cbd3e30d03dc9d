// Vectors of VKOF_BITS bits, 256 (AVX2) or 512 (AVX-512), with the interface of simd/portable.inl.

#if VKOF_BITS == 512
#define VKOF_OP(name) _mm512_##name
#define VKOF_SI(name) _mm512_##name##_si512
using RawFloats = __m512;
using RawInts = __m512i;
#else
#define VKOF_OP(name) _mm256_##name
#define VKOF_SI(name) _mm256_##name##_si256
using RawFloats = __m256;
using RawInts = __m256i;
#endif

constexpr int kLanes = VKOF_BITS / 32;

struct Floats {
  RawFloats raw;

  Floats() = default;
  VKOF_INLINE Floats(RawFloats lanes) : raw(lanes) {}
  VKOF_INLINE Floats(float all) : raw(VKOF_OP(set1_ps)(all)) {}
};

struct Ints {
  RawInts raw;

  Ints() = default;
  VKOF_INLINE Ints(RawInts lanes) : raw(lanes) {}
  VKOF_INLINE Ints(int32_t all) : raw(VKOF_OP(set1_epi32)(all)) {}
};

VKOF_INLINE Floats load(const float* from) { return VKOF_OP(loadu_ps)(from); }
VKOF_INLINE Ints loadInts(const void* from) { return VKOF_SI(loadu)(static_cast<const RawInts*>(from)); }
VKOF_INLINE void store(float* to, Floats a) { VKOF_OP(storeu_ps)(to, a.raw); }
VKOF_INLINE void storeInts(void* to, Ints a) { VKOF_SI(storeu)(static_cast<RawInts*>(to), a.raw); }
VKOF_INLINE Ints bitsOf(Floats a) { return VKOF_SI(castps)(a.raw); }
VKOF_INLINE Floats toFloats(Ints a) { return VKOF_OP(cvtepi32_ps)(a.raw); }
VKOF_INLINE Ints truncate(Floats a) { return VKOF_OP(cvttps_epi32)(a.raw); }

VKOF_INLINE Floats operator+(Floats a, Floats b) { return VKOF_OP(add_ps)(a.raw, b.raw); }
VKOF_INLINE Floats operator-(Floats a, Floats b) { return VKOF_OP(sub_ps)(a.raw, b.raw); }
VKOF_INLINE Floats operator*(Floats a, Floats b) { return VKOF_OP(mul_ps)(a.raw, b.raw); }
VKOF_INLINE Floats operator/(Floats a, Floats b) { return VKOF_OP(div_ps)(a.raw, b.raw); }
VKOF_INLINE Floats min(Floats a, Floats b) { return VKOF_OP(min_ps)(a.raw, b.raw); }
VKOF_INLINE Floats max(Floats a, Floats b) { return VKOF_OP(max_ps)(a.raw, b.raw); }

VKOF_INLINE Ints operator+(Ints a, Ints b) { return VKOF_OP(add_epi32)(a.raw, b.raw); }
VKOF_INLINE Ints operator-(Ints a, Ints b) { return VKOF_OP(sub_epi32)(a.raw, b.raw); }
VKOF_INLINE Ints operator*(Ints a, Ints b) { return VKOF_OP(mullo_epi32)(a.raw, b.raw); }
VKOF_INLINE Ints operator<<(Ints a, int bits) { return VKOF_OP(slli_epi32)(a.raw, bits); }
VKOF_INLINE Ints operator>>(Ints a, int bits) { return VKOF_OP(srai_epi32)(a.raw, bits); }

#if VKOF_BITS == 512

using Mask = __mmask16;

VKOF_INLINE Floats fromBits(Ints a) { return _mm512_castsi512_ps(a.raw); }
VKOF_INLINE Ints operator&(Ints a, Ints b) { return _mm512_and_si512(a.raw, b.raw); }
VKOF_INLINE Ints operator|(Ints a, Ints b) { return _mm512_or_si512(a.raw, b.raw); }
VKOF_INLINE Mask operator<(Floats a, Floats b) { return _mm512_cmp_ps_mask(a.raw, b.raw, _CMP_LT_OQ); }
VKOF_INLINE bool any(Mask a) { return a != 0; }
VKOF_INLINE Floats select(Mask mask, Floats yes, Floats no) { return _mm512_mask_blend_ps(mask, no.raw, yes.raw); }

VKOF_INLINE Floats pick(Floats a, Floats b, Ints index) { return _mm512_permutex2var_ps(a.raw, index.raw, b.raw); }
VKOF_INLINE Ints zipOrder() { return _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23); }
VKOF_INLINE Ints evenOrder() { return _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30); }
VKOF_INLINE Floats zipLow(Floats a, Floats b) { return pick(a, b, zipOrder()); }
VKOF_INLINE Floats zipHigh(Floats a, Floats b) { return pick(a, b, zipOrder() + 8); }
VKOF_INLINE Ints pairOrder() { return _mm512_setr_epi32(0, 1, 16, 17, 2, 3, 18, 19, 4, 5, 20, 21, 6, 7, 22, 23); }
VKOF_INLINE Floats zipLowPairs(Floats a, Floats b) { return pick(a, b, pairOrder()); }
VKOF_INLINE Floats zipHighPairs(Floats a, Floats b) { return pick(a, b, pairOrder() + 8); }
VKOF_INLINE Floats evens(Floats a, Floats b) { return pick(a, b, evenOrder()); }
VKOF_INLINE Floats odds(Floats a, Floats b) { return pick(a, b, evenOrder() + 1); }

#else

struct Mask {
  __m256 raw;
};

VKOF_INLINE Floats fromBits(Ints a) { return _mm256_castsi256_ps(a.raw); }
VKOF_INLINE Ints operator&(Ints a, Ints b) { return _mm256_and_si256(a.raw, b.raw); }
VKOF_INLINE Ints operator|(Ints a, Ints b) { return _mm256_or_si256(a.raw, b.raw); }
VKOF_INLINE Mask operator<(Floats a, Floats b) { return {_mm256_cmp_ps(a.raw, b.raw, _CMP_LT_OQ)}; }
VKOF_INLINE bool any(Mask a) { return _mm256_movemask_ps(a.raw) != 0; }
VKOF_INLINE Floats select(Mask mask, Floats yes, Floats no) { return _mm256_blendv_ps(no.raw, yes.raw, mask.raw); }

VKOF_INLINE __m256 swapMiddlePairs(__m256 a) {
  return _mm256_castpd_ps(_mm256_permute4x64_pd(_mm256_castps_pd(a), 0xD8));
}
VKOF_INLINE Floats zipLow(Floats a, Floats b) {
  return _mm256_unpacklo_ps(swapMiddlePairs(a.raw), swapMiddlePairs(b.raw));
}
VKOF_INLINE Floats zipHigh(Floats a, Floats b) {
  return _mm256_unpackhi_ps(swapMiddlePairs(a.raw), swapMiddlePairs(b.raw));
}
VKOF_INLINE Floats zipLowPairs(Floats a, Floats b) {
  return _mm256_shuffle_ps(swapMiddlePairs(a.raw), swapMiddlePairs(b.raw), 0x44);
}
VKOF_INLINE Floats zipHighPairs(Floats a, Floats b) {
  return _mm256_shuffle_ps(swapMiddlePairs(a.raw), swapMiddlePairs(b.raw), 0xEE);
}
VKOF_INLINE Floats evens(Floats a, Floats b) { return swapMiddlePairs(_mm256_shuffle_ps(a.raw, b.raw, 0x88)); }
VKOF_INLINE Floats odds(Floats a, Floats b) { return swapMiddlePairs(_mm256_shuffle_ps(a.raw, b.raw, 0xDD)); }

#endif

// Reading offsets back from memory is cheaper than the extractions that compilers would put in its place.
struct Offsets {
  int32_t at[kLanes];

  VKOF_INLINE void set(Ints offsets) {
    storeInts(at, offsets);
#if defined(__GNUC__)
    __asm__("" : "+m"(at));
#endif
  }
};

VKOF_INLINE int32_t intAt(const void* from) {
  int32_t bytes;
  std::memcpy(&bytes, from, sizeof bytes);
  return bytes;
}

template <int Lane>
VKOF_INLINE __m256i withLane(__m256i lanes, const void* from) {
#if VKOF_BITS == 512
  return _mm256_mask_broadcastd_epi32(lanes, 1 << Lane, _mm_cvtsi32_si128(intAt(from)));
#else
  return _mm256_blend_epi32(lanes, _mm256_set1_epi32(intAt(from)), 1 << Lane);
#endif
}

template <int Lane = 0, typename T>
VKOF_INLINE void gatherEight(const T* upper, const T* lower, const int32_t* at, __m256i& first, __m256i& second) {
  first = Lane == 0 ? _mm256_set1_epi32(intAt(upper + at[0])) : withLane<Lane>(first, upper + at[Lane]);
  second = Lane == 0 ? _mm256_set1_epi32(intAt(lower + at[0])) : withLane<Lane>(second, lower + at[Lane]);
  if constexpr (Lane < 7) gatherEight<Lane + 1>(upper, lower, at, first, second);
}

// Plain loads beat the gather instructions on AMD, and on Intel with the microcode against Downfall.
template <typename T>
VKOF_INLINE void gatherTwice(const T* upper, const T* lower, const Offsets& offsets, Ints& first, Ints& second) {
#if VKOF_BITS == 512
  __m256i halves[4] = {};
  gatherEight(upper, lower, offsets.at, halves[0], halves[1]);
  gatherEight(upper, lower, offsets.at + 8, halves[2], halves[3]);
  first = _mm512_inserti64x4(_mm512_castsi256_si512(halves[0]), halves[2], 1);
  second = _mm512_inserti64x4(_mm512_castsi256_si512(halves[1]), halves[3], 1);
#else
  first = second = 0;
  gatherEight(upper, lower, offsets.at, first.raw, second.raw);
#endif
}

// One row of each patch in a group, which is as many patches as fill a vector.
template <int Columns>
VKOF_INLINE RawInts loadGroup(const uint32_t* row, const int32_t* at) {
  const auto four = [&](int patch) { return _mm_loadu_si128(reinterpret_cast<const __m128i*>(row + at[patch])); };
  const auto eight = [&](int patch) { return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(row + at[patch])); };
#if VKOF_BITS == 512
  if constexpr (Columns == 8) return _mm512_inserti64x4(_mm512_castsi256_si512(eight(0)), eight(1), 1);
  const __m512i half = _mm512_inserti32x4(_mm512_castsi128_si512(four(0)), four(1), 1);
  return _mm512_inserti32x4(_mm512_inserti32x4(half, four(2), 2), four(3), 3);
#else
  if constexpr (Columns == 8) return eight(0);
  return _mm256_inserti128_si256(_mm256_castsi128_si256(four(0)), four(1), 1);
#endif
}

template <int Columns>
class Patches {
 public:
  VKOF_INLINE Patches(const uint32_t* first, ptrdiff_t rowStep) : rowStep_(rowStep) {
    constexpr int32_t kStarts[] = {0, Columns / 2, Columns, 3 * Columns / 2};
    VKOF_UNROLL
    for (int group = 0; group < Columns; ++group) {
      own_[group][0] = loadGroup<Columns>(first + group * kLanes / 2, kStarts);
      own_[group][1] = loadGroup<Columns>(first + group * kLanes / 2 + rowStep, kStarts);
    }
  }

  [[nodiscard]] VKOF_INLINE Ints distances(const uint32_t* second, const Offsets& offsets) const {
    // Each 128 bits come to hold a word for every group.
    const RawInts low = fourGroups(0, second, offsets);
    const RawInts high = Columns == 8 ? fourGroups(Columns - 4, second, offsets) : low;
    const RawInts sums = VKOF_OP(add_epi16)(VKOF_OP(unpacklo_epi64)(low, high), VKOF_OP(unpackhi_epi64)(low, high));
#if VKOF_BITS == 512
    constexpr __mmask32 kLowWords = 0x55555555;
    if constexpr (Columns == 4) {
      const __m512i order = _mm512_setr_epi32(0, 8, 16, 24, 1, 9, 17, 25, 2, 10, 18, 26, 3, 11, 19, 27);
      return _mm512_maskz_permutexvar_epi16(kLowWords, order, sums);
    }
    const __m512i order = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
    return _mm512_maskz_permutexvar_epi16(kLowWords, order,
                                          _mm512_add_epi16(sums, _mm512_shuffle_i32x4(sums, sums, 0xB1)));
#else
    const __m128i lower = _mm256_castsi256_si128(sums);
    const __m128i upper = _mm256_extracti128_si256(sums, 1);
    return _mm256_cvtepu16_epi32(Columns == 4 ? _mm_unpacklo_epi16(lower, upper) : _mm_add_epi16(lower, upper));
#endif
  }

 private:
  // A partial sum in each 64 bits.
  [[nodiscard]] VKOF_INLINE RawInts oneGroup(int group, const uint32_t* second, const Offsets& offsets) const {
    const int32_t* at = offsets.at + group * (kLanes / Columns);
    return VKOF_OP(add_epi64)(VKOF_OP(sad_epu8)(loadGroup<Columns>(second, at), own_[group][0]),
                              VKOF_OP(sad_epu8)(loadGroup<Columns>(second + rowStep_, at), own_[group][1]));
  }

  // The same, with a word for each group.
  [[nodiscard]] VKOF_INLINE RawInts fourGroups(int first, const uint32_t* second, const Offsets& offsets) const {
    return (Ints(oneGroup(first, second, offsets)) | VKOF_OP(slli_epi64)(oneGroup(first + 1, second, offsets), 16) |
            VKOF_OP(slli_epi64)(oneGroup(first + 2, second, offsets), 32) |
            VKOF_OP(slli_epi64)(oneGroup(first + 3, second, offsets), 48))
        .raw;
  }

  RawInts own_[Columns][2];
  ptrdiff_t rowStep_;
};

#undef VKOF_OP
#undef VKOF_SI
