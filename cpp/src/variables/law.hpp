#pragma once

// The laws behind the public handles. Handles check arguments, so a law sees only valid ones.

#include <cstddef>
#include <memory>
#include <utility>

#include "numerics/numbers/complex.hpp"
#include "numerics/numbers/series.hpp"
#include "qcore/random_variable.hpp"
#include "runtime/cache.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {

/// `lower` is X <= x and `upper` is X > x. Each is computed on its own, never as a complement.
enum class Side { lower, upper };

[[nodiscard]] constexpr Side opposite(Side side) {
  return side == Side::lower ? Side::upper : Side::lower;
}

/// Bounds on the values taken. They need not be tight, unless ppf(0) and ppf(1) are to be.
struct Support {
  double low = 0;
  double high = infinity;
};

struct Atom {
  double time;
  double mass;
};

struct Regularity;

/// How a law is built of others. A question visits every part, to this depth.
struct Nesting {
  double parts = 1;
  std::size_t depth = 0;

  /// That of a law which is made of these. It refuses one that would take too long, or overflow the
  /// stack.
  [[nodiscard]] static Nesting of(std::span<const Nesting> inner);
};

class Law {
 public:
  Law() = default;
  Law(const Law&) = delete;
  Law& operator=(const Law&) = delete;
  virtual ~Law() = default;

  /// E[X^order], for order >= 1.
  [[nodiscard]] virtual Extended moment(std::size_t order) const = 0;
  /// E[(X - EX)^order], for order 2, 3 or 4. By default from raw moments, with a warning if too
  /// many digits cancel.
  [[nodiscard]] virtual Extended central_moment(std::size_t order) const;
  /// `moment(order)`, for a caller that also needs `highest`. A law may take both from one solve.
  [[nodiscard]] virtual Extended moment_among(std::size_t order, std::size_t /*highest*/) const {
    return moment(order);
  }
  /// Moments of this order and above are infinite.
  [[nodiscard]] virtual double tail_index() const { return infinity; }
  [[nodiscard]] virtual Support support() const { return {}; }
  /// For support().low <= x < support().high. A count rounds x down.
  [[nodiscard]] virtual double probability(double x, Side side) const = 0;
  /// The least x with P(X <= x) >= p, or with P(X > x) <= p. For 0 < p < 1.
  [[nodiscard]] virtual double quantile(double p, Side side) const = 0;
  /// Replaces levels in (0, 1) by their quantiles.
  virtual void sample(std::span<double> levels) const;
  /// The logarithm of `probability`. A law that can gives it where the probability itself
  /// underflows.
  [[nodiscard]] virtual double log_probability(double x, Side side) const;

  /// Whether x, just below the support, is its start but for rounding.
  [[nodiscard]] virtual bool rounds_to_start(double /*x*/) const { return false; }

  /// `probability` for any x.
  [[nodiscard]] double probability_anywhere(double x, Side side) const;

 protected:
  /// Whether it is meant for one model, and so does without tables that only many would repay.
  [[nodiscard]] bool is_single_use() const { return is_single_use_; }

 private:
  friend struct Access;
  mutable bool is_single_use_ = false;  ///< set before the law is shared
};

class TimeLaw : public Law {
 public:
  /// The density of the continuous part, for x within the support.
  [[nodiscard]] virtual double density(double x) const = 0;
  [[nodiscard]] virtual double log_density(double x) const;
  /// E[exp(-sT)]. Left of the imaginary axis it is called only where it converges, or at real s,
  /// where an infinite value says that it does not.
  [[nodiscard]] virtual Transform transform(Complex s) const = 0;
  /// By default, a search on `probability`.
  [[nodiscard]] double quantile(double p, Side side) const override;

  /// The times that have a probability of their own, ascending. An input gives them all, and a
  /// result those that it has at hand.
  [[nodiscard]] virtual std::vector<Atom> atoms() const { return {}; }

  /// The times above zero at which the distribution function or the density jumps, ascending. As
  /// with atoms, a result may know only some.
  [[nodiscard]] virtual std::span<const double> edges() const { return {}; }

  /// What inverting its transform must allow for. By default it may have kinks anywhere.
  [[nodiscard]] virtual Regularity regularity() const;

  [[nodiscard]] virtual Nesting nesting() const { return {}; }

  /// A positive time of the law's own scale.
  [[nodiscard]] virtual double typical_value() const;
  /// Where the search for the time that is exceeded with a chance p <= 1/2 starts. Each octave
  /// that it visits may cost an inversion.
  [[nodiscard]] virtual double tail_guess(double /*p*/) const { return typical_value(); }

  /// `density` for any x.
  [[nodiscard]] double density_anywhere(double x) const;

 protected:
  /// `probability`, which may be rough as long as it stays on the right side of `target`.
  [[nodiscard]] virtual double probability_against(double x, Side side, double /*target*/) const {
    return probability(x, side);
  }
  /// The relative width to which a quantile's bracket is narrowed.
  [[nodiscard]] virtual double quantile_resolution() const { return 0; }
};

class CountLaw : public Law {
 public:
  /// For whole n within the support.
  [[nodiscard]] virtual double mass(double n) const = 0;
  [[nodiscard]] virtual double log_mass(double n) const;
  /// E[z^N] for |z| <= 1. By default, a sum of masses.
  [[nodiscard]] virtual Complex generating_function(Complex z) const;
  /// By default, a search on `probability`.
  [[nodiscard]] double quantile(double p, Side side) const override;
};

[[nodiscard]] inline bool has_absolute_error(const ErrorReport& report) {
  return report.error > 0 && report.kind == ErrorKind::absolute;
}

/// A probability or a density of a law, with its absolute error if it has no relative accuracy.
struct Probability {
  double value;
  ErrorReport report;  ///< not yet passed on
  double absolute_error;

  template <class Function>
  [[nodiscard]] static Probability of(const Function& function) {
    ErrorReport report;
    const double value = [&] {
      const ErrorCapture capture(report);
      return function();
    }();
    return {value, report, report.truncation + (has_absolute_error(report) ? report.error : 0)};
  }

  /// The absolute error that is promised of it.
  [[nodiscard]] double tolerance() const {
    return has_absolute_error(report) ? report.tolerance : inversion_tolerance;
  }
};

/// E[(X + shift)^order], and the sum of its terms' sizes, which tells how much has cancelled.
struct ShiftedMoment {
  Extended value;
  Extended size;
};

/// From `moment(k)` = E[X^k], for k from `order` down to 1.
template <class Moment>
[[nodiscard]] ShiftedMoment shifted_moment(const Moment& moment, Extended shift,
                                           std::size_t order) {
  ShiftedMoment total;
  Extended factor = 1;  // C(order, k) shift^k
  for (std::size_t k = 0; k <= order && !factor.is_zero(); ++k) {
    const Extended term = k == order ? factor : factor * moment(order - k);
    total = {total.value + term, total.size + abs(term)};
    factor *= shift * (static_cast<double>(order - k) / static_cast<double>(k + 1));
  }
  return total;
}

/// Raw moments that come from a series, which is expanded to a power of two and kept.
class SeriesMoments {
 public:
  /// `expand(length)` gives the terms E[X^k] / k! up to k = length, which is below `tail_index`.
  /// The series is that for the `highest` order, if one is given.
  template <class Expand>
  [[nodiscard]] Extended get(std::size_t order, double tail_index, const Expand& expand,
                             std::size_t highest = 0) const {
    if (static_cast<double>(order) >= tail_index) return infinity;
    std::size_t length = 1;
    while (length < std::max(order, highest)) length *= 2;
    while (static_cast<double>(length) >= tail_index) --length;
    return series_.get(length, [&] { return expand(length); })[order] * factorial(order);
  }

 private:
  Cache<std::size_t, Series> series_;
};

/// The terms E[N^k] / k! of a count, from its terms E[C(N, k)].
[[nodiscard]] Series power_moments(const Series& binomial_moments, std::size_t order);

/// Makes handles and looks inside them.
struct Access {
  template <class Handle>
  [[nodiscard]] static Handle wrap(std::shared_ptr<const Law> law) {
    return Handle(std::move(law));
  }
  template <class Kind>
  [[nodiscard]] static const Kind& law(const RandomVariable& handle) {
    return static_cast<const Kind&>(*handle.law_);
  }
  template <class Kind>
  [[nodiscard]] static std::shared_ptr<const Kind> share(const RandomVariable& handle) {
    return std::static_pointer_cast<const Kind>(handle.law_);
  }

  /// The same law under another handle, whose kind of law it must be.
  template <class Handle>
  [[nodiscard]] static Handle recast(RandomVariable&& handle) {
    return wrap<Handle>(std::move(handle).law_);
  }
  /// Marks a law that has just been made. One that others hold already is left as it is.
  static void mark_single_use(const RandomVariable& handle) {
    if (handle.law_.use_count() == 1) handle.law_->is_single_use_ = true;
  }
  /// A copy that does not own the law. Copying it touches no reference count, which threads would
  /// fight over. The original must outlive it and all that is made from it.
  template <class Handle>
  [[nodiscard]] static Handle borrow(const Handle& handle) {
    return wrap<Handle>({std::shared_ptr<const Law>(), handle.law_.get()});
  }
};

template <class Handle, class Kind, class... Arguments>
[[nodiscard]] Handle make(Arguments&&... arguments) {
  return Access::wrap<Handle>(std::make_shared<const Kind>(std::forward<Arguments>(arguments)...));
}

/// Variables whose every statistic is NaN, for `OnUnstable::nan`.
[[nodiscard]] Time undefined_time();
[[nodiscard]] Count undefined_count();

}  // namespace qcore::detail
