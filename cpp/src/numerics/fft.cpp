#include "numerics/fft.hpp"

#include <unsupported/Eigen/FFT>

namespace qcore::detail {

std::vector<Complex> coefficients_from_circle(const std::vector<Complex>& values) {
  if (values.size() < 2) return values;
  thread_local Eigen::FFT<double> fft;  // it keeps the twiddle factors of each size
  std::vector<Complex> coefficients;
  fft.fwd(coefficients, values);
  const double scale = 1 / static_cast<double>(values.size());
  for (Complex& coefficient : coefficients) coefficient *= scale;
  if (values.size() > 65536) fft.impl().clear();
  return coefficients;
}

}  // namespace qcore::detail
