// A monitor in this program must hear of the calls made in a plugin, whose path is the argument.

#include <dlfcn.h>

#include <cstdio>
#include <string>
#include <thread>

#include "qcore/accuracy.hpp"

namespace {

bool expect(bool holds, const char* claim) {
  if (!holds) std::printf("failed: %s\n", claim);
  return holds;
}

bool monitor_hears_plugin(const char* path) {
  const qcore::AccuracyMonitor monitor;
  void* plugin = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (plugin == nullptr) return expect(false, dlerror());
  const auto step_at = reinterpret_cast<double (*)(double)>(dlsym(plugin, "step_at"));

  step_at(3);
  bool holds = expect(monitor.promise_kept() && monitor.error() > 0, "an estimate arrives");
  std::thread([&] {
    const qcore::AccuracyMonitor other;
    step_at(1);
    holds &= expect(!other.promise_kept(), "a miss reaches the monitor of its thread");
  }).join();
  holds &= expect(monitor.promise_kept(), "a miss reaches no other thread");
  step_at(1);
  dlclose(plugin);
  return holds && expect(monitor.message().find("jump") != std::string::npos,
                         "the cause outlives the plugin");
}

}  // namespace

int main(int count, char** arguments) {
  // The second round loads the plugin anew.
  return count == 2 && monitor_hears_plugin(arguments[1]) && monitor_hears_plugin(arguments[1]) ? 0
                                                                                                : 1;
}
