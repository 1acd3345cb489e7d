#pragma once

// Neuts, "A versatile Markovian point process", in the notation of Lucantoni, "New results on the
// single server queue with a batch Markovian arrival process".

#include "markov/resolvent.hpp"
#include "qcore/map.hpp"

namespace qcore::detail {

/// A Markovian arrival process whose states all reach one another. Matrices are row by row.
class MarkovArrivals {
 public:
  /// `silent` is D0, whose diagonal is not read, and `arriving` is D1. States that are left for
  /// good are dropped. The others must form one class, and have arrivals.
  MarkovArrivals(std::size_t size, const Vector& silent, const Vector& arriving);

  /// The form behind a handle. It lives as long as any copy of the handle.
  [[nodiscard]] static const MarkovArrivals& of(const MAP& map);

  [[nodiscard]] std::size_t size() const { return gap_.size(); }
  /// D0 as a chain that the next arrival absorbs: its exits are the row sums of D1.
  [[nodiscard]] const AbsorbingChain& gap() const { return gap_; }
  /// D1.
  [[nodiscard]] const Vector& arriving() const { return arriving_; }
  /// The law of the state at a random time, and just after an arrival.
  [[nodiscard]] const Vector& stationary() const { return stationary_; }
  [[nodiscard]] const Vector& after_arrival() const { return after_arrival_; }
  [[nodiscard]] double rate() const { return rate_; }

 private:
  AbsorbingChain gap_;
  Vector arriving_;
  Vector stationary_;
  Vector after_arrival_;
  double rate_ = 0;
};

}  // namespace qcore::detail
