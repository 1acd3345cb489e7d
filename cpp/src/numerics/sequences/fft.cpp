#include "numerics/sequences/fft.hpp"

#include <unsupported/Eigen/FFT>

namespace qcore::detail {
namespace {

/// Each thread keeps the twiddle factors of each size, up to this one.
constexpr std::size_t longest_kept = 65536;

Eigen::FFT<double>& thread_fft() {
  thread_local Eigen::FFT<double> fft({}, Eigen::FFT<double>::HalfSpectrum);
  return fft;
}

void release(std::size_t size) {
  if (size > longest_kept) thread_fft().impl().clear();
}

}  // namespace

std::vector<Complex> coefficients_from_circle(const std::vector<Complex>& values) {
  if (values.size() < 2) return values;
  std::vector<Complex> coefficients;
  thread_fft().fwd(coefficients, values);
  const double scale = 1 / static_cast<double>(values.size());
  for (Complex& coefficient : coefficients) coefficient *= scale;
  release(values.size());
  return coefficients;
}

std::vector<double> real_coefficients_from_circle(std::vector<Complex> values) {
  for (Complex& value : values) value = std::conj(value);
  std::vector<double> coefficients;
  thread_fft().inv(coefficients, values);
  release(coefficients.size());
  return coefficients;
}

std::vector<Complex> values_on_circle(const std::vector<double>& coefficients) {
  std::vector<Complex> values;
  thread_fft().fwd(values, coefficients);
  release(coefficients.size());
  for (Complex& value : values) value = std::conj(value);
  return values;
}

}  // namespace qcore::detail
