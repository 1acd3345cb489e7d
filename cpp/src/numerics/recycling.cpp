#include "numerics/recycling.hpp"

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

/// The free blocks of one size. A solve of order 12 has fewer than this many at once.
struct Shelf {
  std::array<void*, 64> blocks;
  std::size_t count = 0;

  Shelf() = default;  // NOLINT(*-member-init): only the first `count` are read
  Shelf(const Shelf&) = delete;
  Shelf& operator=(const Shelf&) = delete;
  ~Shelf() { std::for_each_n(blocks.begin(), count, delete_block); }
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
  const std::size_t grains = (bytes + grain - 1) / grain;
  if (grains > most_grains) return new_block(bytes);
  Shelves* const shelves = current_shelves;
  if (shelves == nullptr || (*shelves)[grains].count == 0) return new_block(grains * grain);
  Shelf& shelf = (*shelves)[grains];
  return shelf.blocks[--shelf.count];
}

void RecyclingScope::give_back(void* block, std::size_t bytes) noexcept {
  const std::size_t grains = (bytes + grain - 1) / grain;
  Shelves* const shelves = current_shelves;
  if (shelves == nullptr || grains > most_grains) return delete_block(block);
  Shelf& shelf = (*shelves)[grains];
  if (shelf.count == shelf.blocks.size()) return delete_block(block);
  shelf.blocks[shelf.count++] = block;
}

}  // namespace qcore::detail
