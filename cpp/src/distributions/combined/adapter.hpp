#pragma once

#include "distributions/combined/sampled_time.hpp"

namespace qcore::detail {

/// A time with its fit, which is made on first use.
class FittedTime {
 public:
  explicit FittedTime(const TimeLaw& law) : law_(law) {}

  [[nodiscard]] const SampledTime& samples() const {
    return samples_.get([&] { return SampledTime(law_); });
  }
  [[nodiscard]] const InputLaw& input() const {
    return law_of(input_.get([&] { return samples().distribution(); }));
  }

 private:
  const TimeLaw& law_;
  Lazy<SampledTime> samples_;
  Lazy<Distribution> input_;
};

/// The base of a time that is made of others.
class CombinedTime : public TimeLaw {
 public:
  Nesting nesting() const override { return nesting_; }
  /// A search ends within its resolution of an atom, which is then met exactly.
  double quantile(double p, Side side) const override;

  /// The two inputs, if it is their sum.
  [[nodiscard]] virtual std::vector<Time> summed_inputs() const { return {}; }
  [[nodiscard]] const FittedTime& fitted() const { return fitted_; }

 protected:
  explicit CombinedTime(std::vector<Time> parts);

  [[nodiscard]] std::size_t size() const { return parts_.size(); }
  [[nodiscard]] const TimeLaw& part(std::size_t i) const { return Access::law<TimeLaw>(parts_[i]); }
  /// That of all the parts together.
  [[nodiscard]] Regularity merged_regularity() const;
  double quantile_resolution() const override { return 1e-12; }

  [[nodiscard]] const std::vector<Time>& parts() const { return parts_; }

 private:
  std::vector<Time> parts_;
  Nesting nesting_;
  FittedTime fitted_{*this};
};

/// The law as an input, or null if it is a result.
[[nodiscard]] inline const InputLaw* as_input(const TimeLaw& law) {
  return dynamic_cast<const InputLaw*>(&law);
}

/// Whether it is the NaN of an unstable queue.
[[nodiscard]] inline bool is_undefined(const Time& time) {
  return std::isnan(Access::law<Law>(time).support().low);
}

/// A sum or a quotient that is meant to be a point of a lattice may fall this share short of it.
inline constexpr double lattice_slack = 8 * epsilon;

}  // namespace qcore::detail
