#include <doctest/doctest.h>

#include <array>
#include <thread>
#include <vector>

#include "models/mg1/lanes/group.hpp"
#include "models/mg1/solver.hpp"
#include "qcore/qcore.hpp"

using namespace qcore;

namespace {

std::vector<MG1> unlike_models(int capacity) {
  const std::array<Distribution, 3> times{Gamma(2.5, 0.4), Lognormal(-0.5, 1), Deterministic(1)};
  const std::array<Batch, 4> batches{Batch(1), Batch(2), Geometric(1.5), {{1, 0.5}, {3, 0.5}}};
  std::vector<MG1> models;
  for (int i = 0; i < 11; ++i) {
    MG1Parameters own{0.1 * (i + 1), times[i % 3], capacity, batches[i % 4]};
    if (i % 5 == 1) own.vacation = SingleVacation(times[i % 2]);
    if (i % 5 > 2) own.vacation = MultipleVacations(times[i % 2], {1 + 7 * i % capacity});
    models.emplace_back(own);
  }
  return models;
}

std::array<double, 4> results(const MG1& model) {
  return {model.blocking_probability(), model.number_in_system().mean(),
          model.waiting_time().mean(), model.busy_period().moment(3)};
}

}  // namespace

TEST_CASE("threads that share a group's solves get the bits of each model alone") {
  for (const int capacity : {1, 2, 7, 30, 31, 50, 90, 128}) {
    const std::vector<MG1> alone = unlike_models(capacity);
    std::vector<MG1Parameters> parameters;
    for (const MG1& model : alone) parameters.push_back(model.parameters());
    const std::vector<MG1> grouped = detail::grouped_models(parameters);
    std::vector<std::array<double, 4>> found(grouped.size());
    std::vector<std::thread> threads;
    threads.reserve(grouped.size());
    for (std::size_t i = 0; i < grouped.size(); ++i) {
      threads.emplace_back([&, i] { found[i] = results(grouped[i]); });
    }
    for (std::thread& thread : threads) thread.join();
    for (std::size_t i = 0; i < alone.size(); ++i) CHECK(found[i] == results(alone[i]));
  }
}

TEST_CASE("the lanes agree with the general recursion") {
  for (const MG1& model : unlike_models(23)) {
    const detail::Queue queue = detail::queue_of(model.parameters());
    const detail::Balance general = detail::Cycle(queue, detail::Idle::of(queue), 23).balance(23);
    const detail::Balance shared = detail::in_lanes::balance(queue).value();
    CHECK((shared.served / general.served).value() == doctest::Approx(1).epsilon(1e-13));
    CHECK((shared.lost / general.lost).value() == doctest::Approx(1).epsilon(1e-13));
  }
}
