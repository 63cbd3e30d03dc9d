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
VKOF_INLINE void storePastCache(float* aligned, Floats a) { VKOF_OP(stream_ps)(aligned, a.raw); }
VKOF_INLINE void finishStoresPastCache() { _mm_sfence(); }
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

VKOF_INLINE Ints joined(const __m256i (&parts)[2]) {
  return _mm512_inserti64x4(_mm512_castsi256_si512(parts[0]), parts[1], 1);
}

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

VKOF_INLINE Ints joined(const __m256i (&parts)[1]) { return parts[0]; }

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
VKOF_INLINE void spill(Ints offsets, int32_t (&at)[kLanes]) {
  storeInts(at, offsets);
#if defined(__GNUC__)
  __asm__("" : "+m"(at));
#endif
}

VKOF_INLINE __m256i broadcastAt(const void* from) {
  int32_t bytes;
  std::memcpy(&bytes, from, sizeof bytes);
  return _mm256_set1_epi32(bytes);
}

template <int Lane, typename T>
VKOF_INLINE void fillLanes(const T* upper, const T* lower, const int32_t* at, __m256i& first, __m256i& second) {
  first = _mm256_blend_epi32(first, broadcastAt(upper + at[Lane]), 1 << Lane);
  second = _mm256_blend_epi32(second, broadcastAt(lower + at[Lane]), 1 << Lane);
  if constexpr (Lane < 7) fillLanes<Lane + 1>(upper, lower, at, first, second);
}

// Plain loads beat the gather instructions on AMD, and on Intel with the microcode against Downfall.
template <typename T>
VKOF_INLINE void gatherTwice(const T* upper, const T* lower, Ints index, Ints& first, Ints& second) {
  int32_t at[kLanes];
  spill(index, at);
  __m256i firsts[kLanes / 8];
  __m256i seconds[kLanes / 8];
  for (int part = 0; part < kLanes / 8; ++part) {
    firsts[part] = broadcastAt(upper + at[8 * part]);
    seconds[part] = broadcastAt(lower + at[8 * part]);
    fillLanes<1>(upper, lower, at + 8 * part, firsts[part], seconds[part]);
  }
  first = joined(firsts);
  second = joined(seconds);
}

// A row of eight items, or two rows of four.
template <int Columns>
VKOF_INLINE __m256i loadPatchPart(const uint32_t* from, ptrdiff_t rowStep) {
  if constexpr (Columns == 8) return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(from));
  return _mm256_inserti128_si256(_mm256_castsi128_si256(_mm_loadu_si128(reinterpret_cast<const __m128i*>(from))),
                                 _mm_loadu_si128(reinterpret_cast<const __m128i*>(from + rowStep)), 1);
}

// One patch's distance, as four partial sums of 64 bits.
template <int Columns, int Rows>
VKOF_INLINE __m256i partialSums(const uint32_t* first, const uint32_t* second, ptrdiff_t rowStep) {
  __m256i sums = _mm256_setzero_si256();
  for (int row = 0; row < Rows; row += 8 / Columns) {
    sums = _mm256_add_epi64(sums, _mm256_sad_epu8(loadPatchPart<Columns>(first + row * rowStep, rowStep),
                                                  loadPatchPart<Columns>(second + row * rowStep, rowStep)));
  }
  return sums;
}

// The same for four patches, with a 16-bit field for each.
template <int Columns, int Rows>
VKOF_INLINE __m256i packedSums(const uint32_t* first, const uint32_t* second, const int32_t* at, ptrdiff_t rowStep) {
  constexpr int kNext = Columns / 2;
  const __m256i a = partialSums<Columns, Rows>(first, second + at[0], rowStep);
  const __m256i b = partialSums<Columns, Rows>(first + kNext, second + at[1], rowStep);
  const __m256i c = partialSums<Columns, Rows>(first + 2 * kNext, second + at[2], rowStep);
  const __m256i d = partialSums<Columns, Rows>(first + 3 * kNext, second + at[3], rowStep);
  return _mm256_or_si256(_mm256_or_si256(a, _mm256_slli_epi64(b, 16)),
                         _mm256_or_si256(_mm256_slli_epi64(c, 32), _mm256_slli_epi64(d, 48)));
}

template <int Columns, int Rows>
VKOF_INLINE __m128i eightDistances(const uint32_t* first, const uint32_t* second, const int32_t* at,
                                   ptrdiff_t rowStep) {
  const __m256i low = packedSums<Columns, Rows>(first, second, at, rowStep);
  const __m256i high = packedSums<Columns, Rows>(first + 2 * Columns, second, at + 4, rowStep);
  const __m256i halves = _mm256_add_epi16(_mm256_unpacklo_epi64(low, high), _mm256_unpackhi_epi64(low, high));
  return _mm_add_epi16(_mm256_castsi256_si128(halves), _mm256_extracti128_si256(halves, 1));
}

template <int Columns, int Rows>
VKOF_INLINE Ints patchDistances(const uint32_t* first, const uint32_t* second, Ints offsets, ptrdiff_t rowStep) {
  int32_t at[kLanes];
  spill(offsets, at);
  const __m128i low = eightDistances<Columns, Rows>(first, second, at, rowStep);
#if VKOF_BITS == 512
  const __m128i high = eightDistances<Columns, Rows>(first + 4 * Columns, second, at + 8, rowStep);
  return _mm512_cvtepu16_epi32(_mm256_inserti128_si256(_mm256_castsi128_si256(low), high, 1));
#else
  return _mm256_cvtepu16_epi32(low);
#endif
}

#undef VKOF_OP
#undef VKOF_SI
