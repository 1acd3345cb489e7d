#include "models/common/stability.hpp"

#include "qcore/errors.hpp"
#include "runtime/checks.hpp"

namespace qcore::detail {

std::string load_text(double load) { return to_text(load, 10); }

void refuse_unstable(double load, const std::string& condition) {
  throw UnstableQueueError("the queue is unstable: its load is " + load_text(load) + ", and " +
                           condition);
}

}  // namespace qcore::detail
