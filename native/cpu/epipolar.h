#pragma once

#include "cpu/kernels.h"

namespace vkof::cpu {

// Fits the geometry of a rigid scene to one level's flow, at the patches that are trusted most. Returns it for the
// level below.
EpipolarGeometry fitEpipolarGeometry(const Field& flow, const View<float>& trust);

}  // namespace vkof::cpu
