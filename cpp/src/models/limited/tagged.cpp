#include "models/limited/tagged.hpp"

namespace qcore::detail::limited {

PeriodStarts::PeriodStarts(const Reduced& reduced, const Vector& found, std::size_t top,
                           std::size_t size)
    : base_(reduced.base), width_(reduced.queue.limit + 1) {
  const auto store = [&](std::size_t l, std::span<const double> waiting) {
    const std::size_t count = std::min(waiting.size(), size);
    if (weights_.size() < count * width_) weights_.resize(count * width_);
    for (std::size_t n = 0; n < count; ++n) weights_[n * width_ + l] = waiting[n];
  };
  std::size_t l = 0;
  store(0, follow_visits(reduced.queue, found, top, fine_floor,
                         [&](std::span<const double> waiting) { store(++l, waiting); }));
}

std::size_t TaggedPeriod::cut_batches(const Queue& queue, const InputLaw& law, std::size_t size) {
  const Queue batches{queue.rate, queue.service, Access::share<BatchLaw>(Batch(1))};
  const Counts<double> counts = cut_arrivals(batches, law, 8 * size, fine_floor);
  return counts.beyond > 0 ? max_table : counts.head.size();
}

}  // namespace qcore::detail::limited
