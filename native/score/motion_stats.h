#pragma once

#include "score/views.h"

namespace vkof::score {

// In pixels. All are NaN if no vector is known.
struct MotionStats {
  double mean;
  double meanAbs;
  double top5;
  double camera;
  double subject;
};

// Cells outside `picture` count as still, and have no say in the camera's motion. Unknown vectors are left out.
MotionStats measureMotion(const Field& field, const Area& picture);

}  // namespace vkof::score
