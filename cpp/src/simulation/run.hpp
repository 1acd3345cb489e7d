#pragma once

// A whole experiment: independent parts on threads, and their sections, which give the intervals.

#include "simulation/diagnosis.hpp"
#include "simulation/system.hpp"

namespace qcore::detail::simulation {

struct Run {
  /// It checks the options, runs the system, and warns if the run is too short.
  Run(System given, const SimulationOptions& given_options);
  /// The same customers and sections, by `Engine`.
  Run(const Run& first, std::in_place_t again);

  /// Whether a steady state can exist. A log or a day always has its results.
  [[nodiscard]] static bool is_stable(const System& system);

  /// This run, or the same again if it has not followed the numbers present and waiting.
  [[nodiscard]] const Run& with_numbers() const;
  [[nodiscard]] Trace trace(std::size_t points, std::optional<double> duration) const;

  System system;
  SimulationOptions options;
  /// In order of time within each part. Each has a window for each period and place.
  std::vector<std::vector<Window>> sections;
  /// Into how many runs of sections they can be cut that hardly depend on one another. It is a
  /// power of two.
  std::size_t groups = 1;
  std::optional<Diagnosis> diagnosis;  ///< of a steady run

 private:
  bool is_again_ = false;
  Lazy<std::shared_ptr<const Run>> again_;
};

}  // namespace qcore::detail::simulation
