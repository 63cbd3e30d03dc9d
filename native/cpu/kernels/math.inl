// Arithmetic on vectors that every kernel shares. All of it gives the same bits on every instruction set.

constexpr float kLaneNumbers[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

VKOF_INLINE Floats countFrom(int first) { return load(kLaneNumbers) + static_cast<float>(first); }
VKOF_INLINE Floats abs(Floats a) { return fromBits(bitsOf(a) & 0x7FFFFFFF); }
VKOF_INLINE Floats square(Floats a) { return a * a; }

// NaN becomes `low`.
VKOF_INLINE Floats clamp(Floats a, Floats low, Floats high) { return min(max(a, low), high); }

// Adding 1.5 * 2^23 pushes the fraction out of a float.
VKOF_INLINE Floats nearest(Floats a) { return (a + 12582912.0F) - 12582912.0F; }

// Within 4% and 6%, which is plenty for weights. The processors' own estimates differ between makers.
VKOF_INLINE Floats roughInverseRoot(Floats a) { return fromBits(Ints(0x5F37642F) - (bitsOf(a) >> 1)); }
VKOF_INLINE Floats roughInverse(Floats a) { return fromBits(Ints(0x7EF311C7) - bitsOf(a)); }

// The two pixels in each lane of a load from an Image.
VKOF_INLINE Floats firstPixels(Ints pairs) { return toFloats(pairs & 0xFFFF); }
VKOF_INLINE Floats secondPixels(Ints pairs) { return toFloats(pairs >> 16); }

VKOF_INLINE Floats between(Ints pixels, Floats share) {
  const Floats first = firstPixels(pixels);
  return first + (secondPixels(pixels) - first) * share;
}

// The first two of every four pixels.
VKOF_INLINE Ints everyFourthPair(const uint16_t* pixels) {
  return bitsOf(evens(fromBits(loadInts(pixels)), fromBits(loadInts(pixels + 2 * kLanes))));
}

VKOF_INLINE Floats evensAt(const float* from) { return evens(load(from), load(from + kLanes)); }
VKOF_INLINE Floats oddsAt(const float* from) { return odds(load(from), load(from + kLanes)); }

VKOF_INLINE void storeZipped(float* to, Floats even, Floats odd) {
  store(to, zipLow(even, odd));
  store(to + kLanes, zipHigh(even, odd));
}

// Deals the lanes of `Count` vectors out in turn, singly or in pairs. For a square of single lanes, that transposes it.
template <bool InPairs, int Count>
VKOF_INLINE void interleave(Floats (&all)[Count]) {
  VKOF_UNROLL
  for (int round = 1; round < Count; round *= 2) {
    Floats zipped[Count];
    VKOF_UNROLL
    for (int part = 0; part < Count / 2; ++part) {
      const Floats a = all[part];
      const Floats b = all[part + Count / 2];
      zipped[2 * part] = InPairs ? zipLowPairs(a, b) : zipLow(a, b);
      zipped[2 * part + 1] = InPairs ? zipHighPairs(a, b) : zipHigh(a, b);
    }
    VKOF_UNROLL
    for (int part = 0; part < Count; ++part) all[part] = zipped[part];
  }
}

// A motion in each lane.
struct Motions {
  Floats x;
  Floats y;
};

VKOF_INLINE Motions operator+(Motions a, Motions b) { return {a.x + b.x, a.y + b.y}; }
VKOF_INLINE Motions operator-(Motions a, Motions b) { return {a.x - b.x, a.y - b.y}; }
VKOF_INLINE Motions operator*(Motions a, Floats scale) { return {a.x * scale, a.y * scale}; }
VKOF_INLINE Motions nearest(Motions a) { return {nearest(a.x), nearest(a.y)}; }
VKOF_INLINE Floats dot(Motions a, Motions b) { return a.x * b.x + a.y * b.y; }
VKOF_INLINE Floats length(Motions a) { return abs(a.x) + abs(a.y); }
VKOF_INLINE Motions select(Mask mask, Motions yes, Motions no) {
  return {select(mask, yes.x, no.x), select(mask, yes.y, no.y)};
}

// How far a place lies inside the frame, or less than 0 outside it. `last` is the frame's far corner.
VKOF_INLINE Floats inset(Motions place, Motions last) {
  return min(min(place.x, last.x - place.x), min(place.y, last.y - place.y));
}

// Along a row, down a column, and both diagonals.
constexpr int kFourAxes[4][2] = {{1, 0}, {0, 1}, {1, 1}, {1, -1}};

VKOF_INLINE Motions gather(const float* x, const float* y, Ints index) {
  Ints xs;
  Ints ys;
  Offsets offsets;
  offsets.set(index);
  gatherTwice(x, y, offsets, xs, ys);
  return {fromBits(xs), fromBits(ys)};
}

VKOF_INLINE Motions load(const Field& field, int x, int y) {
  return {load(field.x.nearestRow(y) + x), load(field.y.nearestRow(y) + x)};
}

VKOF_INLINE void store(const Field& field, int x, int y, Motions motions) {
  store(field.x.row(y) + x, motions.x);
  store(field.y.row(y) + x, motions.y);
}

// With narrow vectors the arithmetic takes longer than memory does, and asking ahead only adds to it.
constexpr bool kPrefetches = kLanes >= 8;

// Asks for an item some rows before a loop gets there. Rows are too short for the processor to see it coming.
template <typename T>
VKOF_INLINE void prefetchAt(const View<T>& plane, int x, int y) {
  if constexpr (kPrefetches) prefetch(plane.data, (ptrdiff_t{y} * plane.stride + x) * ptrdiff_t{sizeof(T)});
}

VKOF_INLINE void prefetchAt(const Field& field, int x, int y) {
  prefetchAt(field.x, x, y);
  prefetchAt(field.y, x, y);
}

// For each patch in a row, the motion of its first cell in a field of the level above.
VKOF_INLINE Motions priorOfPatches(const Field& cells, int column, int row) {
  return Motions{evensAt(cells.x.row(2 * row) + 2 * column), evensAt(cells.y.row(2 * row) + 2 * column)} * 2.0F;
}

VKOF_INLINE void prefetchPriorOfPatches(const Field& cells, int column, int row) {
  prefetchAt(cells, 2 * column, 2 * row);
  prefetchAt(cells, 2 * column + kLanes, 2 * row);
}

// For each item of a grid twice as fine, its own coarse item (`reach` 0) or the next nearest in the row (1).
VKOF_INLINE Floats spread(const View<float>& coarse, int fineColumn, int row, int reach) {
  const float* items = coarse.nearestRow(row) + fineColumn / 2;
  return zipLow(load(items - reach), load(items + reach));
}

VKOF_INLINE Motions spread(const Field& coarse, int fineColumn, int row, int reach) {
  return {spread(coarse.x, fineColumn, row, reach), spread(coarse.y, fineColumn, row, reach)};
}

// The same for rows.
VKOF_INLINE int coarseRow(int fineRow, int reach) { return fineRow / 2 + reach * (fineRow % 2 * 2 - 1); }

// Calls `work(first, count)` for runs that cover `total` items. All runs but the last have a constant count.
template <typename Work>
VKOF_INLINE void inRuns(ptrdiff_t total, const Work& work) {
  constexpr ptrdiff_t kRun = 64;
  ptrdiff_t first = 0;
  for (; first + kRun <= total; first += kRun) work(first, std::integral_constant<ptrdiff_t, kRun>());
  work(first, total - first);
}

// Repeats a finished row's end items outwards, so that readers need no test for the edge.
template <typename T>
VKOF_INLINE void extendRow(T* row, int width, int items) {
  const T first = row[0];
  const T last = row[width - 1];
  for (int item = 0; item < items; ++item) row[-1 - item] = first;
  for (int item = 0; item < items; ++item) row[width + item] = last;
}

VKOF_INLINE void extendRow(const Field& field, int y) {
  extendRow(field.x.row(y), field.x.width, kFieldMargin);
  extendRow(field.y.row(y), field.y.width, kFieldMargin);
}
