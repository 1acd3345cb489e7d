#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <type_traits>
#include <utility>

namespace qcore {

/// A function of your own, which the library calls on many points at a time, and on your thread.
template <class Number>
class ArrayFunction {
 public:
  using Points = std::span<const Number>;
  using Values = std::span<Number>;

  ArrayFunction() = default;

  /// From `function(point)`, which returns one value.
  template <class Function>
    requires std::is_invocable_r_v<Number, Function&, Number>
  ArrayFunction(Function function)
      : fill_([function = std::move(function)](Points points, Values values) mutable {
          for (std::size_t i = 0; i < points.size(); ++i) values[i] = function(points[i]);
        }) {}

  /// From `function(points, values)`, which writes a whole array of them.
  template <class Function>
    requires(!std::is_same_v<Function, ArrayFunction> &&
             std::is_invocable_v<Function&, Points, Values>)
  ArrayFunction(Function function) : fill_(std::move(function)) {}

  explicit operator bool() const { return static_cast<bool>(fill_); }
  void operator()(Points points, Values values) const { fill_(points, values); }

 private:
  std::function<void(Points, Values)> fill_;
};

}  // namespace qcore
