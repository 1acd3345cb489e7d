#include "qcore/custom.hpp"

#include <cmath>
#include <stdexcept>

#include "distributions/custom/cumulative_rate.hpp"
#include "distributions/custom/known_support.hpp"
#include "distributions/custom/piecewise_law.hpp"
#include "runtime/checks.hpp"

namespace qcore {

using namespace detail;

namespace {

/// A hazard may fail once no more than this survives, as it does past a pole that ends the support.
constexpr double survives_a_pole = 1e-6;

/// Ferreira (3.5).
SampledLaw from_hazard(const Sampler& function, double atom) {
  const CumulativeRate hazard(function, 0);
  const double left = std::exp(-hazard.total());
  const std::optional<double> failure = hazard.failure();
  if (failure && *failure != infinity && left > survives_a_pole) {
    refuse_at("hazard", "nonnegative", *failure, hazard.end());
  }
  if (!failure && left > 1e-12) {
    refuse_at("the integral of hazard", "unbounded", hazard.total(), hazard.end());
  }
  const auto sf = [&](double t) { return (1 - atom) * std::exp(-hazard(t)); };
  const TimeFunction density = [&](double t) { return std::max(hazard.rate(t), 0.0) * sf(t); };
  return sample_either(density, atom, sf, "the survival function that hazard gives");
}

SampledLaw from_density(const Sampler& density) {
  SampledLaw sampled_law = sample_density(density, 0);
  const double mass = sampled_law.mass();
  if (!(std::abs(mass - 1) <= 1e-6)) refuse("the integral of pdf", "1", mass);
  report_relative_error(std::abs(mass - 1), recursion_tolerance, "pdf does not integrate to 1");
  return sampled_law;
}

Distribution custom(const CustomParameters& given) {
  if (static_cast<bool>(given.hazard) == (given.sf || given.pdf)) {
    throw std::invalid_argument("Custom takes one of sf, hazard and pdf, or pdf with sf");
  }
  check_probability("atom", given.atom);
  if (given.atom == 1 && given.hazard) return Deterministic(0);
  if (given.hazard) return distribution_of(from_hazard(given.hazard, given.atom));
  if (given.atom != 0) refuse("atom", "0 unless hazard is given", given.atom);
  if (!given.pdf) return distribution_of(sample_sf(given.sf, "sf"));
  if (!given.sf) return distribution_of(from_density(given.pdf));
  return distribution_of(sample_either(given.pdf, 0, given.sf, "sf"));
}

}  // namespace

Distribution detail::custom_on(Support support, const TimeFunction& pdf, const TimeFunction& sf) {
  SampledLaw sampled_law = sample_either(pdf, 0, sf, "sf");
  sampled_law.support = support;
  return distribution_of(std::move(sampled_law));
}

Custom::Custom(const CustomParameters& parameters) : Distribution(custom(parameters)) {}

}  // namespace qcore
