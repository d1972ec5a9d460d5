#pragma once

#include <cstddef>

namespace mtcheck::detail {

// The least count from `least` to `most` for which `fails`, given that it does for `most`.
template <class Fails>
std::size_t least_failing(std::size_t most, Fails fails, std::size_t least = 0) {
  while (least < most) {
    const std::size_t middle = least + (most - least) / 2;
    if (fails(middle)) {
      most = middle;
    } else {
      least = middle + 1;
    }
  }
  return most;
}

// The same, with fewer tries if the answer is near `guess`.
template <class Fails>
std::size_t least_failing_near(std::size_t guess, std::size_t most, Fails fails) {
  std::size_t least = 0;
  for (std::size_t stride = 1; least <= guess && guess < most; stride *= 4) {
    if (fails(guess)) {
      most = guess;
      guess = guess < stride ? most : guess - stride;
    } else {
      least = guess + 1;
      guess += stride;
    }
  }
  return least_failing(most, fails, least);
}

}  // namespace mtcheck::detail
