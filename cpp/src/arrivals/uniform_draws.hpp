#pragma once

#include <cstdint>
#include <random>

namespace qcore::detail {

/// Numbers strictly between 0 and 1, the same on every platform. The standard fixes this
/// generator's output, but not that of its distributions.
class UniformDraws {
 public:
  explicit UniformDraws(std::uint64_t seed) : bits_(seed) {}

  double operator()() { return (static_cast<double>(bits_() >> 12U) + 0.5) * 0x1p-52; }

 private:
  std::mt19937_64 bits_;
};

}  // namespace qcore::detail
