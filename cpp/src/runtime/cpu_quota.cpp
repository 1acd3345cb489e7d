// A container's CPU limit is a quota of time, which leaves every core in the affinity mask. The
// files are those of cgroups(7) and proc(5). A group is also bound by every group above it.

#include "runtime/cpu_quota.hpp"

#include <algorithm>
#include <fstream>
#include <optional>
#include <sstream>
#include <vector>

#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

enum class CgroupVersion { one, two };

struct CgroupMount {
  CgroupVersion version;
  std::string group;  ///< the group that is seen at `folder`
  std::string folder;
};

bool lists_cpu(const std::string& controllers) {
  return ("," + controllers + ",").find(",cpu,") != std::string::npos;
}

/// The kernel writes a space or a backslash in a path as a backslash and three octal digits.
std::string unescaped(std::string path) {
  for (std::size_t i = 0; i + 3 < path.size(); ++i) {
    if (path[i] != '\\') continue;
    const int code = 64 * (path[i + 1] - '0') + 8 * (path[i + 2] - '0') + (path[i + 3] - '0');
    path.replace(i, 4, 1, static_cast<char>(code));
  }
  return path;
}

/// Lines read "id parent device group folder options... - type source controllers".
std::vector<CgroupMount> cpu_mounts(const std::string& mountinfo) {
  std::vector<CgroupMount> mounts;
  std::ifstream file(mountinfo);
  for (std::string line; std::getline(file, line);) {
    std::istringstream fields(line);
    std::string skipped;
    std::string group;
    std::string folder;
    std::string type;
    fields >> skipped >> skipped >> skipped >> group >> folder;
    while (fields >> skipped && skipped != "-") continue;
    fields >> type;
    if (type == "cgroup2") {
      mounts.push_back({CgroupVersion::two, unescaped(group), unescaped(folder)});
    } else if (type == "cgroup" && lists_cpu(line.substr(line.rfind(' ') + 1))) {
      mounts.push_back({CgroupVersion::one, unescaped(group), unescaped(folder)});
    }
  }
  return mounts;
}

/// Lines read "id:controllers:group". Version 2 names no controllers.
std::optional<std::string> own_group(const std::string& cgroup, CgroupVersion version) {
  std::ifstream file(cgroup);
  std::string id;
  std::string controllers;
  std::string group;
  while (std::getline(file, id, ':') && std::getline(file, controllers, ':') &&
         std::getline(file, group)) {
    if (version == CgroupVersion::two ? controllers.empty() : lists_cpu(controllers)) return group;
  }
  return std::nullopt;
}

/// The path from the mount's folder to `group`, if the mount shows it.
std::optional<std::string> path_within(const CgroupMount& mount, const std::string& group) {
  if (!group.starts_with('/')) return std::nullopt;
  // In a cgroup namespace, a group outside the mount begins with "/..".
  if (mount.group == "/") return group.starts_with("/..") ? std::nullopt : std::optional(group);
  if (!(group + "/").starts_with(mount.group + "/")) return std::nullopt;
  return group.substr(mount.group.size());
}

/// No quota is written "max" in version 2, and -1 in version 1.
double quota_of_group(const std::string& folder, CgroupVersion version) {
  long long quota = 0;
  long long period = 0;
  if (version == CgroupVersion::two) {
    std::ifstream(folder + "/cpu.max") >> quota >> period;
  } else {
    std::ifstream(folder + "/cpu.cfs_quota_us") >> quota;
    std::ifstream(folder + "/cpu.cfs_period_us") >> period;
  }
  if (quota <= 0 || period <= 0) return infinity;
  return static_cast<double>(quota) / static_cast<double>(period);
}

}  // namespace

double cpu_quota(const std::string& root) {
  double least = infinity;
  for (const CgroupMount& mount : cpu_mounts(root + "/proc/self/mountinfo")) {
    const auto group = own_group(root + "/proc/self/cgroup", mount.version);
    const auto path = group ? path_within(mount, *group) : std::nullopt;
    if (!path) continue;
    const std::string top = root + mount.folder;
    for (std::string folder = top + *path;; folder.erase(folder.rfind('/'))) {
      least = std::min(least, quota_of_group(folder, mount.version));
      if (folder.size() <= top.size()) break;
    }
  }
  return least;
}

}  // namespace qcore::detail
