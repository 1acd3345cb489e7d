#pragma once

#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

#include "qcore/distributions.hpp"

namespace qcore {

/// A parameter that holds for every class of customers, or that has a value for each.
template <class T>
class ByClass {
 public:
  ByClass() = default;
  template <std::convertible_to<T> U>
  ByClass(U value) : values_{T(std::move(value))} {}

  /// The highest class first.
  [[nodiscard]] static ByClass each(std::vector<T> values) {
    ByClass made;
    made.values_ = std::move(values);
    made.is_shared_ = false;
    return made;
  }

  /// Whether any value was given.
  explicit operator bool() const { return !values_.empty(); }
  [[nodiscard]] bool is_shared() const { return is_shared_; }
  [[nodiscard]] const std::vector<T>& values() const { return values_; }
  [[nodiscard]] const T& operator[](std::size_t k) const { return values_.at(is_shared_ ? 0 : k); }

 private:
  std::vector<T> values_;
  bool is_shared_ = true;
};

/// The time of a service: one law, or at k - 1 that of a batch of k.
class ServiceTimes {
 public:
  ServiceTimes(const Distribution& law) : laws_{law} {}
  ServiceTimes(std::vector<Distribution> by_size) : laws_(std::move(by_size)), is_list_(true) {}

  [[nodiscard]] bool is_list() const { return is_list_; }
  [[nodiscard]] const std::vector<Distribution>& laws() const { return laws_; }
  [[nodiscard]] const Distribution& of_batch(std::size_t size) const {
    return laws_.at(is_list_ ? size - 1 : 0);
  }

 private:
  std::vector<Distribution> laws_;
  bool is_list_ = false;
};

}  // namespace qcore
