#include "distributions/counts/panjer.hpp"

namespace qcore::detail {

ArrivalCounts panjer_counts(const Panjer<double>& law, double mean, std::size_t size,
                            const std::function<double()>& tail) {
  ArrivalCounts counts{panjer_terms(law, size + 1, vanishing)};
  if (counts.mass.size() <= size) return counts;
  const auto n = static_cast<double>(size);
  double term = counts.mass.back();
  counts.mass.pop_back();
  if (std::max(law.a, law.ratio(n + 1)) < 0.95) {
    // A subnormal term may round to itself for ever, so it ends the sum too.
    const auto matters = [&](double beyond) {
      return term > 1e-320 && term * beyond > epsilon / 64 * counts.excess;
    };
    for (double beyond = 0; beyond < 2 || matters(beyond); ++beyond) {
      counts.tail += term;
      counts.excess += beyond * term;
      term *= law.ratio(n + beyond + 1);
    }
  } else {
    // Summing k P(k) = (a k + b) P(k - 1) from n + 1 on, where 1 / (1 - a) = mean / (a + b).
    counts.tail = tail();
    counts.excess = std::max((mean - n) * counts.tail + n * term * mean / law.first, 0.0);
  }
  return counts;
}

}  // namespace qcore::detail
