// Neuts, "Matrix-geometric solutions in stochastic models".

#include "qcore/qbd.hpp"

#include "markov/fundamental_matrix.hpp"
#include "markov/level_strip.hpp"
#include "markov/sparse_reduction.hpp"
#include "models/common/stability.hpp"
#include "numerics/numbers/sum.hpp"
#include "runtime/checks.hpp"
#include "variables/law.hpp"
#include "variables/matrix_geometric.hpp"

namespace qcore {

using namespace detail;

namespace {

/// A solve of this order takes about a minute.
constexpr std::size_t most_level_phases = 2048;
constexpr std::size_t highest_level = 1'000'000'000'000'000;

Matrix checked_block(const std::string& name, const LevelRates::Matrix& rows, std::size_t height,
                     std::size_t width, bool has_diagonal) {
  if (rows.size() != height ||
      std::ranges::any_of(rows, [&](auto& row) { return row.size() != width; })) {
    throw std::invalid_argument(name + " must have " + std::to_string(height) + " rows and " +
                                std::to_string(width) + " columns");
  }
  Matrix block(height, width);
  for (std::size_t i = 0; i < height; ++i) {
    for (std::size_t j = 0; j < width; ++j) {
      if (i != j || has_diagonal) block(i, j) = check_nonnegative("a rate of " + name, rows[i][j]);
    }
  }
  return block;
}

}  // namespace

namespace detail {

struct Blocks {
  Blocks(const std::string& of, const LevelRates& given, std::size_t upper)
      : local(checked_block(of + "local", given.local, size_of(given), size_of(given), false)),
        down(checked_block(of + "down", given.down, upper, size_of(given), true)),
        up(checked_block(of + "up", given.up, size_of(given), upper, true)) {}

  static std::size_t size_of(const LevelRates& given) {
    return check_whole("the number of phases", given.local.size(), 1, most_level_phases);
  }

  Matrix local;
  Matrix down;
  Matrix up;
};

}  // namespace detail

namespace {

LevelRates::Matrix rows_of(const Matrix& matrix) {
  LevelRates::Matrix rows;
  for (std::size_t i = 0; i < matrix.rows(); ++i)
    rows.emplace_back(matrix.row(i).begin(), matrix.row(i).end());
  return rows;
}

/// The rate up over the rate down, in the closed class of phases where that is greatest.
double load_of(const Blocks& blocks) {
  const SparseChain phases = SparseChain::of(blocks.local + blocks.down + blocks.up);
  double load = 0;
  for (const auto& states : phases.closed_classes()) {
    const Vector law = limiting_law(phases, {states}, {});
    const double down = dot(law, blocks.down.row_sums());
    load = std::max(load, down > 0 ? dot(law, blocks.up.row_sums()) / down : infinity);
  }
  return load;
}

/// (1 - R)^-1 1, as the product of the factors 1 + R^(2^k).
Vector levels_per_entry(Matrix power) {
  Vector total(power.rows(), 1);
  for (bool is_spent = false; !is_spent; power = power * power) {
    const Vector more = power * total;
    is_spent = std::ranges::equal(more, total,
                                  [](double term, double all) { return !(term > epsilon * all); });
    add_to(total, more);
    check_interrupt();
  }
  return total;
}

}  // namespace

class QBD::Solution {
 public:
  struct Steady {
    Matrix G;
    Matrix R;
    Vector lowest;  ///< the probabilities of level 0, and of level 1
    Vector first;
    Vector sizes;  ///< `levels_per_entry`
  };

  explicit Solution(const QBDParameters& given)
      : inner_("", {given.down, given.local, given.up}, given.local.size()),
        boundary_(given.boundary ? Blocks("the boundary's ", *given.boundary, given.local.size())
                                 : inner_),
        load_(load_of(inner_)),
        on_unstable_(given.on_unstable) {
    if (!given.boundary) boundary_.local += inner_.down;
  }

  [[nodiscard]] bool is_stable() const { return load_ < 1 - rounding_margin; }

  /// Full of NaN if it is unstable, unless that is an error.
  [[nodiscard]] const Steady& steady() const {
    if (!is_stable() && on_unstable_ == OnUnstable::raise) {
      refuse_unstable(load_, "that, the mean rate up over the mean rate down, must be below 1");
    }
    return steady_.get([&] {
      if (is_stable()) return solve();
      const Matrix unknown = not_a_number * inner_.local;
      return Steady{unknown,
                    unknown,
                    Vector(boundary_.local.rows(), not_a_number),
                    Vector(unknown.rows(), not_a_number),
                    {}};
    });
  }

  [[nodiscard]] const Count& level() const {
    return level_.get([&] {
      const auto& [G, R, lowest, first, sizes] = steady();
      if (!is_stable()) return undefined_count();
      // Weighing each phase by the levels that it leads to makes R substochastic.
      MatrixGeometric law{{sum(lowest)}, first, R, sizes};
      for (std::size_t i = 0; i < sizes.size(); ++i) {
        law.initial[i] *= sizes[i];
        law.exits[i] = 1 / sizes[i];
        for (std::size_t j = 0; j < sizes.size(); ++j) law.steps(i, j) *= sizes[j] / sizes[i];
      }
      return matrix_geometric_count(std::move(law));
    });
  }

 private:
  [[nodiscard]] Steady solve() const {
    const std::size_t size = inner_.local.rows();
    const SparseMatrix same = SparseMatrix::identity(size);
    const Level level{inner_.local, SparseMatrix::of(inner_.up), SparseMatrix::of(inner_.down),
                      same, same};
    Steady made;
    const double tolerance = negligible * (1 - load_);
    made.G = endless(Strip::of(level, level.sojourns()), Vector(size, 1), tolerance).back;
    const Matrix returns = inner_.local + inner_.up * made.G;
    made.R = inner_.up * fundamental_matrix(returns, inner_.down.row_sums());
    made.sizes = levels_per_entry(made.R);

    // The chain on the two lowest levels, with the excursions above them taken out.
    const std::size_t lowest = boundary_.local.rows();
    Matrix both(lowest + size, lowest + size);
    both.set_block(0, 0, boundary_.local);
    both.set_block(0, lowest, boundary_.up);
    both.set_block(lowest, 0, boundary_.down);
    // Entries of G within its error may join phases that never meet.
    Matrix sure = made.G;
    for (double& chance : sure.storage()) chance = chance > tolerance ? chance : 0;
    both.set_block(lowest, lowest, inner_.local + inner_.up * sure);
    if (SparseChain::of(both).closed_classes().size() > 1) {
      throw std::invalid_argument(
          "the process has no one steady state, since its phases form several closed classes");
    }
    both.set_block(lowest, lowest, returns);
    const SparseChain chain = SparseChain::of(both);
    const Vector law = limiting_law(chain, chain.closed_classes(), {});
    made.lowest.assign(law.begin(), law.begin() + static_cast<std::ptrdiff_t>(lowest));
    made.first.assign(law.begin() + static_cast<std::ptrdiff_t>(lowest), law.end());
    const double total = sum(made.lowest) + dot(made.first, made.sizes);
    made.lowest = times(1 / total, made.lowest);
    made.first = times(1 / total, made.first);
    return made;
  }

  Blocks inner_;
  Blocks boundary_;
  double load_;
  OnUnstable on_unstable_;
  Lazy<Steady> steady_;
  Lazy<Count> level_;
};

QBD::QBD(const QBDParameters& parameters)
    : solution_(std::make_shared<const Solution>(parameters)) {}

bool QBD::is_stable() const { return solution_->is_stable(); }
Count QBD::level() const { return solution_->level(); }
LevelRates::Matrix QBD::R() const { return rows_of(solution_->steady().R); }
LevelRates::Matrix QBD::G() const { return rows_of(solution_->steady().G); }

Vector QBD::probabilities(Whole level) const {
  const std::size_t n = check_whole("level", level, 0, highest_level);
  const Solution::Steady& steady = solution_->steady();
  if (n == 0) return steady.lowest;
  Vector law = steady.first;
  std::size_t steps = n - 1;
  // A square is worth its cost only if it saves more steps than there are phases.
  Matrix power = steady.R;
  for (; steps > law.size(); steps /= 2, power = power * power) {
    if (steps % 2 == 1) law = law * power;
  }
  for (; steps > 0; --steps) law = law * power;
  return law;
}

}  // namespace qcore
