#include "models/common/stability.hpp"

#include <array>
#include <cstdio>

#include "qcore/errors.hpp"

namespace qcore::detail {

std::string load_text(double load) {
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), "%.10g", load);
  return text.data();
}

void refuse_unstable(double load, const std::string& condition) {
  throw UnstableQueueError("the queue is unstable: its load is " + load_text(load) + ", and " +
                           condition);
}

}  // namespace qcore::detail
