#pragma once

#include <initializer_list>
#include <type_traits>
#include <utility>
#include <vector>

#include "qcore/distributions.hpp"

namespace qcore {

/// The number of customers who arrive together: `3`, `{{1, 0.5}, {4, 0.5}}` or a `Geometric`.
class Batch : public Count {
 public:
  using Entry = std::pair<Whole, double>;  ///< a size and its probability

  template <class T>
    requires std::is_arithmetic_v<T>
  Batch(T size) : Batch(of_size(size)) {}
  Batch(std::initializer_list<Entry> entries) : Batch(std::vector<Entry>(entries)) {}
  explicit Batch(const std::vector<Entry>& entries);
  /// Measured sizes.
  Batch(const Empirical& sizes);

 protected:
  using Count::Count;

 private:
  friend struct detail::Access;

  static Batch of_size(Whole size);
};

/// The geometric law on 1, 2, ...
class Geometric : public Batch {
 public:
  explicit Geometric(double mean);
};

}  // namespace qcore
