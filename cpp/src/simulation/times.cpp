#include "simulation/times.hpp"

#include <bit>

#include "distributions/input_law.hpp"
#include "variables/forwarded_time.hpp"

namespace qcore::detail::simulation {
namespace {

/// A bin holds an atom if it has this many times as much as its neighbours, and this many more.
/// Chance does that to a smooth law less than once in a billion bins.
constexpr double atom_factor = 4;
constexpr double atom_margin = 16;

/// Each bin's times are spread evenly about their own mean, or are an atom.
class BinnedTime final : public TimeLaw {
 public:
  explicit BinnedTime(const std::vector<PooledBin>& bins) {
    const auto edge = [](std::uint64_t index) {
      return std::bit_cast<double>(index << Bin::dropped_bits);
    };
    for (std::size_t i = 0; i < bins.size(); ++i) {
      const auto [index, count, total] = bins[i];
      const double mean = std::clamp(total / count, edge(index), edge(index + 1));
      const double beside =
          (i > 0 && bins[i - 1].index + 1 == index ? bins[i - 1].count : 0) +
          (i + 1 < bins.size() && bins[i + 1].index == index + 1 ? bins[i + 1].count : 0);
      const bool is_atom = index == 0 || count > atom_factor * beside + atom_margin;
      const double half = is_atom ? 0 : std::min(mean - edge(index), edge(index + 1) - mean);
      // Other times in its bin move an atom's mean, so it counts from the start of the bin.
      parts_.push_back({is_atom ? edge(index) : mean - half, mean, half, count, count_});
      count_ += count;
    }
  }

  Support support() const override {
    return {parts_[0].start, parts_.back().mean + parts_.back().half};
  }
  Extended moment(std::size_t order) const override { return moment_about(0, order); }
  Extended central_moment(std::size_t order) const override {
    return moment_about(moment(1).value(), order);
  }

  double probability(double x, Side side) const override {
    const Part& part = part_at(x);
    const double within = part.half > 0 ? std::min((x - part.start) / (2 * part.half), 1.0) : 1;
    const double below = part.before + within * part.count;
    return (side == Side::lower ? below : count_ - below) / count_;
  }

  double density(double x) const override {
    const Part& part = part_at(x);
    return x < part.mean + part.half && part.half > 0 ? part.count / count_ / (2 * part.half) : 0;
  }

  double quantile(double p, Side side) const override {
    const double below = (side == Side::lower ? p : 1 - p) * count_;
    const auto after = std::ranges::lower_bound(parts_, below, {}, &Part::before);
    const Part& part = after == parts_.begin() ? *after : after[-1];
    return part.mean + part.half * (2 * (below - part.before) / part.count - 1);
  }

  Transform transform(Complex s) const override {
    Transform total{};
    for (const Part& part : parts_) {
      const Transform own = delay_transform(s * part.mean);
      total.value += own.value * (part.count / count_);
      total.complement += own.complement * (part.count / count_);
    }
    return total;
  }

  std::vector<Atom> atoms() const override {
    std::vector<Atom> all;
    all.reserve(parts_.size());
    for (const Part& part : parts_) all.push_back({part.mean, part.count / count_});
    return all;
  }

 private:
  struct Part {
    double start;
    double mean;
    double half;  ///< of its width
    double count;
    double before;
  };

  const Part& part_at(double x) const {
    const auto after = std::ranges::upper_bound(parts_, x, {}, &Part::start);
    return after == parts_.begin() ? *after : after[-1];
  }

  Extended moment_about(double centre, std::size_t order) const {
    Extended total;
    for (const Part& part : parts_)
      total += power(Extended(part.mean - centre), order) * part.count;
    return total / count_;
  }

  std::vector<Part> parts_;
  double count_ = 0;
};

/// The mean is at hand. All else needs the times to be pooled.
class SimulatedTime final : public ForwardedTime {
 public:
  explicit SimulatedTime(Times times) : times_(std::move(times)) {}

  Extended moment(std::size_t order) const override {
    const double total = times_.sum_of(&TimeTally::total);
    if (total == 0 && times_.can_be_positive) times_.doubts->unseen = true;
    if (2 * static_cast<double>(order) >= times_.tail_index - 1) times_.doubts->heavy_moment = true;
    return order == 1 ? total / times_.count() : inner().moment(order);
  }

  Regularity regularity() const override {
    Regularity own = inner().regularity();
    own.tolerance = estimate_tolerance;
    return own;
  }

  /// The true law may reach past the longest time that was seen.
  Support support() const override {
    const Support seen = inner().support();
    return {seen.low, times_.is_resample && times_.can_be_positive ? infinity : seen.high};
  }
  double probability(double x, Side side) const override {
    if (x >= inner().support().high) times_.doubts->unseen = true;
    return inner().probability_anywhere(x, side);
  }

 private:
  const TimeLaw& inner() const override {
    return Access::law<TimeLaw>(pooled_.get([&]() -> Time {
      if (times_.is_resample || !times_.are_all_kept)
        return make<Time, BinnedTime>(TimeTally::pooled(times_.tallies));
      Vector all;
      for (const TimeTally* one : times_.tallies)
        all.insert(all.end(), one->kept().begin(), one->kept().end());
      return Empirical(all);
    }));
  }

  Times times_;
  Lazy<Time> pooled_;
};

}  // namespace

double Times::sum_of(double (TimeTally::*part)() const) const {
  double total = 0;
  for (const TimeTally* one : tallies) total += (one->*part)();
  return total;
}

Time Times::law() const {
  return count() > 0 ? make<Time, SimulatedTime>(*this) : undefined_time();
}

double Times::count_up_to(double time) const {
  if (time == 0 || count() == 0) return sum_of(&TimeTally::zeros);
  double total = 0;
  for (const TimeTally* one : tallies) {
    if (static_cast<double>(one->kept().size()) < one->count()) return count() * law().cdf(time);
    total += static_cast<double>(
        std::ranges::count_if(one->kept(), [&](double x) { return x <= time; }));
  }
  return total;
}

}  // namespace qcore::detail::simulation
