#include "models/mg1/waiting/split_moments.hpp"

namespace qcore::detail {

SplitMoments::SplitMoments(double rate, const InputLaw& time, std::size_t size, std::size_t order)
    : moments_(time.moment_series(order)) {
  const double floor = negligible * std::min(1.0, rate * time.mean()) /
                       power(static_cast<double>(size), std::min<std::size_t>(order, 8));
  for (std::size_t m = 0; m <= order; ++m) {
    biased_.push_back(time.counts(rate, size, m).mass);
    trim(biased_.back(), floor);
    width_ = std::max(width_ + 1, biased_.back().size()) - 1;
  }
}

Series SplitMoments::at(std::size_t before, std::size_t after) const {
  const std::size_t all = before + 1 + after;
  std::vector<Extended> terms(biased_.size());
  Extended share = 1;  // of the biased count in which all m marks fall after the batch
  for (std::size_t m = 0; m < terms.size(); ++m) {
    terms[m] = moments_[m] * share * term_at(biased_[m], all);
    share *= static_cast<double>(after + m + 1) / static_cast<double>(all + m + 1);
  }
  return Series(std::move(terms));
}

}  // namespace qcore::detail
