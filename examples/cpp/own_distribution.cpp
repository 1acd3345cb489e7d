// A service time of your own, given by its survival function.

#include <cmath>
#include <cstdio>
#include <qcore/qcore.hpp>

int main() {
  // The Lomax distribution with shape 4 and scale 3: mean 1 and second moment 3.
  const qcore::Custom service({.sf = [](double t) { return std::pow(1 + t / 3, -4); }});
  const qcore::MG1 queue({.arrival_rate = 0.8, .service = service});

  const qcore::Time wait = queue.waiting_time();
  const double pollaczek_khinchine = 0.8 * 3 / (2 * (1 - 0.8));
  std::printf("mean wait %.9f, by formula %.9f\n", wait.mean(), pollaczek_khinchine);
  std::printf("P(wait > 50) = %.6e\n", wait.sf(50));
  return std::abs(wait.mean() / pollaczek_khinchine - 1) < 1e-9 ? 0 : 1;
}
