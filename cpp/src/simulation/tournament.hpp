#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "runtime/limits.hpp"

namespace qcore::detail::simulation {

/// The least of some numbered keys, and the lowest number at a tie. Keys start infinite.
///
/// Unlike a heap it changes any key in place, by a walk to the root with no branch to predict.
class Tournament {
 public:
  [[nodiscard]] double least() const { return std::bit_cast<double>(ordered(keys_[1])); }
  [[nodiscard]] std::uint32_t winner() const { return winners_[1]; }

  void set(std::uint32_t index, double value) {
    while (index >= leaves_) grow();
    std::int64_t key = ordered(std::bit_cast<std::int64_t>(value));
    for (std::size_t at = leaves_ + index;; at /= 2) {
      keys_[at] = key;
      winners_[at] = index;
      if (at == 1) return;
      const std::int64_t rival = keys_[at ^ 1U];
      const std::int64_t loses = -static_cast<std::int64_t>(rival < key + std::int64_t(at & 1U));
      key ^= (key ^ rival) & loses;
      index ^= (index ^ winners_[at ^ 1U]) & static_cast<std::uint32_t>(loses);
    }
  }

 private:
  static constexpr auto never = std::bit_cast<std::int64_t>(infinity);

  /// Between a double's bits and integers in the same order.
  static std::int64_t ordered(std::int64_t bits) {
    return bits ^ static_cast<std::int64_t>(static_cast<std::uint64_t>(bits >> 63) >> 1U);
  }

  /// The tree becomes the left half of one twice as wide.
  void grow() {
    std::vector<std::int64_t> keys(4 * leaves_, never);
    std::vector<std::uint32_t> winners(4 * leaves_);
    for (std::size_t at = 1; at < 2 * leaves_; ++at) {
      keys[at + std::bit_floor(at)] = keys_[at];
      winners[at + std::bit_floor(at)] = winners_[at];
    }
    keys[1] = keys_[1];
    winners[1] = winners_[1];
    keys_ = std::move(keys);
    winners_ = std::move(winners);
    leaves_ *= 2;
  }

  std::size_t leaves_ = 1;
  std::vector<std::int64_t> keys_{never, never};
  std::vector<std::uint32_t> winners_{0, 0};
};

}  // namespace qcore::detail::simulation
