#pragma once

#include <optional>
#include <vector>

#include "qcore/distributions.hpp"
#include "qcore/model.hpp"

namespace qcore {

/// Each vector has an entry for each class, the highest first.
struct PriorityMG1Parameters {
  std::vector<double> arrival_rates;
  std::vector<Distribution> services;
  /// Whether an arrival interrupts the service of a lower class, which later resumes.
  bool preemptive = false;
  OnUnstable on_unstable = OnUnstable::raise;
};

/// One server and several Poisson streams. The server takes the highest class that is present, and
/// each class in order of arrival.
///
/// Its own times and shares are those of all customers together. Numbers of customers are offered
/// only by class: the whole queue's throw `NotImplementedError`.
class PriorityMG1 : public Model {
 public:
  explicit PriorityMG1(PriorityMG1Parameters parameters);

  [[nodiscard]] const PriorityMG1Parameters& parameters() const;

  /// The results of each class. A wait ends when service first starts, so an interrupted customer
  /// is in the system but not among those waiting. A class has a steady state if it and those above
  /// it have a load under 1.
  [[nodiscard]] const std::vector<Model>& classes() const;

  /// A row for each class.
  // NOLINTNEXTLINE(bugprone-derived-method-shadowing-base-method)
  [[nodiscard]] std::vector<Summary> summary(std::optional<double> within = {}) const;

 private:
  friend struct detail::ModelAccess;
  using Model::Model;
};

struct PriorityMMcParameters {
  std::vector<double> arrival_rates;  ///< of each class, the highest first
  double service_rate;                ///< of one server, for every class
  Whole servers;
  OnUnstable on_unstable = OnUnstable::raise;
};

/// Several exponential servers and several Poisson streams. A free server takes the highest class
/// that waits, and no service is interrupted.
///
/// Its own results are those of all customers together.
class PriorityMMc : public Model {
 public:
  explicit PriorityMMc(PriorityMMcParameters parameters);

  [[nodiscard]] const PriorityMMcParameters& parameters() const;

  /// The results of each class. A class has a steady state if it and those above it have a load
  /// under the number of servers. With several servers, its number in the system has only a mean.
  [[nodiscard]] const std::vector<Model>& classes() const;

  /// A row for each class.
  // NOLINTNEXTLINE(bugprone-derived-method-shadowing-base-method)
  [[nodiscard]] std::vector<Summary> summary(std::optional<double> within = {}) const;

 private:
  friend struct detail::ModelAccess;
  using Model::Model;
};

}  // namespace qcore
