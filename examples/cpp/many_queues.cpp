// Many queues in one call, which uses the vector kernels and the threads.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <qcore/qcore.hpp>
#include <string>
#include <vector>

int main() {
  constexpr int capacity = 20;
  const qcore::Exponential service({.mean = 1});
  std::vector<qcore::MG1> queues;
  for (int i = 0; i < 100'000; ++i) {
    const double rate = 0.1 + 8e-6 * i;
    queues.push_back(qcore::MG1({.arrival_rate = rate, .service = service, .capacity = capacity}));
  }

  const std::vector<qcore::Flows> flows = qcore::flows(queues);

  // Exponential service has a closed form to compare with.
  double worst = 0;
  for (std::size_t i = 0; i < queues.size(); ++i) {
    const double load = queues[i].load();
    const double exact = (1 - load) * std::pow(load, capacity) / (1 - std::pow(load, capacity + 1));
    worst = std::max(worst, std::abs(flows[i].blocking_probability / exact - 1));
  }
  std::printf("%zu queues on %d threads with %s kernels: largest relative error %.1e\n",
              flows.size(), qcore::get_num_threads(), std::string(qcore::simd_level()).c_str(),
              worst);
  return worst < 1e-10 ? 0 : 1;
}
