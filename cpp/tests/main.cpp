#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <cstdio>
#include <cstdlib>

#include "qcore/threads.hpp"

int main(int argc, char** argv) {
  const char* const wanted = std::getenv("QCORE_SIMD");
  if (wanted != nullptr && qcore::simd_level() != wanted) {
    std::printf("The %s kernels are not available on this machine.\n", wanted);
    return 0;
  }
  return doctest::Context(argc, argv).run();
}
