#pragma once

#include <type_traits>
#include <utility>
#include <variant>

#include "qcore/distributions.hpp"
#include "qcore/map.hpp"
#include "qcore/model.hpp"
#include "qcore/staffing.hpp"

namespace qcore {

/// The rate of a Poisson stream, the distribution of independent gaps, or a `MAP`.
class Arrivals {
 public:
  template <class T>
    requires std::is_arithmetic_v<T>
  Arrivals(T rate) : value_(static_cast<double>(rate)) {}
  Arrivals(const Distribution& gaps) : value_(gaps) {}
  Arrivals(MAP process) : value_(std::move(process)) {}

  [[nodiscard]] const std::variant<double, Distribution, MAP>& value() const { return value_; }

 private:
  std::variant<double, Distribution, MAP> value_;
};

struct GGcParameters {
  Arrivals arrivals;
  Distribution service;
  Whole servers = 1;
  Whole capacity = unbounded;  ///< with the customers in service
  OnUnstable on_unstable = OnUnstable::raise;
};

/// A first-come, first-served queue with any arrivals, in its steady state.
///
/// It is exact or it refuses: the constructor throws `NotImplementedError` for a queue that no
/// method solves, and `std::invalid_argument` for one with too many states.
class GGc : public Model {
 public:
  explicit GGc(GGcParameters parameters);

  [[nodiscard]] const GGcParameters& parameters() const;

 private:
  friend struct detail::ModelAccess;
  using Model::Model;
};

/// The smallest capacity, with those in service, at which a `GGc` loses at most that share.
/// If none meets it, the error gives the lowest loss that any buffer reaches.
[[nodiscard]] std::size_t min_capacity(const Arrivals& arrivals, const Distribution& service,
                                       double blocking, Whole servers = 1);

/// The fewest servers with which a `GGc` meets every target. No arrivals need no servers.
[[nodiscard]] std::size_t min_servers(const Arrivals& arrivals, const Distribution& service,
                                      const Staffing& staffing);

}  // namespace qcore
