// One queue: its loss, its length, its busy period and a percentile of its sojourn time.

#include <cstdio>
#include <qcore/qcore.hpp>

int main() {
  const qcore::AccuracyMonitor monitor;
  const qcore::MG1 queue({.arrival_rate = 0.95, .service = qcore::Gamma(2.5, 0.4), .capacity = 50});

  std::printf("share lost            %.6e\n", queue.blocking_probability());
  std::printf("mean number           %.6f\n", queue.number_in_system().mean());
  std::printf("mean busy period      %.6f\n", queue.busy_period().mean());
  std::printf("99%% of sojourns under %.6f\n", queue.sojourn_time().ppf(0.99));

  if (!monitor.promise_kept()) std::puts(monitor.message().c_str());
  return monitor.promise_kept() ? 0 : 1;
}
