#pragma once

// The first passage of the number in system from n to n - 1, while the server works.

#include "models/mg1/arrivals.hpp"

namespace qcore::detail {

/// The first passages of a finite buffer, which differ from level to level.
///
/// That from n is the busy period of a buffer of K - n + 1 (Taremi and Salehirad, (3)).
class FirstPassages {
 public:
  /// `arrivals` are those of one service, discounted and lumped at capacity - 1 or above; `step` is
  /// the transform of one service.
  FirstPassages(std::size_t capacity, const Counts<Complex>& arrivals, Transform step);

  /// From a start of service with n customers, 1 <= n <= capacity.
  [[nodiscard]] Transform operator[](std::size_t n) const { return by_room_[room(n)]; }
  /// The discounted number of services that start with n customers in the course of that first
  /// passage.
  [[nodiscard]] Complex starts(std::size_t n) const { return starts_[room(n)]; }
  /// For a real s: whether it lies right of the first pole, past which a passage turns negative.
  [[nodiscard]] bool converges() const {
    return std::ranges::all_of(by_room_, [](Transform one) { return one.value.real() >= 0; });
  }

 private:
  [[nodiscard]] std::size_t room(std::size_t n) const {
    return std::min(capacity_ - n, by_room_.size() - 1);
  }

  std::size_t capacity_;
  std::vector<Transform> by_room_;  ///< it ends where more room changes nothing
  std::vector<Complex> starts_{1};
};

}  // namespace qcore::detail
