// The MAP/M/1 queue, after Neuts, "Matrix-geometric solutions in stochastic models". With service
// at the rate mu, R is the least solution of D1 + R (D0 - mu) + mu R^2 = 0. An arrival finds k or
// more with the chance mu theta R^(k + 1) 1, where theta is the stationary law of the process.
// A server that gets a share of the arrivals has that share of D1 and of mu, and the rest of D1
// joins D0. The chance is as before, with the whole of mu.

#include "arrivals/fit/model_congestion.hpp"

#include <memory>

#include "markov/fundamental_matrix.hpp"
#include "markov/level_strip.hpp"
#include "numerics/numbers/sum.hpp"

namespace qcore::detail {
namespace {

/// Enough for a queue of 10^12, which no log can ask for.
constexpr std::size_t most_doublings = 44;
/// Terms below this share are dropped. A fit tells apart no two costs that are so close.
constexpr double fit_precision = 1e-8;

void add_outer(Matrix& matrix, const Vector& column, const Vector& row) {
  for (std::size_t i = 0; i < column.size(); ++i) {
    add_scaled(matrix.row(i).data(), column[i], std::span(row));
  }
}

Vector combined(Vector a, double factor, const Vector& b) {
  add_to(a, b, factor);
  return a;
}

/// A measure changes by scale (trace(by_d0 dD0) + trace(by_d1 dD1) + dtheta by_law).
struct Sensitivity {
  Matrix by_d0;
  Matrix by_d1;
  Vector by_law;
  double scale = 1;
};

/// The derivatives by the logarithms of the rates, with no regard to the arrival rate.
Vector free_gradient(const UnitProcess& process, const Sensitivity& change) {
  // dtheta v = theta dQ y, where y solves Poisson's equation for v.
  const Vector& law = process.stationary;
  const double mean = dot(law, change.by_law);
  const Vector y = process.until_return * combined(change.by_law, -mean, Vector(law.size(), 1));
  Vector gradient;
  process.rates.for_each([&](double rate, std::size_t i, std::size_t j, bool is_arrival) {
    const double direct = (is_arrival ? change.by_d1 : change.by_d0)(j, i) - change.by_d0(i, i);
    gradient.push_back(change.scale * rate * (direct + law[i] * (y[j] - y[i])));
  });
  return gradient;
}

/// (mu - D0 - D1 G)^-1: the mean time in each state of a level, until the queue falls below it.
/// Times mu it is G.
Matrix times_in_level(const TransitionRates& rates, double mu) {
  const auto& [silent, arriving] = rates;
  const Vector serving(silent.rows(), mu);
  const Matrix stays = fundamental_matrix(silent, plus(serving, arriving.row_sums()));
  const Matrix up = stays * arriving;
  const Matrix down = mu * stays;
  const Matrix passage =
      endless({{down, up, {}}, {up, down, {}}}, Vector(down.rows(), 1), fit_precision).back;
  return fundamental_matrix(Matrix(silent).add_product(arriving, passage), serving);
}

class ExponentialServer {
 public:
  ExponentialServer(const UnitProcess& process, const TestQueue& queue)
      : law_(process.stationary),
        ones_(law_.size(), 1),
        share_(queue.share),
        mu_(1 / queue.load),
        level_times_(times_in_level(thinned(process.rates, share_), share_ * mu_)),
        powers_{share_ * (process.rates.arriving * level_times_)} {
    while (powers_.size() < most_doublings && sum(law_ * powers_.back()) > fit_precision) {
      powers_.push_back(powers_.back() * powers_.back());
    }
    row_sum_ = summed_row(law_ * R());
    column_sum_ = summed_column(R() * ones_);
  }

  void add_measures(Vector& measures) const {
    const Vector busy = law_ * R();
    measures.insert(measures.end(), {mu_ * sum(busy * R()), mu_ * dot(busy, column_sum_),
                                     mu_ * dot(row_sum_, column_sum_), percentile(found_90).value,
                                     percentile(found_99).value});
  }

  void add_sensitivities(std::vector<Sensitivity>& changes) const {
    std::vector<Matrix> descents{level_times_};  // G to the powers of 2
    descents[0] *= share_ * mu_;
    while (descents.size() < powers_.size()) descents.push_back(descents.back() * descents.back());
    const auto add = [&](Matrix by_r, Vector by_law, double scale) {
      // dR is the sum over k of R^k (dD1 + R dD0) level_times G^k.
      for (std::size_t k = 0; k + 1 < powers_.size(); ++k)
        by_r.add_product(descents[k] * by_r, powers_[k]);
      const Matrix by_kept = level_times_ * by_r;
      const Matrix by_d0 = by_kept * R();
      changes.push_back(
          {by_d0, (share_ * by_kept).add(1 - share_, by_d0), std::move(by_law), scale});
    };
    const Vector row = plus(row_sum_, law_);
    const Vector column = plus(column_sum_, ones_);
    const Vector twice_summed = summed_column(column_sum_);
    add(outer_sum(R() * ones_, law_, ones_, law_ * R()), R() * (R() * ones_), mu_);
    add(outer_sum(column, row, ones_, times(-1, law_)), R() * column_sum_, mu_);
    add(outer_sum(twice_summed, row, column, summed_row(row_sum_)), R() * twice_summed, mu_);
    for (const Measure measure : {found_90, found_99}) {
      const Percentile found = percentile(measure);
      Vector by_law;
      Matrix by_r = percentile_by_r(found, by_law);
      add(std::move(by_r), std::move(by_law), mu_ / found.mass);
    }
  }

 private:
  struct Percentile {
    double value = 0;
    double mass = 0;             ///< P(N = k), where k is the whole part of the value
    std::vector<Vector> before;  ///< for each bit of k, the row that its power multiplied
    Vector last;                 ///< theta R^(k + 1)
  };

  [[nodiscard]] const Matrix& R() const { return powers_[0]; }

  // Products with (I - R)^-1 = (I + R) (I + R^2) (I + R^4) ...
  [[nodiscard]] Vector summed_row(Vector row) const {
    for (const Matrix& power : powers_) add_to(row, row * power);
    return row;
  }
  [[nodiscard]] Vector summed_column(Vector column) const {
    for (const Matrix& power : powers_) add_to(column, power * column);
    return column;
  }

  [[nodiscard]] Matrix outer_sum(const Vector& column, const Vector& row,
                                 const Vector& other_column, const Vector& other_row) const {
    Matrix total(law_.size(), law_.size());
    add_outer(total, column, row);
    add_outer(total, other_column, other_row);
    return total;
  }

  [[nodiscard]] Percentile percentile(Measure measure) const {
    const double chance = chance_beyond(measure);
    Percentile found{.before = std::vector<Vector>(powers_.size()), .last = law_ * R()};
    for (std::size_t bit = powers_.size(); bit-- > 0;) {
      Vector further = found.last * powers_[bit];
      if (mu_ * sum(further) <= chance) continue;
      found.before[bit] = std::exchange(found.last, std::move(further));
      found.value += std::ldexp(1, static_cast<int>(bit));
    }
    while (!found.before.empty() && found.before.back().empty()) found.before.pop_back();
    const double tail = mu_ * sum(found.last);
    found.mass = tail - mu_ * sum(found.last * R());
    found.value += (tail - chance) / found.mass;
    return found;
  }

  /// Differentiates the tail at a percentile, back through the products and the squarings.
  [[nodiscard]] Matrix percentile_by_r(const Percentile& found, Vector& by_law) const {
    const double fraction = found.value - std::floor(found.value);
    Vector column = combined(Vector(law_.size(), 1 - fraction), fraction, R() * ones_);
    std::vector<Vector> after;
    for (std::size_t bit = 0; bit < found.before.size(); ++bit) {
      after.push_back(column);
      if (!found.before[bit].empty()) column = powers_[bit] * column;
    }
    Matrix by_power(law_.size(), law_.size());
    for (std::size_t bit = found.before.size(); bit-- > 0;) {
      if (!found.before[bit].empty()) add_outer(by_power, after[bit], found.before[bit]);
      if (bit == 0) break;
      const Matrix& root = powers_[bit - 1];
      by_power = (root * by_power).add_product(by_power, root);
    }
    by_power += outer_sum(Vector(law_.size(), fraction), found.last, column, law_);
    by_law = R() * column;
    return by_power;
  }

  Vector law_;
  Vector ones_;
  double share_;
  double mu_;
  Matrix level_times_;
  std::vector<Matrix> powers_;  ///< R to the powers of 2, until it vanishes
  Vector row_sum_;              ///< theta (R + R^2 + ...)
  Vector column_sum_;           ///< (R + R^2 + ...) 1
};

/// The peakedness is 1 + theta D1 (1 / holding - D0 - D1)^-1 (D1 1 - 1).
class UnlimitedServers {
 public:
  UnlimitedServers(const UnitProcess& process, double holding) {
    const std::size_t size = process.rates.size();
    const Matrix stays = fundamental_matrix(process.moves, Vector(size, 1 / holding));
    row_ = process.stationary * process.rates.arriving * stays;
    column_ = stays * combined(process.arrival_rates, -1, Vector(size, 1));
    peakedness_ = 1 + dot(process.stationary * process.rates.arriving, column_);
  }

  [[nodiscard]] double peakedness() const { return peakedness_; }

  [[nodiscard]] Sensitivity sensitivity(const UnitProcess& process) const {
    Matrix by_d0(row_.size(), row_.size());
    add_outer(by_d0, column_, row_);
    Matrix by_d1 = by_d0;
    add_outer(by_d1, column_, process.stationary);
    add_outer(by_d1, Vector(row_.size(), 1), row_);
    return {by_d0, by_d1, process.rates.arriving * column_};
  }

 private:
  Vector row_;
  Vector column_;
  double peakedness_;
};

struct TestQueues {
  UnitProcess process;
  std::vector<ExponentialServer> single{};
  std::vector<UnlimitedServers> unlimited{};

  [[nodiscard]] Jacobian jacobian() const {
    std::vector<Sensitivity> changes;
    for (const ExponentialServer& queue : single) {
      check_interrupt();
      queue.add_sensitivities(changes);
    }
    for (const UnlimitedServers& queue : unlimited) changes.push_back(queue.sensitivity(process));

    const std::size_t size = process.rates.size();
    Sensitivity of_rate{Matrix(size, size), Matrix(size, size), process.arrival_rates};
    add_outer(of_rate.by_d1, Vector(size, 1), process.stationary);
    const Vector speeding = free_gradient(process, of_rate);
    Jacobian gradients;
    for (const Sensitivity& change : changes) {
      // A change that raises the arrival rate is undone by slowing all the rates alike.
      const Vector gradient = free_gradient(process, change);
      gradients.push_back(combined(gradient, -sum(gradient), speeding));
    }
    return gradients;
  }
};

}  // namespace

Residuals model_congestion(const UnitProcess& process, const Vector& holding_times) {
  const auto queues = std::make_shared<TestQueues>(TestQueues{process});
  Congestion congestion;
  for (const TestQueue& queue : test_queues) {
    check_interrupt();
    queues->single.emplace_back(process, queue).add_measures(congestion);
  }
  for (const double holding : holding_times) {
    congestion.push_back(queues->unlimited.emplace_back(process, holding).peakedness());
  }
  return {std::move(congestion), [queues] { return queues->jacobian(); }};
}

}  // namespace qcore::detail
