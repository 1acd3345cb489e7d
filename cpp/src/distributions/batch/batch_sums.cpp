#include "distributions/batch/batch_sums.hpp"

#include <algorithm>

namespace qcore::detail {
namespace {

/// A geometric band is carried times this. Its upper edge later rises to the peak, so even the
/// least term must keep its digits.
constexpr double lift = 0x1p100;

/// Drops the first and last terms that are at most `floor`. Returns how many went from the front.
std::size_t narrow(Vector& terms, double floor) {
  trim(terms, floor);
  const auto alive = std::ranges::find_if(terms, [&](double term) { return term > floor; });
  const auto dropped = static_cast<std::size_t>(alive - terms.begin());
  terms.erase(terms.begin(), alive);
  return dropped;
}

}  // namespace

BatchSums::BatchSums(const BatchLaw& batch, std::size_t size) : batch_(batch), size_(size) {}

void BatchSums::add_batch() {
  from_ += batch_.smallest();
  if (band_.empty() || from_ >= size_) {
    from_ = size_;
    return band_.clear();
  }
  batch_.is_geometric() ? add_geometric() : add_tabulated();
  ++batches_;
}

void BatchSums::add_tabulated() {
  const std::size_t spread = batch_.largest() - batch_.smallest();
  work_.assign(std::min(band_.size() + spread, size_ - from_), 0);
  const auto add_scaled = kernels().add_scaled;
  for (const auto& [x, probability] : batch_.entries()) {
    const std::size_t shift = x - batch_.smallest();
    if (shift >= work_.size()) break;
    if (band_.size() > 4096) check_interrupt();
    add_scaled(&work_[shift], probability, band_.data(),
               std::min(band_.size(), work_.size() - shift));
  }
  band_.swap(work_);
  from_ += narrow(band_, vanishing);
}

/// The sum of k batches is negative binomial: P(n) = C(n - 1, k - 1) success^k ratio^(n - k).
void BatchSums::add_geometric() {
  const auto k = static_cast<double>(batches_);
  const double success = 1 / batch_.mean();
  if (batches_ == 0) {
    work_ = {lift * success};
  } else {
    work_.resize(std::min(work_.size(), size_ - from_));
    const double factor = success / k;
    const auto first = static_cast<int>(from_ - 1);
    const auto count = static_cast<int>(work_.size());
    for (int i = 0; i < count; ++i) work_[i] *= factor * (first + i);
  }
  while (from_ + work_.size() < size_ && work_.back() > lift * vanishing) {
    const auto n = static_cast<double>(from_ + work_.size() - 1);
    work_.push_back(work_.back() * (batch_.ratio() * n / (n - k)));
  }
  from_ += narrow(work_, lift * vanishing);
  band_.resize(work_.size());
  std::ranges::transform(work_, band_.begin(), [](double term) { return term * (1 / lift); });
}

}  // namespace qcore::detail
