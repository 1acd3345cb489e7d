// The incomplete gamma function over its leading factor, by Temme's uniform expansion in the form
// of Gil, Segura and Temme, "Efficient and accurate algorithms for the computation and inversion
// of the incomplete gamma function ratios":
//
//   Q(x, y) x! / (y^x exp(-y)) = (1 + b_1 / x) sqrt(pi x / 2) erfcx(eta sqrt(x / 2)) + sum b_m
//   eta^m,
//
// with mu = y / x - 1, eta^2 / 2 = mu - log(1 + mu), and b_m = d_(m+1) + (m + 2) b_(m+2) / x.
// Its cost does not depend on x. The rules of kernels.cpp hold here too.
// NOLINTBEGIN(modernize-avoid-c-arrays)

#include "numerics/simd/gamma_kernels.hpp"

#include <cmath>

#include "numerics/simd/instruction_set.hpp"
#include "numerics/simd/pack.hpp"

namespace qcore::detail::QCORE_ISA {
namespace {

constexpr std::size_t temme_terms = 26;
constexpr std::size_t atanh_terms = 18;

struct Coefficients {
  double temme[temme_terms + 1];  ///< d_n, of eta^n in eta / mu
  double atanh[atanh_terms];      ///< of u^2n in (atanh(u) - u) / u^3
};

constexpr Coefficients coefficients = [] {
  // The series of mu in eta solves mu mu' = eta (1 + mu).
  double mu[temme_terms + 2] = {0, 1};
  for (std::size_t n = 2; n <= temme_terms + 1; ++n) {
    double rest = mu[n - 1];
    for (std::size_t j = 2; j < n; ++j) rest -= static_cast<double>(j) * mu[j] * mu[n + 1 - j];
    mu[n] = rest / static_cast<double>(n + 1);
  }
  Coefficients made{{1}, {}};
  for (std::size_t n = 1; n <= temme_terms; ++n) {
    for (std::size_t j = 1; j <= n; ++j) made.temme[n] -= mu[j + 1] * made.temme[n - j];
  }
  for (std::size_t n = 0; n < atanh_terms; ++n) made.atanh[n] = 1 / static_cast<double>(2 * n + 3);
  return made;
}();

/// (1 + 2z) erfcx(z) in powers of (z - 3.75) / (z + 3.75), the variable of Shepherd and
/// Laframboise. From mpmath's `chebyfit`, with an error of 2e-16 for all z >= 0.
constexpr double scaled_erfc[] = {
    1.2375126308378275,      -0.14024059858554522,   0.0035854154854663067,
    0.08227673848999159,     -0.10880393014193915,   0.09230432116435616,
    -0.058693398584491845,   0.028362277371370044,   -0.00974657962081509,
    0.0017556261692276722,   0.0002937140877722768,  -0.0002901553656394713,
    5.164737123871841e-05,   2.238759272534765e-05,  -1.1439615260076016e-05,
    -9.792975290997694e-07,  1.7438577411360041e-06, -5.081691181174304e-08,
    -2.499653803741214e-07,  1.8778501156489736e-08, 3.256499083801622e-08,
    -1.9527901629790167e-09, -2.7293941332594082e-09};

inline Pack square_root(Pack pack) {
  double part[width];
  store(part, pack);
  for (double& value : part) value = std::sqrt(value);
  return load(part);
}

/// Horner's rule on several packs in turn, which hides its latency.
template <std::size_t count, std::size_t size>
inline void horner(const double (&terms)[size], const Pack (&at)[count], Pack (&value)[count]) {
  for (Pack& start : value) start = splat(terms[size - 1]);
  for (std::size_t k = size - 1; k-- > 0;) {
    for (std::size_t p = 0; p < count; ++p) value[p] = fused(value[p], at[p], splat(terms[k]));
  }
}

template <std::size_t count>
inline void ratios_of(const double* sizes, const double* means, double sign, double* out) {
  Pack u[count], square[count], series[count];
  for (std::size_t p = 0; p < count; ++p) {
    const Pack x = load(sizes + p * width), y = load(means + p * width);
    u[p] = (y - x) / (y + x);
    square[p] = u[p] * u[p];
  }
  horner(coefficients.atanh, square, series);
  Pack inverse[count], eta[count], root[count], z[count], scale[count], t[count], erfcx[count];
  for (std::size_t p = 0; p < count; ++p) {
    const Pack x = load(sizes + p * width), y = load(means + p * width);
    inverse[p] = 1 / x;
    // As log(1 + mu) = 2 atanh(u), eta^2 = 2 u^2 (2 + mu - 2 u series), in which nothing cancels.
    eta[p] = u[p] * square_root(2 * fused(-2 * u[p], series[p], (y + x) * inverse[p]));
    root[p] = square_root(x / 2);
    z[p] = sign * eta[p] * root[p];
    const Pack size = z[p] < Pack{} ? -z[p] : z[p];
    const Pack both = 1 / ((size + 3.75) * (1 + 2 * size));
    t[p] = (size - 3.75) * (1 + 2 * size) * both;
    scale[p] = (size + 3.75) * both;
  }
  horner(scaled_erfc, t, erfcx);
  Pack b[2][count] = {}, sum[count] = {};
  for (std::size_t m = temme_terms; m > 0; m -= 2) {
    for (std::size_t p = 0; p < count; ++p) {
      const double order = static_cast<double>(m);
      b[1][p] = fused((order + 1) * inverse[p], b[1][p], splat(coefficients.temme[m]));
      b[0][p] = fused(order * inverse[p], b[0][p], splat(coefficients.temme[m - 1]));
      sum[p] = fused(fused(sum[p], eta[p], b[1][p]), eta[p], b[0][p]);
    }
  }
  for (std::size_t p = 0; p < count; ++p) {
    const Pack right = erfcx[p] * scale[p];
    const Pack tail = z[p] < Pack{} ? 2 * exp(z[p] * z[p]) - right : right;
    const Pack factor = fused(b[1][p], inverse[p], splat(1)) * root[p] * 1.772453850905516;
    store(out + p * width, fused(factor, tail, sign * sum[p]));
  }
}

void tail_ratios(const double* x, const double* y, double sign, double* out, std::size_t size) {
  constexpr std::size_t count = width == 8 ? 2 : 4;
  for (std::size_t i = 0; i < size; i += count * width) {
    ratios_of<count>(x + i, y + i, sign, out + i);
  }
}

double tail_ratio(double x, double y, double sign) {
  double sizes[width], means[width], out[width];
  store(sizes, splat(x));
  store(means, splat(y));
  ratios_of<1>(sizes, means, sign, out);
  return out[0];
}

constexpr GammaKernels table{tail_ratios, tail_ratio};

}  // namespace
}  // namespace qcore::detail::QCORE_ISA

namespace qcore::detail {

template <>
const GammaKernels& compiled_kernels<GammaKernels, InstructionSet::QCORE_ISA>() {
  return QCORE_ISA::table;
}

}  // namespace qcore::detail

// NOLINTEND(modernize-avoid-c-arrays)
