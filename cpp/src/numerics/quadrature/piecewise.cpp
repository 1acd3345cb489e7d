#include "numerics/quadrature/piecewise.hpp"

#include <array>
#include <cmath>
#include <optional>

#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

constexpr std::size_t points = Chebyshev::points;
/// For the last three coefficients. A smooth function's error is a hundred times less.
constexpr double relative_tolerance = 5e-14;
/// Special functions, and exp of a large argument, may be this noisy.
constexpr double relative_noise = 1e-9;
/// Subnormal values have no relative accuracy.
constexpr double underflow = 1e-318;
constexpr double widest_ratio = 1024;
/// Halving a smooth piece about squares its relative error, so below this one halving suffices.
constexpr double halving_error = 1e-7;
/// A rough piece is split this many ways, which finds a jump to the last bit in 17 rounds.
constexpr std::size_t ways = 8;
/// Noise spoils at least this many parts of a split piece.
constexpr std::size_t spoiled_by_noise = 5;
/// Past this many trials, which are three million samples, pieces are taken as they are.
constexpr std::size_t most_trials = std::size_t{1} << 17;
/// The piece that starts at zero is not split below this.
constexpr double least_width = 1e-290;

/// An interpolant, and what its samples say of it.
struct Trial {
  Piece piece;
  double largest = 0;
  double error = 0;
  bool steep = false;  ///< its ends are too far apart in value

  [[nodiscard]] double tolerance() const {
    return relative_tolerance * largest + piece.blur + underflow;
  }
  /// Whether the coefficients have stopped falling, as they do for noise and jumps.
  [[nodiscard]] bool is_flat() const { return 8 * error >= piece.size_from(points / 2); }

  [[nodiscard]] Piece accepted(double noise) const {
    Piece result = piece;
    result.noise = noise;
    result.chop(std::max(epsilon / 2 * largest + piece.blur / 16, noise));
    return result;
  }
};

/// The fifth steepest slope between nodes, per width. A few jumps do not change it.
double typical_change(std::span<const double> values) {
  static const std::array<double, points> share = [] {
    std::array<double, points> made{};
    Chebyshev::nodes({0, 1}, made);
    return made;
  }();
  std::array<double, points - 1> slopes{};
  for (std::size_t i = 0; i + 1 < points; ++i) {
    slopes[i] = std::abs(values[i + 1] - values[i]) / (share[i + 1] - share[i]);
  }
  std::ranges::nth_element(slopes, slopes.end() - 5);
  return *(slopes.end() - 5);
}

Trial try_piece(Interval interval, std::span<const double> values) {
  Trial trial{{Chebyshev(interval, values)}};
  for (const double value : values) trial.largest = std::max(trial.largest, std::abs(value));
  trial.error = trial.piece.size_from(points - 3);
  const double spacing = epsilon * interval.high / (interval.high - interval.low);
  // Where nodes coincide, slopes between them mean nothing.
  if (spacing < 1.0 / 64) trial.piece.blur = 2 * spacing * typical_change(values);
  const auto [less, more] = std::minmax(values.front(), values.back());
  // A polynomial that falls to zero at an end has met the end of a support.
  const bool vanishes = interval.low > 0 && less <= 4 * (epsilon * more + trial.piece.blur);
  trial.steep = less >= 0 && more > widest_ratio * (less + 1e5 * underflow) && !vanishes;
  return trial;
}

/// The number with the fewest decimal digits between two bounds, or else their middle.
double roundest(double low, double high) {
  const double digits = -std::floor(std::log10(high - low));
  for (const double places : {digits - 1, digits}) {
    if (std::abs(places) > 22) break;  // no such power of ten is a double
    const double ten = std::pow(10.0, std::abs(places));
    const double point = places > 0 ? std::ceil(low * ten) / ten : std::ceil(low / ten) * ten;
    if (point >= low && point < high) return point;
  }
  return low + (high - low) / 2;
}

Vector split_points(const Trial& trial, std::size_t round) {
  const auto [low, high] = trial.piece.interval();
  if (low == 0) {
    const int room = std::ilogb(high) - std::ilogb(least_width) + 1;
    return octaves(std::ldexp(high, -std::min(static_cast<int>(ways * (round + 1)), room)), high);
  }
  if (!trial.steep && !trial.is_flat() && trial.error < halving_error * trial.largest) {
    return {low, low + (high - low) / 2, high};
  }
  Vector cuts{low};
  const double step = (high - low) / ways;
  for (std::size_t i = 1; i < ways; ++i) {
    const double centre = low + step * static_cast<double>(i);
    const double cut = roundest(centre - step / 2, centre + step / 2);
    if (cut > cuts.back() && cut < high) cuts.push_back(cut);
  }
  if (cuts.size() == 1) cuts.push_back(std::nextafter(low, high));
  cuts.push_back(high);
  return cuts;
}

/// The error that most parts of one piece share, as they do if it comes from noise. A jump spoils
/// one part alone.
class Plateau {
 public:
  explicit Plateau(std::span<const Trial> family) {
    if (family.size() < spoiled_by_noise) return;
    Vector absolute;
    Vector relative;
    for (const Trial& trial : family) {
      const bool counts = trial.error > 0 && trial.is_flat() && !trial.steep;
      absolute.push_back(counts ? trial.error : 0);
      relative.push_back(counts ? trial.error / trial.largest : 0);
    }
    absolute_ = shared_level(absolute);
    relative_ = shared_level(relative);
  }

  [[nodiscard]] bool explains(const Trial& trial) const {
    return !trial.steep && trial.error <= 16 * std::max(absolute_, relative_ * trial.largest);
  }

 private:
  static double shared_level(Vector& errors) {
    const auto level = errors.end() - spoiled_by_noise;
    std::ranges::nth_element(errors, level);
    return *level;
  }

  double absolute_ = 0;
  double relative_ = 0;
};

class Fitter {
 public:
  Fitter(const Sampler& function, const Allowances& allowances)
      : function_(function), allowances_(allowances) {}

  std::vector<Piece> run(std::span<const double> breakpoints) {
    // The first family has no parent whose noise it could share.
    for (std::size_t i = 1; i < breakpoints.size(); ++i) enqueue(breakpoints.subspan(i - 1, 2));
    for (; !pending_.empty(); ++round_) {
      const std::vector<Trial> trials = sample(std::exchange(pending_, {}));
      std::size_t start = 0;
      for (const std::size_t size : std::exchange(families_, {})) {
        judge(std::span(trials).subspan(start, size));
        start += size;
      }
    }
    std::ranges::sort(done_, {}, &Piece::low);
    return std::move(done_);
  }

 private:
  void enqueue(std::span<const double> cuts) {
    for (std::size_t i = 1; i < cuts.size(); ++i) pending_.push_back({cuts[i - 1], cuts[i]});
    families_.push_back(cuts.size() - 1);
    trials_ += cuts.size() - 1;
  }

  std::vector<Trial> sample(const std::vector<Interval>& intervals) const {
    Vector time(intervals.size() * points);
    for (std::size_t i = 0; i < intervals.size(); ++i) {
      Chebyshev::nodes(intervals[i], std::span(time).subspan(i * points));
    }
    Vector values(time.size());
    check_interrupt();
    function_(time, values);
    std::vector<Trial> trials;
    trials.reserve(intervals.size());
    for (std::size_t i = 0; i < intervals.size(); ++i) {
      trials.push_back(try_piece(intervals[i], std::span(values).subspan(i * points, points)));
    }
    return trials;
  }

  /// Accepts or splits each part of one piece.
  void judge(std::span<const Trial> family) {
    const Plateau plateau(family);
    for (const Trial& trial : family) {
      const Interval interval = trial.piece.interval();
      if ((trial.error <= trial.tolerance() && !trial.steep) ||
          trial.error <= allowances_.negligible(interval)) {
        done_.push_back(trial.accepted(0));
      } else if (interval.low == 0 && interval.high <= least_width) {
        done_.push_back({Chebyshev(interval, trial.piece.at_high())});
      } else if (is_noise(trial, plateau.explains(trial)) ||
                 (trials_ > most_trials && interval.low > 0)) {
        done_.push_back(trial.accepted(trial.error));
      } else {
        enqueue(split_points(trial, round_));
      }
    }
  }

  bool is_noise(const Trial& trial, bool spoiled) {
    if (!trial.is_flat()) return false;
    if (spoiled && trial.error <= relative_noise * trial.largest) return true;
    if (trial.error > allowances_.noise(trial.piece.interval())) return false;
    // Once a level of absolute noise is known, its last few steps are not taken for jumps.
    if (spoiled) noise_level_ = std::max(noise_level_, trial.error);
    return trial.error <= 4 * noise_level_;
  }

  const Sampler& function_;
  const Allowances& allowances_;
  std::vector<Interval> pending_;
  std::vector<std::size_t> families_;  ///< how many of the pending come from each split
  std::vector<Piece> done_;
  std::size_t round_ = 0;
  std::size_t trials_ = 0;
  double noise_level_ = 0;
};

/// One piece in place of several, if it is as good.
std::optional<Piece> join(std::span<const Piece> parts) {
  const Interval whole{parts.front().low(), parts.back().high()};
  if (whole.high > 2 * whole.low) return {};
  std::array<double, points> values{};
  Chebyshev::nodes(whole, values);
  for (double& value : values) value = parts[locate(parts, value)](value);
  const Trial trial = try_piece(whole, values);
  const double noise = std::ranges::max(parts, {}, &Piece::noise).noise;
  if (trial.steep || trial.error > std::max(trial.tolerance(), noise)) return {};
  // A narrow bump may lie between the nodes.
  for (const Piece& part : parts) {
    const double middle = part.low() + part.interval().half_width();
    const double miss = std::abs(trial.piece(middle) - part(middle));
    if (miss > 16 * std::max(trial.tolerance() + part.blur, noise)) return {};
  }
  return trial.accepted(noise);
}

}  // namespace

std::vector<Piece> fit(const Sampler& function, std::span<const double> breakpoints,
                       const Allowances& allowances) {
  return Fitter(function, allowances).run(breakpoints);
}

std::vector<Piece> merge(const std::vector<Piece>& pieces) {
  std::vector<Piece> merged;
  for (std::span rest(pieces); !rest.empty();) {
    merged.push_back(rest.front());
    std::size_t taken = 1;
    // Strides double while they succeed, and then halve.
    bool growing = true;
    for (std::size_t stride = 1; stride > 0; stride = growing ? 2 * stride : stride / 2) {
      const auto joined =
          taken + stride <= rest.size() ? join(rest.first(taken + stride)) : std::nullopt;
      growing = growing && joined;
      if (!joined) continue;
      merged.back() = *joined;
      taken += stride;
    }
    rest = rest.subspan(taken);
    check_interrupt();
  }
  return merged;
}

Vector octaves(double first, double last) {
  Vector cuts{0, first};
  while (cuts.back() < last) cuts.push_back(2 * cuts.back());
  return cuts;
}

}  // namespace qcore::detail
