// Vectors of four lanes in plain C++, which compilers map to SSE2 or NEON. simd/x86.inl has the same interface.

constexpr int kLanes = 4;

template <typename T>
struct Lanes {
  T lane[kLanes];

  Lanes() = default;
  VKOF_INLINE Lanes(T all) : lane{all, all, all, all} {}
  VKOF_INLINE Lanes(T a, T b, T c, T d) : lane{a, b, c, d} {}
};
using Floats = Lanes<float>;
using Ints = Lanes<int32_t>;
using Mask = Lanes<int32_t>;

#define VKOF_EACH(Result, expression)                \
  const auto at = [&](int i) { return expression; }; \
  return Result(at(0), at(1), at(2), at(3))

template <typename To, typename From>
VKOF_INLINE To copyBits(const From* from) {
  To to;
  std::memcpy(&to, from, sizeof to);
  return to;
}

VKOF_INLINE Floats load(const float* from) { return copyBits<Floats>(from); }
VKOF_INLINE Ints loadInts(const void* from) { return copyBits<Ints>(from); }
VKOF_INLINE void store(float* to, Floats a) { std::memcpy(to, &a, sizeof a); }
VKOF_INLINE void storeInts(void* to, Ints a) { std::memcpy(to, &a, sizeof a); }
VKOF_INLINE Ints bitsOf(Floats a) { return copyBits<Ints>(&a); }
VKOF_INLINE Floats fromBits(Ints a) { return copyBits<Floats>(&a); }
VKOF_INLINE Floats toFloats(Ints a) { VKOF_EACH(Floats, static_cast<float>(a.lane[i])); }
VKOF_INLINE Ints truncate(Floats a) { VKOF_EACH(Ints, static_cast<int32_t>(a.lane[i])); }

VKOF_INLINE Floats operator+(Floats a, Floats b) { VKOF_EACH(Floats, a.lane[i] + b.lane[i]); }
VKOF_INLINE Floats operator-(Floats a, Floats b) { VKOF_EACH(Floats, a.lane[i] - b.lane[i]); }
VKOF_INLINE Floats operator*(Floats a, Floats b) { VKOF_EACH(Floats, a.lane[i] * b.lane[i]); }
VKOF_INLINE Floats operator/(Floats a, Floats b) { VKOF_EACH(Floats, a.lane[i] / b.lane[i]); }
VKOF_INLINE Floats min(Floats a, Floats b) { VKOF_EACH(Floats, a.lane[i] < b.lane[i] ? a.lane[i] : b.lane[i]); }
VKOF_INLINE Floats max(Floats a, Floats b) { VKOF_EACH(Floats, a.lane[i] > b.lane[i] ? a.lane[i] : b.lane[i]); }
VKOF_INLINE Mask operator<(Floats a, Floats b) { VKOF_EACH(Mask, a.lane[i] < b.lane[i] ? -1 : 0); }

// Wraps, as lanes past the end of a row may hold anything.
VKOF_INLINE Ints operator+(Ints a, Ints b) {
  VKOF_EACH(Ints, static_cast<int32_t>(static_cast<uint32_t>(a.lane[i]) + static_cast<uint32_t>(b.lane[i])));
}
VKOF_INLINE Ints operator-(Ints a, Ints b) { VKOF_EACH(Ints, a.lane[i] - b.lane[i]); }
VKOF_INLINE Ints operator*(Ints a, Ints b) { VKOF_EACH(Ints, a.lane[i] * b.lane[i]); }
VKOF_INLINE Ints operator&(Ints a, Ints b) { VKOF_EACH(Ints, a.lane[i] & b.lane[i]); }
VKOF_INLINE Ints operator|(Ints a, Ints b) { VKOF_EACH(Ints, a.lane[i] | b.lane[i]); }
VKOF_INLINE Ints operator<<(Ints a, int bits) { VKOF_EACH(Ints, a.lane[i] << bits); }
VKOF_INLINE Ints operator>>(Ints a, int bits) { VKOF_EACH(Ints, a.lane[i] >> bits); }

VKOF_INLINE bool any(Mask a) { return (a.lane[0] | a.lane[1] | a.lane[2] | a.lane[3]) != 0; }
VKOF_INLINE Floats select(Mask mask, Floats yes, Floats no) {
  const Ints a = bitsOf(yes);
  const Ints b = bitsOf(no);
  const auto blend = [&] { VKOF_EACH(Ints, b.lane[i] ^ ((a.lane[i] ^ b.lane[i]) & mask.lane[i])); };
  return fromBits(blend());
}

// Where in an array each lane is to read.
struct Offsets {
  int32_t at[kLanes];

  VKOF_INLINE void set(Ints offsets) { storeInts(at, offsets); }
};

template <typename T>
VKOF_INLINE Ints gatherInts(const T* base, const Offsets& offsets) {
  VKOF_EACH(Ints, copyBits<int32_t>(base + offsets.at[i]));
}

// The four bytes at each offset, in two arrays.
template <typename T>
VKOF_INLINE void gatherTwice(const T* upper, const T* lower, const Offsets& offsets, Ints& first, Ints& second) {
  first = gatherInts(upper, offsets);
  second = gatherInts(lower, offsets);
}

VKOF_INLINE Floats zipLow(Floats a, Floats b) { return {a.lane[0], b.lane[0], a.lane[1], b.lane[1]}; }
VKOF_INLINE Floats zipHigh(Floats a, Floats b) { return {a.lane[2], b.lane[2], a.lane[3], b.lane[3]}; }
VKOF_INLINE Floats zipLowPairs(Floats a, Floats b) { return {a.lane[0], a.lane[1], b.lane[0], b.lane[1]}; }
VKOF_INLINE Floats zipHighPairs(Floats a, Floats b) { return {a.lane[2], a.lane[3], b.lane[2], b.lane[3]}; }
VKOF_INLINE Floats evens(Floats a, Floats b) { return {a.lane[0], a.lane[2], b.lane[0], b.lane[2]}; }
VKOF_INLINE Floats odds(Floats a, Floats b) { return {a.lane[1], a.lane[3], b.lane[1], b.lane[3]}; }

// For each lane, a patch of two rows of `Columns` items, which starts at `first + lane * Columns / 2`.
template <int Columns>
class Patches {
 public:
  VKOF_INLINE Patches(const uint32_t* first, ptrdiff_t rowStep) : first_(first), rowStep_(rowStep) {}

  // The sum of absolute byte differences from the patch at each lane's offset in `second`.
  [[nodiscard]] VKOF_INLINE Ints distances(const uint32_t* second, const Offsets& offsets) const {
    VKOF_EACH(Ints, distance(first_ + i * Columns / 2, second + offsets.at[i]));
  }

 private:
  [[nodiscard]] VKOF_INLINE int distance(const uint32_t* first, const uint32_t* second) const {
    int sum = 0;
    for (int row = 0; row < 2; ++row) {
      const auto* a = reinterpret_cast<const uint8_t*>(first + row * rowStep_);
      const auto* b = reinterpret_cast<const uint8_t*>(second + row * rowStep_);
      VKOF_KEEP_LOOP
      for (int byte = 0; byte < Columns * 4; ++byte) sum += std::abs(a[byte] - b[byte]);
    }
    return sum;
  }

  const uint32_t* first_;
  ptrdiff_t rowStep_;
};

#undef VKOF_EACH
