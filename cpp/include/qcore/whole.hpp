#pragma once

#include <limits>
#include <type_traits>

namespace qcore {

/// A whole-number argument, given as any arithmetic type.
///
/// The function that takes it checks it, so -1 or 2.5 is refused by name and never wraps around.
class Whole {
 public:
  template <class T>
    requires std::is_arithmetic_v<T>
  constexpr Whole(T value) : value_(static_cast<double>(value)) {}

  [[nodiscard]] constexpr double value() const { return value_; }

 private:
  double value_;
};

/// No bound, as a `capacity` or a `limit`.
inline constexpr Whole unbounded = std::numeric_limits<double>::infinity();

}  // namespace qcore
