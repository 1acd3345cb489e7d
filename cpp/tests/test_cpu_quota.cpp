#include <doctest/doctest.h>

#include <filesystem>
#include <fstream>
#include <initializer_list>
#include <random>
#include <string>
#include <utility>

#include "runtime/cpu_quota.hpp"
#include "runtime/limits.hpp"

namespace {

namespace fs = std::filesystem;
using qcore::detail::infinity;

/// The quota in a tree of these files.
double quota_with(std::initializer_list<std::pair<const char*, std::string>> files) {
  const fs::path root =
      fs::temp_directory_path() / ("qcore-cgroup-" + std::to_string(std::random_device()()));
  for (const auto& [name, text] : files) {
    fs::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text << '\n';
  }
  const double quota = qcore::detail::cpu_quota(root.string());
  fs::remove_all(root);
  return quota;
}

constexpr const char* mounts = "proc/self/mountinfo";
constexpr const char* groups = "proc/self/cgroup";
constexpr const char* unified =
    "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
    "30 22 0:26 / /sys/fs/cgroup rw,nosuid shared:4 master:1 - cgroup2 cgroup2 rw,nsdelegate";

}  // namespace

TEST_CASE("a quota of cgroup version 2 is read, and text that is none is ignored") {
  const auto quota = [](const char* text) {
    return quota_with({{mounts, unified}, {groups, "0::/"}, {"sys/fs/cgroup/cpu.max", text}});
  };
  CHECK(quota("150000 100000") == 1.5);
  CHECK(quota("1000 100000") == 0.01);
  for (const char* none : {"max 100000", "", "5000", "5000 0", "-1 100000", "lots"}) {
    CHECK(quota(none) == infinity);
  }
  CHECK(quota_with({}) == infinity);
  CHECK(quota_with({{mounts, "1 2"}, {groups, "nonsense"}}) == infinity);
}

TEST_CASE("the tightest of nested groups binds") {
  const auto quota = [](const char* outer, const char* inner) {
    return quota_with({{mounts, unified},
                       {groups, "0::/pods/one/app"},
                       {"sys/fs/cgroup/pods/cpu.max", outer},
                       {"sys/fs/cgroup/pods/other/cpu.max", "1000 100000"},
                       {"sys/fs/cgroup/pods/one/app/cpu.max", inner}});
  };
  CHECK(quota("200000 100000", "max 100000") == 2);
  CHECK(quota("200000 100000", "400000 100000") == 2);
  CHECK(quota("200000 100000", "50000 50000") == 1);
}

TEST_CASE("version 1 is found among other controllers, under a mount of the group itself") {
  const auto quota = [](const std::string& group, const char* time) {
    return quota_with(
        {{mounts,
          "31 30 0:27 / /c/unified rw - cgroup2 cgroup2 rw\n"
          "32 30 0:28 /docker/a /c/cpuset ro - cgroup cgroup rw,cpuset\n"
          "33 30 0:29 /docker/a /c/cpu\\040time ro master:9 - cgroup cgroup rw,cpu,cpuacct"},
         {groups, "5:cpuset:/docker/a\n4:cpu,cpuacct:" + group + "\n0::/"},
         {"c/cpuset/cpu.cfs_quota_us", "1000"},
         {"c/cpuset/cpu.cfs_period_us", "100000"},
         {"c/cpu time/cpu.cfs_quota_us", time},
         {"c/cpu time/cpu.cfs_period_us", "100000"},
         {"c/cpu time/job/cpu.cfs_quota_us", "200000"},
         {"c/cpu time/job/cpu.cfs_period_us", "100000"}});
  };
  CHECK(quota("/docker/a", "300000") == 3);
  CHECK(quota("/docker/a", "-1") == infinity);
  CHECK(quota("/docker/a/job", "300000") == 2);
  CHECK(quota("/docker/ab", "300000") == infinity);
}
