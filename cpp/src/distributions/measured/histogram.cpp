// Within each bucket the cdf is a cubic in the logarithm of time, whose slopes keep it monotone
// (Fritsch and Butland, "A method for constructing local monotone piecewise cubic interpolants"). A
// bucket from zero has a power of time instead. A mean is met by the factor exp(tilt t) within each
// bucket, which changes the law least in the sense of Kullback and Leibler.

#include <numeric>

#include "distributions/custom/piecewise_law.hpp"
#include "numerics/numbers/sum.hpp"
#include "numerics/solve/roots.hpp"
#include "qcore/measured.hpp"
#include "runtime/checks.hpp"

namespace qcore {

using namespace detail;

namespace {

/// The power from zero is at least 1, so that the density is finite. The greatest keeps a nearly
/// empty first bucket from shrinking to its edge.
constexpr double greatest_power = 8;
/// That bucket is cut into octaves down to this share of its edge, which holds no more of its mass.
constexpr double least_octave = 0x1p-50;
/// A panel of the Gauss rule resolves exp(x) over this range, and past the second nothing is left.
constexpr double panel_exponent = 8;
constexpr double vanished_exponent = 64;
/// Of the tilt times the last finite edge. It leaves a mean within 1e-9 of that edge from its
/// bound.
constexpr double greatest_tilt = 1e9;

struct Bucket {
  double low;
  double high;
  double mass;
  /// Of the cdf against log t, at each end, over their mean between.
  double first_slope = 1;
  double last_slope = 1;
  double power = 1;

  [[nodiscard]] double log_width() const { return std::log1p((high - low) / low); }
  [[nodiscard]] bool is_cubic() const { return low > 0 && high > low; }
  [[nodiscard]] double secant() const { return mass / log_width(); }

  /// In proportion to the density.
  [[nodiscard]] double weight(double t, double tilt) const {
    const double factor = std::exp(tilt * (t - (tilt > 0 ? high : low)));
    if (low == 0) return factor * std::pow(t / high, power - 1);
    const double u = std::log1p((t - low) / low) / log_width();
    const double slope = first_slope * (1 - u) * (1 - u) +
                         2 * (3 - first_slope - last_slope) * u * (1 - u) + last_slope * u * u;
    return factor * std::max(slope, 0.0) * (low / t);
  }

  /// Panels on which that is nearly a polynomial.
  [[nodiscard]] Vector cuts(double tilt) const {
    Vector all{low, high};
    const double least = low > 0 ? 1.1 * low : power == 1 ? high : least_octave * high;
    for (double t = high / 2; t > least; t /= 2) all.push_back(t);
    for (double step = panel_exponent;
         step <= vanished_exponent && step < std::abs(tilt) * (high - low);
         step += panel_exponent) {
      all.push_back((tilt > 0 ? high : low) - step / tilt);
    }
    std::ranges::sort(all);
    all.erase(std::unique(all.begin(), all.end()), all.end());
    return all;
  }

  [[nodiscard]] double mean(double tilt) const {
    if (high == low) return low;
    const Vector ends = cuts(tilt);
    Sum total;
    Sum moment;
    for (std::size_t k = 1; k < ends.size(); ++k) {
      const Interval panel{ends[k - 1], ends[k]};
      for (std::size_t i = 0; i < GaussRule::size; ++i) {
        const double part =
            gauss_rule().weight[i] * panel.half_width() * weight(panel.node(i), tilt);
        total += part;
        moment += part * panel.node(i);
      }
    }
    return total.value() > 0 ? moment.value() / total.value() : tilt > 0 ? high : low;
  }
};

class Buckets {
 public:
  Buckets(const Vector& edges, const Vector& counts) {
    const double total = sum(counts);
    for (std::size_t i = 0; i < counts.size(); ++i) {
      if (edges[i + 1] < infinity) finite_.push_back({edges[i], edges[i + 1], counts[i] / total});
    }
    end_ = edges[finite_.size()];
    tail_ = edges.back() == infinity ? counts.back() / total : 0;
    while (tail_ == 0 && finite_.back().mass == 0) finite_.pop_back();
    if (tail_ > 0) find_hazard();
    for (std::size_t i = 0; i < finite_.size(); ++i) shape(i);
  }

  /// The tilt that gives this mean.
  [[nodiscard]] double tilt_for(double mean) const {
    Interval bounds{tail_ * end_, tail_ > 0 ? infinity : 0};
    for (const Bucket& bucket : finite_)
      bounds = {bounds.low + bucket.mass * bucket.low, bounds.high + bucket.mass * bucket.high};
    const auto shortfall = [&](double level) { return mean - mean_at(tilt_at(level)); };
    const double reach = std::asinh(greatest_tilt);
    const double at_low = shortfall(-reach);
    const double at_high = shortfall(reach);
    if (std::abs(bounds.high - bounds.low) + std::abs(mean - bounds.low) <= 4 * epsilon * mean)
      return 0;
    if (!(at_low > 0 && at_high < 0)) {
      refuse("mean",
             "above " + to_text(bounds.low, 9) +
                 (tail_ > 0 ? "" : " and below " + to_text(bounds.high, 9)) +
                 ", which these buckets allow; check that it is in the unit of their edges",
             mean);
    }
    // The search's tolerance is relative, so it runs where no level is near zero.
    const double shift = 2 * reach;
    return tilt_at(find_crossing([&](double x) { return shortfall(x - shift); }, shift - reach,
                                 shift + reach, at_low, at_high, epsilon) -
                   shift);
  }

  [[nodiscard]] Distribution distribution(double tilt) const {
    SampledLaw body;
    for (const Bucket& bucket : finite_) {
      if (bucket.high > bucket.low) {
        add_pieces(bucket, tilt, body.pieces);
      } else if (bucket.mass > 0) {
        body.atoms.push_back({bucket.low, bucket.mass});
      }
    }
    while (!body.pieces.empty() && body.pieces.back().mean() == 0) body.pieces.pop_back();
    const double mass = body.mass();
    std::vector<Distribution> parts{
        mass > 0 ? distribution_of(std::move(body), {.bounded = true}, recursion_tolerance)
                 : Deterministic(0)};
    if (tail_ == 0) return parts[0];
    parts.push_back(Exponential({.rate = hazard_ - tilt}) + end_);
    return Mixture(parts, {mass, tail_});
  }

 private:
  /// The mean hazard from the last bucket that has both counts and a width.
  void find_hazard() {
    double left = tail_;
    for (std::size_t i = finite_.size(); i-- > 0 && hazard_ == 0;) {
      left += finite_[i].mass;
      if (left > tail_ && finite_[i].low < end_)
        hazard_ = std::log(left / tail_) / (end_ - finite_[i].low);
    }
    if (hazard_ > 0) return;
    if (end_ == 0)
      throw std::invalid_argument(
          "edges must hold a finite time above 0, to give the tail its scale");
    hazard_ = 1 / end_;
    report_relative_error(
        1, recursion_tolerance,
        "no bucket below the last finite edge has counts, so the tail's length is a guess");
  }

  /// The slope of the cdf against log t at the edge between a bucket and its neighbour, if that has
  /// a width.
  [[nodiscard]] std::optional<double> slope_after(std::size_t i) const {
    if (i + 1 == finite_.size())
      return tail_ > 0 ? std::optional(end_ * hazard_ * tail_) : std::nullopt;
    const Bucket& left = finite_[i];
    const Bucket& right = finite_[i + 1];
    if (left.high == left.low || !right.is_cubic()) return {};
    if (left.mass == 0 || right.mass == 0) return 0;
    if (left.low == 0) return left.power * left.mass;
    const double to_left = 2 * right.log_width() + left.log_width();
    const double to_right = right.log_width() + 2 * left.log_width();
    return (to_left + to_right) / (to_left / left.secant() + to_right / right.secant());
  }

  void shape(std::size_t i) {
    Bucket& bucket = finite_[i];
    if (bucket.mass == 0 || bucket.high == bucket.low) return;
    if (bucket.low == 0) {
      if (i + 1 == finite_.size() || !finite_[i + 1].is_cubic()) return;
      const double through_next =
          std::log1p(finite_[i + 1].mass / bucket.mass) / finite_[i + 1].log_width();
      bucket.power = std::clamp(through_next, 1.0, greatest_power);
      return;
    }
    // Slopes up to 3 keep the cubic monotone. A free end has no curvature.
    const auto limited = [&](std::optional<double> slope) {
      return slope ? std::optional(std::min(*slope / bucket.secant(), 3.0)) : slope;
    };
    const std::optional<double> first = limited(i > 0 ? slope_after(i - 1) : std::nullopt);
    const std::optional<double> last = limited(slope_after(i));
    bucket.first_slope = first.value_or((3 - last.value_or(1)) / 2);
    bucket.last_slope = last.value_or((3 - first.value_or(1)) / 2);
  }

  /// Levels map onto all the tilts that leave the tail a positive rate.
  [[nodiscard]] double tilt_at(double level) const {
    const double tilt = std::sinh(level) / std::max(end_, std::numeric_limits<double>::min());
    return tail_ > 0 && tilt > 0 ? tilt * hazard_ / (tilt + hazard_) : tilt;
  }

  [[nodiscard]] double mean_at(double tilt) const {
    Sum total = tail_ > 0 ? tail_ * (end_ + 1 / (hazard_ - tilt)) : 0;
    for (const Bucket& bucket : finite_)
      total += bucket.mass > 0 ? bucket.mass * bucket.mean(tilt) : 0;
    return total.value();
  }

  static void add_pieces(const Bucket& bucket, double tilt, std::vector<Piece>& pieces) {
    const double reached = pieces.empty() ? 0 : pieces.back().high();
    if (bucket.mass == 0) return;
    if (reached < bucket.low) pieces.push_back({Chebyshev({reached, bucket.low}, 0.0)});
    const std::size_t start = pieces.size();
    const Vector ends = bucket.cuts(tilt);
    Sum total;
    for (std::size_t k = 1; k < ends.size(); ++k) {
      const Interval panel{ends[k - 1], ends[k]};
      std::array<double, Chebyshev::points> values{};
      Chebyshev::nodes(panel, values);
      const double exponent =
          std::abs(tilt) * (tilt > 0 ? bucket.high - panel.high : panel.low - bucket.low);
      for (double& value : values)
        value = exponent < 0.999 * vanished_exponent
                    ? bucket.weight(value, tilt) * (panel.high - panel.low)
                    : 0;
      total += pieces.emplace_back(Piece{Chebyshev(panel, values)}).mean();
    }
    if (!(total.value() > 0))
      throw std::invalid_argument("mean is too near a bound of what these buckets allow");
    for (Piece& piece : std::span(pieces).subspan(start))
      piece = {piece.scaled(bucket.mass / total.value())};
  }

  std::vector<Bucket> finite_;
  double end_;
  double tail_;
  double hazard_ = 0;
};

void check_ascending(const char* name, const Vector& values, const char* rule) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!(values[i] >= (i > 0 ? values[i - 1] : 0))) refuse(name, rule, values[i], i);
  }
}

void check_edges(const char* name, const Vector& edges) {
  check_ascending(name, edges, "nonnegative and ascending");
  for (std::size_t i = 0; i < edges.size(); ++i) {
    const bool in_range = edges[i] == 0 || (edges[i] > 1e-250 && edges[i] < 1e250);
    if (!in_range && !(edges[i] == infinity && i + 1 == edges.size())) {
      refuse(name, "0 or between 1e-250 and 1e250, though the last may be inf", edges[i], i);
    }
  }
}

Distribution histogram(const Vector& edges, const Vector& counts, std::optional<double> mean) {
  check_edges("edges", edges);
  if (edges.size() != counts.size() + 1) {
    throw std::invalid_argument("edges must be one more than the " + std::to_string(counts.size()) +
                                " counts, got " + std::to_string(edges.size()) +
                                "; for counts up to each bound, use Histogram.from_cumulative");
  }
  check_weights("counts", counts);
  ErrorReport guessed;
  const Buckets buckets = [&] {
    const ErrorCapture capture(guessed);
    return Buckets(edges, counts);
  }();
  if (!mean) report_error(guessed);
  return buckets.distribution(mean ? buckets.tilt_for(check_nonnegative("mean", *mean)) : 0);
}

Histogram from_totals(Vector bounds, const Vector& totals, std::optional<double> mean) {
  Vector counts(totals.size());
  std::adjacent_difference(totals.begin(), totals.end(), counts.begin());
  bounds.insert(bounds.begin(), 0);
  return {bounds, counts, mean};
}

}  // namespace

Histogram::Histogram(const Vector& edges, const Vector& counts, std::optional<double> mean)
    : Distribution(histogram(edges, counts, mean)) {}

Histogram Histogram::from_cumulative(const Vector& bounds, const Vector& counts,
                                     std::optional<double> mean) {
  check_edges("bounds", bounds);
  check_same_length("counts", counts.size(), "bounds", bounds.size());
  check_ascending(
      "counts", counts,
      "cumulative, and so never fall (for the count in each bucket, use Histogram itself)");
  return from_totals(bounds, counts, mean);
}

Histogram Histogram::from_quantiles(const Vector& levels, const Vector& times,
                                    std::optional<double> mean) {
  check_same_length("times", times.size(), "levels", levels.size());
  for (std::size_t i = 0; i < levels.size(); ++i) {
    if (!(levels[i] >= 0 && levels[i] <= 1))
      refuse("levels", "between 0 and 1, such as 0.99 for 99%", levels[i], i);
    if (i > 0 && levels[i] <= levels[i - 1]) refuse("levels", "increasing", levels[i], i);
  }
  check_nonnegative("times", times);
  check_edges("times", times);
  Vector bounds = times;
  Vector totals = levels;
  bounds.push_back(infinity);
  totals.push_back(1);
  return from_totals(std::move(bounds), totals, mean);
}

}  // namespace qcore
