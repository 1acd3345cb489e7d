// GI/G/1 where a law has a density.

#include "models/common/sojourn_time.hpp"
#include "models/ggc/gi_g_1/pollaczek_count.hpp"
#include "models/ggc/gi_g_1/refinement.hpp"
#include "models/ggc/gi_g_1/solver.hpp"
#include "variables/count_table.hpp"

namespace qcore::detail::ggc {
namespace {

constexpr const char* rough_laws =
    "Pollaczek's integral did not converge, as happens at or near a kink or a jump; with both laws "
    "as samples rounded to one unit, the result is exact";

/// The waits from ever higher cutoffs of the integral.
class PollaczekLevels {
 public:
  explicit PollaczekLevels(const Queue& queue)
      : step_(std::make_shared<const Increment>(queue.service, queue.gaps)),
        kernel_([this](Complex z) { return Spectrum::Sample{step_->kernel(step_->at(z))}; },
                step_->plan(sampling_tolerance(tolerance()))) {}

  [[nodiscard]] double tolerance() const { return step_->regularity().tolerance; }

  [[nodiscard]] const Approximation& wait(std::size_t index) const {
    return waits_.get(index, [&] {
      std::optional<Spectrum::Level> level = kernel_.level(index);
      if (!level) return Approximation{};
      report_absolute_error(10 * step_->first_panel_error(), tolerance(),
                            "a law's tail is so heavy that its mean is barely finite");
      const bool is_complete = level->is_complete;
      const bool misses_resonance =
          level->panels.back().interval.high < 3 * step_->resonance().frequency;
      const auto law = std::make_shared<const PollaczekWait>(step_, std::move(*level));
      return Approximation{law, is_complete, misses_resonance ? step_->resonance().amplitude : 0,
                           [law](std::size_t order) { return law->moment_estimate(order).error; }};
    });
  }

  /// A count has its own integral, and so its own levels.
  [[nodiscard]] Approximation count(std::size_t index, bool with_server) const {
    std::size_t known = 0;
    while (known < index && wait(known + 1).law) ++known;
    const Approximation& finest = wait(known);
    if (known < index && !finest.is_exact) return {};
    const auto& chances = chances_.get(index, [&] {
      return TailsOfNumber::at_level(std::static_pointer_cast<const PollaczekWait>(finest.law),
                                     index);
    });
    if (!chances) return {};
    return {pollaczek_count(chances, with_server), finest.is_exact && chances->is_complete()};
  }

 private:
  std::shared_ptr<const Increment> step_;
  Spectrum kernel_;
  Cache<std::size_t, Approximation> waits_;
  Cache<std::size_t, std::shared_ptr<const TailsOfNumber>> chances_;
};

class PollaczekSolver final : public QueueSolver {
 public:
  using QueueSolver::QueueSolver;

  Count number_in_system() const override { return count(true); }
  Count number_waiting() const override { return count(false); }

  Time waiting_time() const override {
    const auto at = [levels = levels()](std::size_t index) { return levels->wait(index); };
    return refined_time({at, levels()->tolerance(), rough_laws, queue().service->mean()});
  }

  Time sojourn_time() const override {
    const auto at = [levels = levels(), service = queue().service](std::size_t index) {
      Approximation stay = levels->wait(index);
      if (!stay.law) return stay;
      const auto wait = std::static_pointer_cast<const InvertedTime>(stay.law);
      stay.law = Access::share<Law>(detail::sojourn_time(wait, service));
      return stay;
    };
    return refined_time({at, levels()->tolerance(), rough_laws, queue().service->mean()});
  }

 private:
  const std::shared_ptr<const PollaczekLevels>& levels() const {
    return levels_.get([&] { return std::make_shared<const PollaczekLevels>(queue()); });
  }

  Count count(bool with_server) const {
    if (queue().rate == 0) return constant_count(0);
    const auto at = [levels = levels(), with_server](std::size_t index) {
      return levels->count(index, with_server);
    };
    return refined_count({at, levels()->tolerance(), rough_laws});
  }

  Lazy<std::shared_ptr<const PollaczekLevels>> levels_;
};

}  // namespace

std::shared_ptr<const Solver> gi_g_1_by_pollaczek(const Queue& queue) {
  return std::make_shared<const PollaczekSolver>(queue);
}

}  // namespace qcore::detail::ggc
