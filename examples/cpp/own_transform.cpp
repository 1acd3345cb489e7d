// Inverting a transform of your own: the M/M/1 busy period, whose density is known in closed form.

#include <cmath>
#include <complex>
#include <cstdio>
#include <qcore/qcore.hpp>
#include <vector>

namespace {

constexpr double arrival_rate = 0.8;  // the service rate is 1

std::complex<double> busy_period(std::complex<double> s) {
  const std::complex<double> sum = s + 1.0 + arrival_rate;
  return 2.0 / (sum + sum * std::sqrt(1.0 - 4 * arrival_rate / (sum * sum)));
}

/// exp(-(1 + a) t) I_1(2 sqrt(a) t) / (sqrt(a) t), by the series of the Bessel function.
double density(double t) {
  double sum = 0;
  double term = std::exp(-(1 + arrival_rate) * t);
  for (int k = 1; k < 200; ++k) {
    sum += term;
    term *= arrival_rate * t * t / (k * (k + 1));
  }
  return sum;
}

}  // namespace

int main() {
  const std::vector<double> times = {0, 0.5, 5, 50};
  const std::vector<qcore::Estimate> found = qcore::invert_laplace(busy_period, times);

  bool agree = true;
  for (std::size_t i = 0; i < times.size(); ++i) {
    std::printf("t = %4.1f  density %.10f +- %.0e  closed form %.10f\n", times[i], found[i].value,
                found[i].error, density(times[i]));
    agree = agree && std::abs(found[i].value - density(times[i])) < 1e-9;
  }
  return agree ? 0 : 1;
}
