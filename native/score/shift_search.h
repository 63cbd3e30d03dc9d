#pragma once

#include "score/frame_pair.h"

namespace vkof::score {

struct FoundShift {
  Vector shift;
  // The correlation of the coarse edges where the frames overlap, up to 1. Motion blur lowers it little.
  float likeness;
};

// The shift of the whole picture, in whole pixels, that lines up most of its edges. It reaches further than flow does:
// as long as a quarter of the picture stays in view.
FoundShift searchShift(const FramePair& pair);

}  // namespace vkof::score
