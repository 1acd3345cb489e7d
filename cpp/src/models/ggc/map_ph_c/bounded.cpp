// MAP/PH/c/K. The loss takes a number of products that is logarithmic in the waiting room, and the
// distributions one more pass over its places.

#include "models/common/sojourn_time.hpp"
#include "models/ggc/counts.hpp"
#include "models/ggc/map_ph_c/departures_ahead.hpp"
#include "models/ggc/map_ph_c/levels.hpp"
#include "models/ggc/map_ph_c/solver.hpp"

namespace qcore::detail::ggc {
namespace {

/// The levels with all servers busy and room to wait, between the idle ones and the full one.
struct Room {
  explicit Room(const Queue& queue)
      : levels(queue),
        sojourns(levels.all_busy.sojourns()),
        run(Strip::of(levels.all_busy, sojourns), queue.capacity - queue.servers),
        full_sojourns(levels.all_busy.from_below * levels.full().sojourns()),
        ends(balance(levels.some_idle.back(), run.whole(), full_sojourns * levels.all_busy.fall,
                     queue.slack() < 0)),
        full(ends.top.up * full_sojourns),
        busy_time(dot(ends.bottom.up, run.whole().below.time) +
                  dot(ends.top.down, run.whole().above.time) + sum(full)),
        idle(IdleLevels::with_time_above(levels, ends.bottom.down, busy_time)) {}

  Levels levels;
  Matrix sojourns;
  EqualLevels run;
  Matrix full_sojourns;  ///< after each crossing up
  EndCrossings ends;
  Vector full;  ///< the time in each state of the full level
  double busy_time;
  IdleLevels idle;
};

struct RoomLaws {
  Vector present;
  std::shared_ptr<const InvertedTime> wait;  ///< null if nobody waits
};

class BoundedPhases final : public QueueSolver {
 public:
  using QueueSolver::QueueSolver;

  double blocking_probability() const override {
    const Vector rates = room().levels.all_busy.rise.row_sums();
    return std::min(room().idle.scaled(dot(room().full, rates) / load()), 1.0);
  }
  double throughput() const override { return busy_servers() / queue().service->mean(); }

  Count number_in_system() const override { return count_beyond(laws().present, 0); }
  Count number_waiting() const override { return count_beyond(laws().present, queue().servers); }

  Time waiting_time() const override {
    return laws().wait ? Access::wrap<Time>(laws().wait) : Deterministic(0);
  }
  Time sojourn_time() const override {
    return laws().wait ? detail::sojourn_time(laws().wait, queue().service)
                       : Access::wrap<Time>(queue().service);
  }

 private:
  const Room& room() const {
    return room_.get([&] { return Room(queue()); });
  }
  const RoomLaws& laws() const {
    return laws_.get([&] { return visit_places(); });
  }

  double busy_servers() const {
    const IdleLevels& idle = room().idle;
    Sum busy = static_cast<double>(queue().servers) * idle.scaled(room().busy_time);
    for (std::size_t n = 1; n < idle.mass.size(); ++n)
      busy += static_cast<double>(n) * idle.mass[n];
    return busy.value();
  }

  RoomLaws visit_places() const {
    const Room& own = room();
    const Level& level = own.levels.all_busy;
    const std::size_t states = own.levels.servers.size();
    const double accepted = busy_servers();
    Vector present = own.idle.mass;
    present.resize(queue().capacity + 1);
    present.back() = own.idle.scaled(sum(own.full));
    Matrix found(queue().capacity - queue().servers, states);
    std::size_t places = 0;
    own.run.for_each({own.ends.bottom.up, own.ends.top.down}, [&](auto n, const Crossings& into) {
      const Vector time =
          plus(into.up * level.from_below, into.down * level.from_above) * own.sojourns;
      present[queue().servers + n] = own.idle.scaled(sum(time));
      const Vector arrivals = time * level.rise;
      for (std::size_t i = 0; i < arrivals.size(); ++i) {
        found(n, i % states) += own.idle.scaled(arrivals[i] / accepted);
      }
      if (sum(found.row(n)) > 0) places = n + 1;
    });
    if (places == 0) return {std::move(present), {}};
    return {std::move(present),
            wait_for_departures({own.idle.unwaited / accepted, found.block(0, 0, places, states)},
                                own.levels.servers, queue().service->mean())};
  }

  Lazy<Room> room_;
  Lazy<RoomLaws> laws_;
};

}  // namespace

std::shared_ptr<const Solver> map_ph_c_k(const Queue& queue) {
  return std::make_shared<const BoundedPhases>(queue);
}

}  // namespace qcore::detail::ggc
