#include "qcore/map.hpp"

#include <string>

#include "arrivals/map_statistics.hpp"
#include "numerics/numbers/sum.hpp"
#include "runtime/checks.hpp"

namespace qcore {

using namespace detail;

namespace {

constexpr std::size_t max_lag = 1'000'000'000;
constexpr std::size_t max_simulated = 1'000'000'000;

std::string row_name(std::size_t i, const std::string& matrix) {
  return "row " + std::to_string(i) + " of " + matrix;
}

enum class Diagonal { rate, outflow };

/// A square matrix of rates, row by row.
Vector checked_rates(const std::string& name, const MAP::Matrix& matrix, Diagonal diagonal) {
  const std::size_t size = matrix.size();
  if (size < 1 || size > max_phases)
    check_whole("the number of rows of " + name, size, 1, max_phases);
  Vector entries;
  entries.reserve(size * size);
  for (std::size_t i = 0; i < size; ++i) {
    if (matrix[i].size() != size)
      check_same_length(row_name(i, name), matrix[i].size(), "a column", size);
    for (std::size_t j = 0; j < size; ++j) {
      const double rate = matrix[i][j];
      if (!std::isfinite(rate)) refuse(row_name(i, name), "finite", rate, j);
      if (rate < 0 && diagonal == Diagonal::rate) refuse(row_name(i, name), "nonnegative", rate, j);
      if (rate < 0 && j != i) refuse(row_name(i, name), "nonnegative off the diagonal", rate, j);
      entries.push_back(rate);
    }
  }
  return entries;
}

/// Loose enough for rates that were stored in single precision. Only the others are used.
void check_row_sum(std::size_t i, const std::string& matrix, double total, double diagonal) {
  if (!(std::abs(total) <= 1e-6 * std::abs(diagonal)))
    refuse(row_name(i, matrix), "of sum 0", total);
}

MarkovArrivals checked_process(const MAP::Matrix& D0, const MAP::Matrix& D1) {
  const Vector silent = checked_rates("D0", D0, Diagonal::outflow);
  const Vector arriving = checked_rates("D1", D1, Diagonal::rate);
  check_same_length("D1", D1.size(), "D0", D0.size());
  for (std::size_t i = 0; i < D0.size(); ++i) {
    check_row_sum(i, "D0 + D1", sum(D0[i]) + sum(D1[i]), D0[i][i]);
  }
  return {D0.size(), silent, arriving};
}

MAP::Matrix multiplied(MAP::Matrix matrix, double factor) {
  for (Vector& row : matrix) {
    for (double& rate : row) {
      if (rate != 0 && !std::isnormal(rate * factor)) {
        refuse("factor", "such that the rates stay within the range of a double", factor);
      }
      rate *= factor;
    }
  }
  return matrix;
}

}  // namespace

struct MAP::Data {
  Matrix D0;
  Matrix D1;
  MarkovArrivals process;
};

const MarkovArrivals& MarkovArrivals::of(const MAP& map) { return map.data_->process; }

MAP::MAP(const Matrix& D0, const Matrix& D1)
    : data_(std::make_shared<const Data>(Data{D0, D1, checked_process(D0, D1)})) {}

MAP MAP::modulated(const std::vector<double>& rates, const Matrix& generator) {
  check_weights("rates", rates);
  checked_rates("generator", generator, Diagonal::outflow);
  check_same_length("generator", generator.size(), "rates", rates.size());
  Matrix silent = generator;
  Matrix arriving(rates.size(), Vector(rates.size()));
  for (std::size_t i = 0; i < rates.size(); ++i) {
    check_row_sum(i, "generator", sum(generator[i]), generator[i][i]);
    silent[i][i] -= arriving[i][i] = rates[i];
  }
  return {silent, arriving};
}

const MAP::Matrix& MAP::D0() const { return data_->D0; }
const MAP::Matrix& MAP::D1() const { return data_->D1; }
double MAP::rate() const { return data_->process.rate(); }

MAP MAP::scaled(double factor) const {
  check_positive("factor", factor);
  return {multiplied(D0(), factor), multiplied(D1(), factor)};
}

MAP operator+(const MAP& a, const MAP& b) {
  const std::size_t inner = b.D0().size();
  const std::size_t size =
      check_whole("the product of the two MAPs' states", a.D0().size() * inner, 1, max_phases);
  const auto kronecker_sum = [&](const MAP::Matrix& x, const MAP::Matrix& y) {
    MAP::Matrix both(size, std::vector<double>(size));
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = 0; j < x.size(); ++j) both[i][j * inner + i % inner] += x[i / inner][j];
      for (std::size_t j = 0; j < inner; ++j) both[i][i - i % inner + j] += y[i % inner][j];
    }
    return both;
  };
  return {kronecker_sum(a.D0(), b.D0()), kronecker_sum(a.D1(), b.D1())};
}

double MAP::autocorrelation(Whole lag) const {
  return gap_correlation(data_->process, check_whole("lags", lag, 0, max_lag));
}

double MAP::dispersion(double window) const {
  if (!(window >= 0)) refuse("window", "nonnegative", window);
  return count_dispersion(data_->process, window);
}

std::vector<double> MAP::simulate(Whole size, std::uint64_t seed) const {
  return simulate_arrivals(data_->process, check_whole("size", size, 0, max_simulated), seed);
}

}  // namespace qcore
