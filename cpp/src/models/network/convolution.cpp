#include "models/network/convolution.hpp"

#include <numeric>

#include "runtime/limits.hpp"

namespace qcore::detail::network {

Convolution::Convolution(std::vector<Centre> centres, Vector think_times,
                         std::vector<std::size_t> populations)
    : centres_(std::move(centres)),
      think_times_(std::move(think_times)),
      populations_(std::move(populations)),
      strides_{1} {
  for (std::size_t kind = 0; kind < populations_.size(); ++kind) {
    strides_.push_back(strides_.back() * (populations_[kind] + 1));
    users_ += populations_[kind];
    double slowest = 0;
    for (const Centre& centre : centres_) {
      slowest = std::max(slowest, centre.demands[kind] /
                                      static_cast<double>(std::min(centre.servers, max_servers)));
    }
    units_.push_back(slowest > 0 ? slowest : 1);
    think_times_[kind] /= units_.back();
    for (Centre& centre : centres_) centre.demands[kind] /= units_.back();
  }
}

/// Calls `visit(state, counts)` with the populations of each state.
template <class Visit>
void Convolution::for_each_state(bool ascending, const Visit& visit) const {
  const std::size_t size = strides_.back();
  const std::vector<std::size_t> first =
      ascending ? std::vector<std::size_t>(populations_.size()) : populations_;
  std::vector<std::size_t> counts = first;
  for (std::size_t step = 0; step < size; ++step) {
    visit(ascending ? step : size - 1 - step, counts);
    for (std::size_t kind = 0; kind < counts.size(); ++kind) {
      if (counts[kind] != populations_[kind] - first[kind]) {
        ascending ? ++counts[kind] : --counts[kind];
        break;
      }
      counts[kind] = first[kind];
    }
  }
  check_interrupt();
}

inline Extended Convolution::added(const Table& table, const Vector& demands, std::size_t state,
                                   const std::vector<std::size_t>& counts) const {
  Extended total;
  // The first class comes last, since its term is the one that a recursion has only just made.
  for (std::size_t kind = counts.size(); kind-- > 0;) {
    if (counts[kind] > 0) total += table[state - strides_[kind]] * demands[kind];
  }
  return total;
}

void Convolution::add_queue(Table& table, const Centre& centre) const {
  Vector each = centre.demands;
  for (double& demand : each) demand /= static_cast<double>(centre.servers);
  if (each.size() == 1) {  // the same, in a loop that keeps its last term in registers
    const Extended ratio = each[0];
    Extended last;
    for (Extended& term : table) term = last = term + last * ratio;
    return check_interrupt();
  }
  for_each_state(
      true, [&](std::size_t n, const auto& counts) { table[n] += added(table, each, n, counts); });
}

void Convolution::add_one(Table& table, const Vector& demands, double divisor,
                          const Table* constant) const {
  Vector each = demands;
  for (double& demand : each) demand /= divisor;
  for_each_state(false, [&](std::size_t n, const auto& counts) {
    table[n] = added(table, each, n, counts) + (constant != nullptr ? (*constant)[n] : 0);
  });
}

const Convolution::Table& Convolution::without(std::size_t left_out) const {
  return products_.get(left_out, [&] {
    // Thinking, and the centres where nobody waits, are together one delay.
    Vector delays = think_times_;
    for (std::size_t i = 0; i < centres_.size(); ++i) {
      if (i != left_out && !has_queue(centres_[i])) add_to(delays, centres_[i].demands);
    }
    Table table(strides_.back(), 1);
    for_each_state(true, [&](std::size_t n, const auto& counts) {
      const auto kind = static_cast<std::size_t>(std::ranges::max_element(counts) - counts.begin());
      if (n > 0)
        table[n] = table[n - strides_[kind]] * (delays[kind] / static_cast<double>(counts[kind]));
    });
    for (std::size_t i = 0; i < centres_.size(); ++i) {
      if (i == left_out || !has_queue(centres_[i])) continue;
      // Horner's scheme for F(x), from its geometric tail.
      const Table before = centres_[i].servers > 1 ? table : Table();
      add_queue(table, centres_[i]);
      for (std::size_t j = centres_[i].servers - 1; j > 0; --j) {
        add_one(table, centres_[i].demands, static_cast<double>(j), &before);
      }
    }
    return table;
  });
}

/// F'(x) - F(x) = x^c / (c! c) (1 - x / c)^-2, times the constants of the other centres.
Convolution::Table Convolution::waiting_at(std::size_t centre) const {
  const Centre& own = centres_[centre];
  // With one server, one of the two factors is F(x) itself.
  Table table = own.servers == 1 ? all() : without(centre);
  if (own.servers > 1) add_queue(table, own);
  add_queue(table, own);
  for (std::size_t j = 1; j <= own.servers; ++j) {
    add_one(table, own.demands, static_cast<double>(j == 1 ? own.servers : j), nullptr);
  }
  return table;
}

double Convolution::throughput(std::size_t state, std::size_t kind) const {
  if (population(state, kind) == 0) return 0;
  const Table& constants = all();
  return (constants[state - strides_[kind]] / constants[state]).value() / units_[kind];
}

double Convolution::stretch(std::size_t state, std::size_t centre, std::size_t kind) const {
  if (population(state, kind) == 0) return not_a_number;
  if (!has_queue(centres_[centre])) return 1;
  // An arrival sees the network without itself (Reiser and Lavenberg).
  const std::size_t seen = state - strides_[kind];
  return 1 + (waiting_.get(centre, [&] { return waiting_at(centre); })[seen] / all()[seen]).value();
}

Vector Convolution::weights(std::size_t state, std::size_t centre) const {
  std::vector<std::size_t> present(populations_.size());
  for (std::size_t kind = 0; kind < present.size(); ++kind) present[kind] = population(state, kind);
  const Table& others = without(centre);
  const Extended total = all()[state];
  Table own(strides_.back(), 1);
  Vector weights;
  for_each_state(true, [&](std::size_t n, const auto& counts) {
    if (!std::ranges::equal(counts, present, std::less_equal())) return;
    const std::size_t number = std::reduce(counts.begin(), counts.end());
    const auto busy = static_cast<double>(std::min(number, centres_[centre].servers));
    if (n > 0) own[n] = added(own, centres_[centre].demands, n, counts) / busy;
    weights.resize(std::max(weights.size(), number + 1));
    weights[number] += (own[n] * others[state - n] / total).value();
  });
  return weights;
}

}  // namespace qcore::detail::network
