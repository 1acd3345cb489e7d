#pragma once

// The time H from an arrival during a service until its own batch is the next to start.
//
// One who finds qb + r - 1 waiting is the r-th of group q. H is the rest of the service, and q full
// ones. Those who come meanwhile join its group, and the size that this reaches decides whether the
// server goes on at once, and for how long.

#include "models/mg1/bulk/departures.hpp"

namespace qcore::detail::bulk {

/// Sums of exp(-sH) over customers.
template <class Number>
struct UntilNext {
  Number all;
  std::vector<Number> by_size;  ///< over those whose group has then reached each size
};

class NextBatch {
 public:
  explicit NextBatch(const Departures& chain) : chain_(chain) {}

  /// With the sizes below `sizes`, which is at most b. Re s must not be negative.
  [[nodiscard]] UntilNext<Complex> at(Complex s, std::size_t sizes) const;
  /// The same in powers of -s.
  [[nodiscard]] UntilNext<Series> at(std::size_t order, std::size_t sizes) const;

 private:
  struct Lines {
    Vector begun;  ///< full services, by those left waiting
    Vector ended;  ///< all services, by those waiting at their end, as if nobody were blocked
    double omitted;
  };
  /// The transforms of a full batch's service and of a short one's.
  struct Services {
    Complex full;
    Complex others;
  };

  [[nodiscard]] const Lines& lines(double size) const;
  [[nodiscard]] std::size_t places(double discount) const;
  void residuals(Complex z, Services services, std::span<Complex> out) const;
  [[nodiscard]] std::vector<Complex> short_groups(Complex s, std::size_t sizes,
                                                  Complex last_group) const;
  [[nodiscard]] UntilNext<Series> unbounded_series(std::size_t order, std::size_t sizes) const;
  [[nodiscard]] UntilNext<Series> bounded_series(std::size_t order, std::size_t sizes) const;

  const Departures& chain_;
  Cache<std::size_t, Lines> lines_;
};

}  // namespace qcore::detail::bulk
