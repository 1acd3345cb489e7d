#pragma once

// Random numbers. Each purpose has a stream of its own, and every draw inverts one uniform number,
// so that runs with other parameters see the same customers.

#include <array>
#include <bit>
#include <cstdint>

#include "distributions/input_law.hpp"
#include "variables/draws.hpp"

namespace qcore::detail::simulation {

enum class Purpose {
  gaps,
  phases,
  service,
  batches,
  patience,
  balancer,
  retry,
  delay,
  routing,
  thinking
};

/// A seed, from which others branch by SplitMix64.
class Seed {
 public:
  explicit Seed(std::uint64_t bits) : bits_(bits) {}

  [[nodiscard]] Seed operator[](std::uint64_t branch) const {
    return Seed(mixed(mixed(bits_) + branch));
  }
  [[nodiscard]] Seed operator[](Purpose purpose) const {
    return (*this)[static_cast<std::uint64_t>(purpose)];
  }
  // Those that every way of running a station must share.
  [[nodiscard]] Seed of_station(std::size_t index) const {
    return (*this)[Purpose::service][index];
  }
  [[nodiscard]] Seed of_source(std::size_t kind) const { return (*this)[Purpose::gaps][kind]; }
  [[nodiscard]] Seed of_service(std::size_t kind) const { return (*this)[Purpose::service][kind]; }

  [[nodiscard]] std::uint64_t bits() const { return bits_; }

 private:
  static std::uint64_t mixed(std::uint64_t z) {
    z += 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111eb;
    return z ^ (z >> 31U);
  }

  std::uint64_t bits_;
};

/// Numbers strictly between 0 and 1, by xoshiro256+ (Blackman and Vigna, "Scrambled linear
/// pseudorandom number generators"). It takes a fifth of the time of the standard's generators.
class Uniforms {
 public:
  explicit Uniforms(Seed seed)
      : state_{seed[0].bits(), seed[1].bits(), seed[2].bits(), seed[3].bits()} {}

  double operator()() {
    auto& [a, b, c, d] = state_;
    const auto bits = static_cast<std::int64_t>((a + d) >> 12U);
    const std::uint64_t shifted = b << 17U;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = std::rotl(d, 45);
    return (static_cast<double>(bits) + 0.5) * 0x1p-52;
  }

  /// A whole number below `count`.
  std::uint32_t below(std::size_t count) {
    return static_cast<std::uint32_t>((*this)() * static_cast<double>(static_cast<int>(count)));
  }

 private:
  std::array<std::uint64_t, 4> state_;
};

/// A time in the ticks of a log. One that is a whole number of them but for rounding becomes that.
[[nodiscard]] inline double in_ticks(double time, double ticks_per_unit) {
  if (ticks_per_unit == 1) return time;
  const double whole = std::rint(time * ticks_per_unit);
  return whole / ticks_per_unit == time ? whole : time * ticks_per_unit;
}

/// Draws from one law, made in blocks so that their latencies overlap.
class Draws {
 public:
  Draws(Distribution law, Seed seed, double ticks_per_unit = 1)
      : law_(std::move(law)), uniform_(seed), ticks_per_unit_(ticks_per_unit) {}

  double operator()() {
    if (next_ == block_.size()) refill();
    return block_[next_++];
  }

  /// The same draws, many at once.
  void fill(std::span<double> draws) {
    while (!draws.empty()) {
      if (next_ == block_.size()) refill();
      const std::size_t count = std::min(draws.size(), block_.size() - next_);
      std::copy_n(&block_[next_], count, draws.begin());
      next_ += count;
      draws = draws.subspan(count);
    }
  }

 private:
  void refill() {
    Uniforms own = uniform_;  // a copy stays in registers
    for (double& level : block_) level = own();
    uniform_ = own;
    law_of(law_).quantile_table()(block_);
    if (ticks_per_unit_ != 1) {
      for (double& time : block_) time = in_ticks(time, ticks_per_unit_);
    }
    next_ = 0;
  }

  Distribution law_;
  Uniforms uniform_;
  double ticks_per_unit_;
  std::array<double, 256> block_{};
  std::size_t next_ = block_.size();
};

}  // namespace qcore::detail::simulation
