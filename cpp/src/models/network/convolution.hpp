#pragma once

// The normalising constants of a closed network, for all populations up to the given ones (Buzen,
// "Computational algorithms for closed queueing networks with exponential servers").
//
// Let x add one customer at a station: (x g)(n) is the sum over the classes r of its demand D(r)
// times g(n - e_r). A station with c servers multiplies the constants by F(x), the sum of
// x^j / (min(1, c) ... min(j, c)). All terms are positive, and each has its own exponent.

#include "numerics/numbers/extended.hpp"
#include "numerics/sequences/sequences.hpp"
#include "runtime/cache.hpp"

namespace qcore::detail::network {

/// A station as the product form sees it.
struct Centre {
  Vector demands;  ///< the work of one request of each class
  std::size_t servers;
};

class Convolution {
 public:
  Convolution(std::vector<Centre> centres, Vector think_times,
              std::vector<std::size_t> populations);

  /// A state is a place in the tables, whose digits are the populations, the first class last.
  [[nodiscard]] std::size_t population(std::size_t state, std::size_t kind) const {
    return state / strides_[kind] % (populations_[kind] + 1);
  }

  [[nodiscard]] double throughput(std::size_t state, std::size_t kind) const;
  /// A class's mean sojourn at a centre, over its mean service there. NaN if it has no users.
  [[nodiscard]] double stretch(std::size_t state, std::size_t centre, std::size_t kind) const;
  /// In proportion to the probabilities of the number at a centre.
  [[nodiscard]] Vector weights(std::size_t state, std::size_t centre) const;

 private:
  using Table = std::vector<Extended>;

  template <class Visit>
  void for_each_state(bool ascending, const Visit& visit) const;
  [[nodiscard]] Extended added(const Table& table, const Vector& demands, std::size_t state,
                               const std::vector<std::size_t>& counts) const;
  /// table = (1 - x / c)^-1 table.
  void add_queue(Table& table, const Centre& centre) const;
  /// table = constant + (x / divisor) table, where the constant may be null.
  void add_one(Table& table, const Vector& demands, double divisor, const Table* constant) const;
  [[nodiscard]] bool has_queue(const Centre& centre) const { return centre.servers < users_; }
  /// The constants of all but one centre, which may be none of them.
  [[nodiscard]] const Table& without(std::size_t left_out) const;
  [[nodiscard]] const Table& all() const { return without(centres_.size()); }
  [[nodiscard]] Table waiting_at(std::size_t centre) const;

  std::vector<Centre> centres_;
  Vector think_times_;
  std::vector<std::size_t> populations_;
  std::vector<std::size_t> strides_;  ///< and last the size of a table
  std::size_t users_ = 0;
  Vector units_;  ///< of time, for each class. They keep most constants near 1, which is quicker.
  Cache<std::size_t, Table> products_;
  Cache<std::size_t, Table> waiting_;
};

}  // namespace qcore::detail::network
