#pragma once

#include <string>

namespace qcore::detail {

/// How many processors' worth of time Linux's control groups allow this process, or infinity if
/// they set no quota. `root` is put before every path that is read.
[[nodiscard]] double cpu_quota(const std::string& root = "");

}  // namespace qcore::detail
