#include "models/ggc/map_g_1/ladder_series.hpp"

#include "markov/fundamental_matrix.hpp"
#include "numerics/linalg/sparse_matrix.hpp"
#include "numerics/numbers/sum.hpp"

namespace qcore::detail::ggc {
namespace {

/// With half of its jumps idle, a cycle of phases mixes soonest.
constexpr double lazy_jumps = 2;
/// Entries of all the rows, 32 MB, and the multiply-adds that make them, a few seconds' worth.
constexpr double most_series_entries = 0x1p22;
constexpr double most_series_cost = 1e10;
/// Powers of z, for each jump in a mean service or for each state. The direct formula loses about
/// the factor |z|^-jumps, so where it loses one digit, the last power is below rounding.
constexpr double powers_per_jump = 16;

}  // namespace

LadderSeries::LadderSeries(const Workload& workload, const InputLaw& service)
    : jump_rate_(lazy_jumps * workload.arrivals().jump_rate), delayed_(workload.delayed()) {
  const ArrivalPhases& arrivals = workload.arrivals();
  const std::size_t starts = arrivals.starting.rows();
  const Matrix ending = (1 / jump_rate_) * arrivals.ending;
  const Matrix dense_jump = uniformized(workload.generator(), {}, jump_rate_);
  const SparseMatrix jump = SparseMatrix::of(dense_jump);
  const double mixing = mixing_steps(dense_jump);
  const double most_rows =
      std::min(most_series_entries / static_cast<double>(padded(starts * starts)),
               most_series_cost / static_cast<double>(starts * jump.entries.size()));
  const auto counts = [&](double size) {
    return service.counts(jump_rate_ / service.mean(), static_cast<std::size_t>(size), 0);
  };
  // Rows are needed until the jump chain has mixed, or later ones are lost in the rounding of K(0).
  auto rows = static_cast<double>(arrivals.size());
  while (rows <= mixing && rows <= most_rows && counts(rows).excess > epsilon * delayed_) rows *= 2;
  if (rows > most_rows) return;

  returns_ = Matrix(static_cast<std::size_t>(rows), starts * starts);
  Matrix reached = arrivals.starting;
  for (std::size_t n = 0; n < returns_.rows(); ++n) {
    const Matrix returned = reached * ending;
    for (std::size_t i = 0; i < starts; ++i) {
      std::ranges::copy(returned.row(i), &returns_(n, i * starts));
    }
    reached = reached * jump;
    reached.normalize_rows();
    check_interrupt();
  }
  const double jumps = std::max(jump_rate_, lazy_jumps * static_cast<double>(arrivals.size()));
  ArrivalCounts all = counts(rows + std::min(powers_per_jump * jumps, most_series_entries));
  masses_ = std::move(all.mass);
  omitted_ = all.tail + vanishing;
  first_arrivals_ = times(1 / arrivals.load, workload.idle() * arrivals.ending);
  // The complement should vanish at zero, whatever the rounding.
  if (const auto whole = beyond_atom(0)) delayed_ = whole->transform.value.real();
}

std::optional<SummedTransform> LadderSeries::beyond_atom(Complex s) const {
  if (masses_.empty()) return {};
  const Complex z = 1.0 - s / jump_rate_;
  const double modulus = std::abs(z);
  // The weight of row n is the sum of a(n + k + 1) z^k, and its size is that sum at |z|.
  const std::size_t last = returns_.rows() - 1;
  Vector real(last + 1);
  Vector imag(last + 1);
  Vector sizes(last + 1);
  Complex weight = 0;
  double size = 0;
  for (std::size_t n = masses_.size() - 1; n-- > 0;) {
    weight = weight * z + masses_[n + 1];
    size = size * modulus + masses_[n + 1];
    real[std::min(n, last)] += weight.real();
    imag[std::min(n, last)] += weight.imag();
    sizes[std::min(n, last)] += size;
  }
  const double total = sum(sizes * returns_);
  const std::size_t powers = masses_.size() - (modulus < 1 ? std::min(last, masses_.size()) : 0);
  const double missed = omitted_ * std::pow(modulus, static_cast<double>(powers));
  if (!(missed <= epsilon * total && total < infinity)) return {};
  if (modulus < 1) {  // the jumps past the table all belong to the last row
    const Complex later = omitted_ * reciprocal(1.0 - z);
    real[last] += later.real();
    imag[last] += later.imag();
  }
  const Complex value = solve(real * returns_, imag * returns_);
  return SummedTransform{{value, delayed_ - value}, total * std::ranges::max(first_arrivals_)};
}

/// y `ending` (I - K)^-1 K 1 over the rate of arrivals, from the parts of K, row after row.
Complex LadderSeries::solve(const Vector& real, const Vector& imag) const {
  const std::size_t starts = first_arrivals_.size();
  Matrix real_system(starts, starts + 1);
  Matrix imag_system(starts, starts + 1);
  for (std::size_t i = 0; i < starts; ++i) {
    for (std::size_t j = 0; j < starts; ++j) {
      real_system(i, j) = (i == j ? 1 : 0) - real[i * starts + j];
      imag_system(i, j) = -imag[i * starts + j];
      real_system(i, starts) += real[i * starts + j];
      imag_system(i, starts) += imag[i * starts + j];
    }
  }
  const std::vector<Complex> solution = solve_linear(real_system, imag_system);
  Complex total = 0;
  for (std::size_t i = 0; i < starts; ++i) total += first_arrivals_[i] * solution[i];
  return total;
}

}  // namespace qcore::detail::ggc
