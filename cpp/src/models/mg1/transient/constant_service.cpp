#include "models/mg1/transient/constant_service.hpp"

#include <chrono>
#include <thread>

#include "distributions/counts/panjer.hpp"
#include "distributions/counts/poisson_mixture.hpp"
#include "variables/lattice_time.hpp"

namespace qcore::detail {
namespace {

/// Probabilities below this are dropped. Even the fourth moment does not feel them.
constexpr double least = 1e-32;
/// Keeping a coefficient counts as this much work, so that a budget bounds memory too.
constexpr double storage_cost = 100;

Vector poisson_terms(double mean, std::size_t size) {
  return panjer_terms<double>({-mean, 0, mean}, size, negligible);
}

/// Departures that leave n behind move probability from n + 1 to n.
void depart(Vector& levels, const Vector& departures) {
  add_to(levels, departures);
  add_to(levels, departures, -1, 1);
}

Vector weighted_sum(const std::vector<Vector>& coefficients, const Vector& weights) {
  Vector sum;
  for (std::size_t k = 0; k < weights.size(); ++k) add_to(sum, coefficients[k], weights[k]);
  return sum;
}

}  // namespace

ConstantServiceTransient::ConstantServiceTransient(Queue queue, Initial initial)
    : queue_(std::move(queue)), top_(std::min(queue_.capacity, max_table)) {
  const double mean = queue_.rate * queue_.service->mean();
  terms_ = poisson_terms(mean, static_cast<std::size_t>(std::min(poisson_reach(mean), 1e6))).size();
  service_ = arrivals(queue_, *queue_.service, top_);
  trim(service_.head, least);
  batch_ = {queue_.batch->masses(top_),
            queue_.batch->probability_anywhere(static_cast<double>(top_ - 1), Side::upper)};
  trim(batch_.head, least);
  on_time_ = levels_ = initial.masses(*queue_.batch, top_, 1.0);
  departures_.resize(terms_);
}

/// The departures that follow these starts of service, by the number left behind.
Vector ConstantServiceTransient::after_service(const Vector& starts) const {
  if (starts.size() < 2) return {};
  Vector left = lumped(add_counts(std::span(starts).subspan(1), service_, top_ - 1), top_ - 1);
  trim(left, least);
  return left;
}

Vector ConstantServiceTransient::after_batch(const Vector& levels) const {
  Vector next = lumped(add_counts(levels, batch_, top_), top_);
  trim(next, least);
  return next;
}

void ConstantServiceTransient::advance() const {
  Step period{{levels_}, periods_.empty() ? 0 : periods_.back().work};
  Coefficients next_departures;
  const Vector batch = lumped(batch_, top_);
  for (std::size_t k = 0; k < terms_; ++k) {
    const Vector& current = period.levels[k];
    Vector starts = departures_[k];
    add_to(starts, batch, term_at(current, 0));
    next_departures.push_back(after_service(starts));
    period.work += static_cast<double>(current.size() + lanes) *
                   (storage_cost + static_cast<double>(service_.head.size() + batch.size()));
    // The forward equations shift the index of a Poisson term by one.
    Vector following = after_batch(current);
    depart(following, departures_[k]);
    if (k + 1 < terms_) period.levels.push_back(std::move(following));
    check_interrupt();
  }
  Vector next_on_time = after_service(on_time_);
  // Nothing below can be interrupted, so the march stays whole.
  departures_ = std::move(next_departures);
  levels_ =
      weighted_sum(period.levels, poisson_terms(queue_.rate * queue_.service->mean(), terms_));
  on_time_ = std::move(next_on_time);
  depart(levels_, on_time_);
  trim(levels_, least);
  periods_.push_back(std::move(period));
}

std::optional<CountTable> ConstantServiceTransient::at(double t, double budget) const {
  const Steps time = Lattice{queue_.service->mean()}.steps_in(t);
  const double least_work = static_cast<double>(terms_ * lanes) * storage_cost;
  if ((time.whole + 1) * least_work > budget) return {};
  const auto index = static_cast<std::size_t>(time.whole);
  std::unique_lock lock(mutex_, std::defer_lock);
  while (!lock.try_lock()) {
    check_interrupt();
    std::this_thread::sleep_for(std::chrono::microseconds(50));
  }
  while (periods_.size() <= index && (periods_.empty() || periods_.back().work <= budget))
    advance();
  if (periods_.size() <= index || (index > 0 && periods_[index - 1].work > budget)) return {};
  const Step& period = periods_[index];
  lock.unlock();
  Vector mass = weighted_sum(period.levels, poisson_terms(queue_.rate * time.rest, terms_));
  for (double& term : mass) term = std::max(term, 0.0);
  return CountTable(std::move(mass), 0);
}

}  // namespace qcore::detail
