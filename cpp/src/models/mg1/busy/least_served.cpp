#include "models/mg1/busy/least_served.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

namespace qcore::detail {
namespace {

std::size_t next_multiple(std::size_t n, std::size_t step) { return (n + step - 1) / step * step; }

/// The least sum of batch sizes that reaches the threshold.
std::size_t least_sum(const BatchLaw& batch, std::size_t threshold) {
  if (threshold <= batch.smallest()) return batch.smallest();
  const std::size_t span = batch.span();
  std::size_t least = next_multiple(threshold, batch.smallest());
  std::vector<bool> is_sum(batch.smallest() == span ? 0 : threshold);
  std::size_t in_a_row = 0;
  for (std::size_t n = 0; n < is_sum.size(); n += span) {
    in_a_row = n == 0 || is_sum[n] ? in_a_row + 1 : 0;
    // From such a run, the smallest size leads to every later multiple of the span.
    if (in_a_row * span >= batch.smallest()) return next_multiple(threshold, span);
    if (in_a_row == 0) continue;
    check_interrupt();
    for (const BatchLaw::Entry& entry : batch.entries()) {
      if (n + entry.size >= threshold) {
        least = std::min(least, n + entry.size);
        break;
      }
      is_sum[n + entry.size] = true;
    }
  }
  return least;
}

}  // namespace

std::size_t least_found(const Queue& queue) {
  if (!queue.is_limited())
    return std::min(least_sum(*queue.batch, queue.threshold), queue.capacity);
  // Visits leave any number that the batches and the limit can make. A full buffer makes them all.
  const std::size_t step = queue.is_finite() ? 1 : std::gcd(queue.batch->span(), queue.limit);
  return next_multiple(queue.threshold, step);
}

std::size_t least_served(const Queue& queue, const VisitStart& start) {
  return std::min(start.is_typical() ? least_found(queue) : start.customers, queue.limit);
}

}  // namespace qcore::detail
