#pragma once

#include <utility>

namespace qcore::detail {

/// While it lives, each law made on this thread is meant for one model. Such a law does without the
/// tables that only many models would repay.
class SingleUse {
 public:
  explicit SingleUse(bool single) : outer_(std::exchange(flag(), single)) {}
  ~SingleUse() { flag() = outer_; }
  SingleUse(const SingleUse&) = delete;
  SingleUse& operator=(const SingleUse&) = delete;

  [[nodiscard]] static bool in_force() { return flag(); }

 private:
  static bool& flag() {
    thread_local bool single = false;
    return single;
  }

  bool outer_;
};

}  // namespace qcore::detail
