#include "numerics/linalg/recycling.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>
#include <new>
#include <utility>

namespace qcore::detail {
namespace {

/// A cache line, so that no wide load spans two.
constexpr std::size_t alignment = 64;

/// The byte before a block tells how far it was moved. The aligned `operator new` is far slower.
void* new_block(std::size_t bytes) {
  auto* const start = static_cast<unsigned char*>(::operator new(bytes + alignment));
  const std::size_t offset = alignment - reinterpret_cast<std::uintptr_t>(start) % alignment;
  start[offset - 1] = static_cast<unsigned char>(offset);
  return start + offset;
}

void delete_block(void* block) {
  auto* const bytes = static_cast<unsigned char*>(block);
  ::operator delete(bytes - bytes[-1]);
}

/// Blocks hold a whole number of grains. The largest that is kept is a matrix of order 16.
constexpr std::size_t grain = 256;
constexpr std::size_t most_grains = 8;

std::size_t grains_of(std::size_t bytes) {
  return (std::max<std::size_t>(bytes, 1) + grain - 1) / grain;
}

/// The free blocks of one size. Each holds the address of the next.
struct Shelf {
  /// A solve of order 12 has fewer than this many at once.
  static constexpr std::size_t most_blocks = 64;

  void* top = nullptr;
  std::size_t count = 0;

  Shelf() = default;
  Shelf(const Shelf&) = delete;
  Shelf& operator=(const Shelf&) = delete;
  ~Shelf() {
    while (top != nullptr) delete_block(pop());
  }

  void push(void* block) {
    ::new (block) void*(std::exchange(top, block));
    ++count;
  }
  void* pop() {
    --count;
    return std::exchange(top, *static_cast<void**>(top));
  }
};

using Shelves = std::array<Shelf, most_grains + 1>;

thread_local Shelves* current_shelves = nullptr;
/// Those of the last scope to end, for the next one on any thread. They hold under 1 MB.
std::atomic<Shelves*> spare_shelves = nullptr;

}  // namespace

RecyclingScope::RecyclingScope() : is_outermost_(current_shelves == nullptr) {
  if (!is_outermost_) return;
  current_shelves = spare_shelves.exchange(nullptr);
  if (current_shelves == nullptr) current_shelves = new Shelves;
}

RecyclingScope::~RecyclingScope() {
  if (is_outermost_) delete spare_shelves.exchange(std::exchange(current_shelves, nullptr));
}

void* RecyclingScope::take(std::size_t bytes) {
  const std::size_t grains = grains_of(bytes);
  Shelves* const shelves = current_shelves;
  const bool has_one = grains <= most_grains && shelves != nullptr && (*shelves)[grains].count > 0;
  return has_one ? (*shelves)[grains].pop() : new_block(grains * grain);
}

void RecyclingScope::give_back(void* block, std::size_t bytes) noexcept {
  const std::size_t grains = grains_of(bytes);
  Shelves* const shelves = current_shelves;
  const bool has_room =
      grains <= most_grains && shelves != nullptr && (*shelves)[grains].count < Shelf::most_blocks;
  has_room ? (*shelves)[grains].push(block) : delete_block(block);
}

}  // namespace qcore::detail
