#pragma once

#include <vector>

#include "score/block_match.h"

namespace vkof::score {

// In a blank block the field is a guess from what borders it. Gives the field's vectors without the guesses that are
// known to be bad, or nothing if there are none.
std::vector<float> withoutBadGuesses(const Field& field, const Area& picture, const Match& match);

}  // namespace vkof::score
