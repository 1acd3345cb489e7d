#include "numerics/quadrature/chebyshev.hpp"
#include "numerics/quadrature/gauss.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace qcore::detail {
namespace {

constexpr std::size_t node_count = Chebyshev::points;
constexpr std::size_t top_degree = node_count - 1;
/// The first node of an interval that starts at zero, as a share of its width.
constexpr double near_zero = 0x1p-100;

struct Basis {
  std::array<double, node_count> share;  ///< of the width, from the low end to each node
  std::array<std::array<double, node_count>, node_count> to_terms;  ///< [node][degree]
};

const Basis& basis() {
  static const Basis table = [] {
    // cos(pi steps / degree), as the sine of an angle that is reduced before it is rounded.
    const auto cosine = [](std::size_t steps) {
      const double folded = std::abs(std::remainder(static_cast<double>(steps), 2.0 * top_degree));
      return std::sin(std::numbers::pi * (0.5 * top_degree - folded) / top_degree);
    };
    const auto halved_at_ends = [](std::size_t i) { return i % top_degree == 0 ? 0.5 : 1.0; };
    Basis made{};
    for (std::size_t i = 0; i < node_count; ++i) {
      const double half = std::sin(std::numbers::pi / 2 * static_cast<double>(i) / top_degree);
      made.share[i] = 3 * i < top_degree ? half * half : (1 - cosine(i)) / 2;
      for (std::size_t k = 0; k < node_count; ++k) {
        made.to_terms[i][k] =
            cosine(k * (top_degree - i)) * halved_at_ends(i) * halved_at_ends(k) * 2 / top_degree;
      }
    }
    return made;
  }();
  return table;
}

}  // namespace

void Chebyshev::nodes(Interval interval, std::span<double> out) {
  const auto [low, high] = interval;
  const double last = std::nextafter(high, low);
  const double first = low == 0 ? std::max(high * near_zero, 1e-307) : std::nextafter(low, last);
  const auto& share = basis().share;
  for (std::size_t i = 0; i < node_count; ++i) {
    out[i] = std::min(std::max(low + (high - low) * share[i], first), last);
  }
}

Chebyshev::Chebyshev(Interval interval, std::span<const double> values)
    : interval_(interval), size_(node_count) {
  // Rounding then scales with the function's variation, and a constant is exact.
  const double centre = values[node_count / 2];
  const auto& to_terms = basis().to_terms;
  std::array<double, node_count> sums{};
  for (std::size_t i = 0; i < node_count; ++i) {
    const double change = values[i] - centre;
    for (std::size_t k = 0; k < node_count; ++k) sums[k] += to_terms[i][k] * change;
  }
  std::ranges::copy(sums, terms_.begin());
  terms_[0] += centre;
}

double Chebyshev::at_local(double v) const {
  double last = 0;
  double before = 0;
  for (std::size_t k = size_; k-- > 1;) {
    before = std::exchange(last, (terms_[k] - before) + 2 * v * last);
  }
  return (terms_[0] - before) + v * last;
}

double Chebyshev::at_low() const {
  double value = 0;
  for (std::size_t k = size_; k-- > 0;) value = terms_[k] - value;
  return value;
}

double Chebyshev::at_high() const {
  double value = 0;
  for (std::size_t k = size_; k-- > 0;) value += terms_[k];
  return value;
}

GaussRule::Row Chebyshev::at_gauss_nodes(Interval part) const {
  // Nodes are placed in local terms, since a narrow interval holds few doubles.
  const double start = local(part.low);
  const double half = (part.high - part.low) / (high() - low());
  GaussRule::Row v = gauss_rule().node;
  for (double& node : v) node = start + half * (1 + node);
  GaussRule::Row last{};
  GaussRule::Row before{};
  for (std::size_t k = size_; k-- > 1;) {
    for (std::size_t i = 0; i < v.size(); ++i) {
      before[i] = std::exchange(last[i], (terms_[k] - before[i]) + 2 * v[i] * last[i]);
    }
  }
  for (std::size_t i = 0; i < v.size(); ++i) last[i] = (terms_[0] - before[i]) + v[i] * last[i];
  return last;
}

double Chebyshev::mean() const {
  double value = 0;
  for (std::size_t k = 0; k < size_; k += 2) value += terms_[k] / (1 - static_cast<double>(k * k));
  return value;
}

double Chebyshev::size_from(std::size_t degree) const {
  return std::max(
      {std::abs(terms_[degree]), std::abs(terms_[degree + 1]), std::abs(terms_[degree + 2])});
}

Chebyshev Chebyshev::derivative(double factor) const {
  Chebyshev result(interval_, 0.0);
  const double scale = 2 * (factor / interval_.half_width());
  result.size_ = std::max<std::size_t>(size_ - 1, 1);
  for (std::size_t k = size_; k-- > 1;) {
    const double later = k + 1 < size_ ? result.terms_[k + 1] : 0;
    result.terms_[k - 1] = later + scale * static_cast<double>(k) * terms_[k];
  }
  result.terms_[0] /= 2;
  return result;
}

Chebyshev Chebyshev::integral() const {
  Chebyshev result(interval_, 0.0);
  result.size_ = size_ + 1;
  const double half = interval_.half_width();
  for (std::size_t k = 1; k <= size_; ++k) {
    const double before = k == 1 ? 2 * terms_[0] : terms_[k - 1];
    const double after = k + 1 < size_ ? terms_[k + 1] : 0;
    result.terms_[k] = (before - after) * half / static_cast<double>(2 * k);
  }
  result.terms_[0] = -result.at_low();
  return result;
}

Chebyshev Chebyshev::scaled(double factor) const {
  Chebyshev result = *this;
  for (double& term : result.terms_) term *= factor;
  return result;
}

Chebyshev& Chebyshev::operator+=(const Chebyshev& other) {
  size_ = std::max(size_, other.size_);
  for (std::size_t k = 0; k < size_; ++k) terms_[k] += other.terms_[k];
  return *this;
}

void Chebyshev::add_line(double at_low, double at_high) {
  size_ = std::max<std::size_t>(size_, 2);
  terms_[0] += (at_high + at_low) / 2;
  terms_[1] += (at_high - at_low) / 2;
}

void Chebyshev::chop(double floor) {
  while (size_ > 1 && std::abs(terms_[size_ - 1]) <= floor) terms_[--size_] = 0;
}

}  // namespace qcore::detail
