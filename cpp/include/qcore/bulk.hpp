#pragma once

#include <optional>

#include "qcore/classes.hpp"
#include "qcore/model.hpp"

namespace qcore {

struct BulkMG1Parameters {
  double arrival_rate;
  ServiceTimes service;
  Whole max_batch;
  Whole min_batch = 1;  ///< a free server starts when this many are waiting
  /// It also starts once it has been free, with somebody waiting, for this long.
  std::optional<double> batch_timeout{};
  Whole waiting_room = unbounded;  ///< without the customers in service
  OnUnstable on_unstable = OnUnstable::raise;
};

/// One server, who takes up to `max_batch` customers at once, in order of arrival. They leave
/// together.
///
/// The load is the arrival rate times a full batch's mean time over `max_batch`.
class BulkMG1 : public Model {
 public:
  explicit BulkMG1(BulkMG1Parameters parameters);

  [[nodiscard]] const BulkMG1Parameters& parameters() const;

  /// The customers in a typical batch.
  [[nodiscard]] Count batch_size() const;

 private:
  friend struct detail::ModelAccess;
  using Model::Model;
};

}  // namespace qcore
