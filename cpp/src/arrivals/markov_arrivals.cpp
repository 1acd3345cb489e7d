#include "arrivals/markov_arrivals.hpp"

#include <stdexcept>
#include <string>

#include "markov/fundamental_matrix.hpp"
#include "numerics/numbers/sum.hpp"
#include "runtime/checks.hpp"

namespace qcore::detail {
namespace {

/// The states that the chain keeps returning to. They must all reach one another.
std::vector<std::size_t> recurrent_states(std::size_t size, const Vector& silent,
                                          const Vector& arriving) {
  std::vector<char> closure(size * size);  // Warshall's
  const auto reaches = [&](std::size_t i, std::size_t j) -> char& { return closure[i * size + j]; };
  for (std::size_t k = 0; k < closure.size(); ++k) {
    closure[k] = static_cast<char>(k % (size + 1) == 0 || silent[k] > 0 || arriving[k] > 0);
  }
  for (std::size_t k = 0; k < size; ++k) {
    for (std::size_t i = 0; i < size; ++i) {
      if (reaches(i, k) == 0) continue;
      for (std::size_t j = 0; j < size; ++j) reaches(i, j) = std::max(reaches(i, j), reaches(k, j));
    }
  }
  std::vector<std::size_t> states;
  for (std::size_t i = 0; i < size; ++i) {
    bool returns = true;
    for (std::size_t j = 0; j < size; ++j) returns = returns && reaches(i, j) <= reaches(j, i);
    if (!returns) continue;
    if (!states.empty() && reaches(i, states[0]) == 0) {
      throw std::invalid_argument(
          "the arrival process must have one steady state, but its states " +
          std::to_string(states[0]) + " and " + std::to_string(i) +
          " never reach each other; give a positive rate to a transition between them");
    }
    states.push_back(i);
  }
  return states;
}

}  // namespace

MarkovArrivals::MarkovArrivals(std::size_t size, const Vector& silent, const Vector& arriving) {
  const std::vector<std::size_t> states = recurrent_states(size, silent, arriving);
  for (Vector* rates : {&gap_.moves, &gap_.exits, &arriving_}) rates->reserve(silent.size());
  for (const std::size_t i : states) {
    for (const std::size_t j : states) {
      gap_.moves.push_back(i == j ? 0 : silent[i * size + j]);
      arriving_.push_back(arriving[i * size + j]);
    }
    gap_.exits.push_back(sum(std::span(arriving_).last(states.size())));
  }
  if (sum(gap_.exits) == 0) refuse("the long-run rate of arrivals", "positive", 0);
  const std::size_t kept = states.size();
  stationary_ = stationary_law(Matrix(kept, kept, plus(gap_.moves, arriving_)));
  after_arrival_ = stationary_ * Matrix(kept, kept, arriving_);
  rate_ = check_positive("the long-run rate of arrivals", sum(after_arrival_));
  for (double& share : after_arrival_) share /= rate_;
}

}  // namespace qcore::detail
