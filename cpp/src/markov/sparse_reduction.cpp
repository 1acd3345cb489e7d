#include "markov/sparse_reduction.hpp"

#include <numeric>

#include "markov/fundamental_matrix.hpp"
#include "numerics/numbers/sum.hpp"
#include "qcore/errors.hpp"

namespace qcore::detail {
namespace {

/// A longer stay, in units of the quickest, means that the rates out of it are about to underflow.
constexpr double longest_stay = 1e280;
/// Each new reference is likelier than the last by about that factor.
constexpr int most_references = 16;

/// What a front leaves for its parent: the rates that it adds within its border, and the exits.
struct Update {
  const std::vector<SparseChain::State>* border;
  Matrix moves;
  Vector exits;
};

[[noreturn]] void refuse_traps() {
  throw ConvergenceError(
      "the chain has parts that it leaves with a chance below 1e-280, which a double cannot "
      "follow");
}

/// The time in the other states between visits to one. That one should not be far rarer than all.
Vector stationary_within(const SparseChain& chain) {
  if (chain.size() == 1) return {1};
  SparseChain::State reference = 0;
  for (int attempt = 0; attempt < most_references; ++attempt) {
    std::vector<SparseChain::State> others(chain.size() - 1);
    std::iota(others.begin(), others.end(), 0);
    for (SparseChain::State& state : others) state += state >= reference ? 1 : 0;
    const Subchain rest(chain, std::move(others));
    const SparseReduction reduction(rest.chain, rest.exits);
    if (reduction.trap()) {
      reference = rest.states[*reduction.trap()];
      continue;
    }
    Vector start(chain.size());
    for (const auto& [to, rate] : chain.from(reference)) start[to] += rate;
    std::vector<Extended> times = reduction.occupation(rest.part_of(start));
    times.insert(times.begin() + reference, 1);
    const Extended largest = *std::ranges::max_element(times, std::less<>());
    Vector law(chain.size());
    std::ranges::transform(times, law.begin(),
                           [&](Extended time) { return (time / largest).value(); });
    return detail::times(1 / sum(law), law);
  }
  refuse_traps();
}

}  // namespace

SparseReduction::SparseReduction(const SparseChain& chain, const Vector& exits)
    : SparseReduction(chain, chain.reversed(), exits) {}

SparseReduction::SparseReduction(const SparseChain& chain, const SparseChain& reversed,
                                 const Vector& exits)
    : order_(chain, reversed) {
  double quickest = std::ranges::max(exits);
  for (const SparseChain::Move& move : chain.moves) quickest = std::max(quickest, move.rate);
  std::vector<Update> updates;  // a stack, since the fronts come in postorder
  std::vector<std::size_t> local(chain.size());
  factors_.reserve(order_.fronts.size());
  for (const auto& [first, end, border] : order_.fronts) {
    const std::size_t own = end - first;
    for (std::size_t k = 0; k < own + border.size(); ++k)
      local[k < own ? first + k : border[k - own]] = k;
    Matrix within(own, own);
    Matrix outward(own, border.size());
    Matrix inward(border.size(), own);
    Matrix beyond(border.size(), border.size());
    Vector leaving(own + border.size());
    const auto entry = [&](std::size_t i, std::size_t j) -> double& {
      if (i < own) return j < own ? within(i, j) : outward(i, j - own);
      return j < own ? inward(i - own, j) : beyond(i - own, j - own);
    };
    for (std::size_t k = 0; k < own; ++k) {
      const SparseChain::State state = order_.states[first + k];
      leaving[k] = exits[state];
      for (const auto& [to, rate] : chain.from(state)) {
        if (order_.places[to] >= first) entry(k, local[order_.places[to]]) += rate;
      }
      for (const auto& [from, rate] : reversed.from(state)) {
        if (order_.places[from] >= end) entry(local[order_.places[from]], k) += rate;
      }
    }
    for (; !updates.empty() && updates.back().border->front() < end; updates.pop_back()) {
      const Update& update = updates.back();
      std::vector<std::size_t> at;
      for (const SparseChain::State place : *update.border) at.push_back(local[place]);
      for (std::size_t i = 0; i < at.size(); ++i) {
        leaving[at[i]] += update.exits[i];
        for (std::size_t j = 0; j < at.size(); ++j) entry(at[i], at[j]) += update.moves(i, j);
      }
    }
    const std::span<const double> all(leaving);
    Matrix sojourns =
        fundamental_matrix(std::move(within), plus(outward.row_sums(), all.first(own)));
    for (std::size_t k = 0; k < own; ++k) {
      if (sojourns(k, k) * quickest < longest_stay) continue;
      trap_ = order_.states[first + k];
      return;
    }
    Matrix onward = sojourns * outward;
    if (!border.empty()) {
      beyond.add_product(inward, onward);
      updates.push_back({&border, std::move(beyond),
                         plus(inward * (sojourns * all.first(own)), all.subspan(own))});
    }
    factors_.push_back({std::move(sojourns), std::move(onward), std::move(inward)});
    check_interrupt();
  }
}

std::vector<Extended> SparseReduction::occupation(const Vector& start) const {
  if (trap_) refuse_traps();
  Vector entering(start.size());
  for (std::size_t k = 0; k < start.size(); ++k) entering[k] = start[order_.states[k]];
  for (std::size_t f = 0; f < factors_.size(); ++f) {
    const auto& [first, end, border] = order_.fronts[f];
    const Vector passed =
        std::span<const double>(entering).subspan(first, end - first) * factors_[f].onward;
    for (std::size_t k = 0; k < border.size(); ++k) entering[border[k]] += passed[k];
  }
  // The times may span more than a double does, so each front has a scale of its own.
  std::vector<Extended> times(start.size());
  for (std::size_t f = factors_.size(); f-- > 0;) {
    const auto& [first, end, border] = order_.fronts[f];
    Vector own(entering.begin() + first, entering.begin() + end);
    Extended scale = std::ranges::max(own);
    for (const SparseChain::State place : border)
      scale = std::max(scale, times[order_.states[place]]);
    if (scale.is_zero()) continue;
    Vector later(border.size());
    for (std::size_t k = 0; k < border.size(); ++k)
      later[k] = (times[order_.states[border[k]]] / scale).value();
    for (double& weight : own) weight = (weight / scale).value();
    own = plus(later * factors_[f].inward, own) * factors_[f].sojourns;
    for (std::size_t k = 0; k < own.size(); ++k) times[order_.states[first + k]] = scale * own[k];
    if (f % 1024 == 0) check_interrupt();
  }
  return times;
}

Vector limiting_law(const SparseChain& chain,
                    const std::vector<std::vector<SparseChain::State>>& closed,
                    const Vector& start) {
  Vector entered = start;
  std::vector<bool> is_closed(chain.size());
  for (const auto& states : closed) {
    for (const SparseChain::State state : states) is_closed[state] = true;
  }
  std::vector<SparseChain::State> transient;
  for (SparseChain::State state = 0; state < chain.size() && closed.size() > 1; ++state) {
    if (!is_closed[state]) transient.push_back(state);
  }
  if (!transient.empty()) {
    const Subchain rest(chain, std::move(transient));
    const std::vector<Extended> times =
        SparseReduction(rest.chain, rest.exits).occupation(rest.part_of(start));
    for (std::size_t i = 0; i < times.size(); ++i) {
      for (const auto& [to, rate] : chain.from(rest.states[i]))
        entered[to] += (times[i] * rate).value();
    }
  }
  Vector law(chain.size());
  for (const auto& states : closed) {
    const Subchain own(chain, states);
    const double share = closed.size() > 1 ? sum(own.part_of(entered)) : 1;
    const Vector within = share > 0 ? stationary_within(own.chain) : Vector();
    for (std::size_t i = 0; i < within.size(); ++i) law[states[i]] = share * within[i];
  }
  return law;
}

}  // namespace qcore::detail
