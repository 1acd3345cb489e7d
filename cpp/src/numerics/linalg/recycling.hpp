#pragma once

// A solve with small matrices makes and drops hundreds of them, and would spend a third of its time
// in the system's allocator.

#include <cstddef>
#include <new>
#include <vector>

namespace qcore::detail {

/// While it lives, this thread keeps the small blocks that it frees, to use them again.
class RecyclingScope {
 public:
  RecyclingScope();
  ~RecyclingScope();
  RecyclingScope(const RecyclingScope&) = delete;
  RecyclingScope& operator=(const RecyclingScope&) = delete;

  /// A block is aligned for the widest vectors. It may outlive the scope, and may be given back on
  /// any thread.
  [[nodiscard]] static void* take(std::size_t bytes);
  static void give_back(void* block, std::size_t bytes) noexcept;

 private:
  bool is_outermost_;
};

template <class T>
struct RecyclingAllocator {
  using value_type = T;

  RecyclingAllocator() = default;
  template <class Other>
  RecyclingAllocator(RecyclingAllocator<Other> /*other*/) {}

  [[nodiscard]] T* allocate(std::size_t size) {
    return static_cast<T*>(RecyclingScope::take(size * sizeof(T)));
  }
  void deallocate(T* block, std::size_t size) {
    RecyclingScope::give_back(block, size * sizeof(T));
  }
  /// New elements start with no value, since most are written at once.
  template <class Element>
  void construct(Element* place) {
    ::new (static_cast<void*>(place)) Element;
  }
  bool operator==(const RecyclingAllocator&) const = default;
};

/// Unlike a `Vector`, it is not zeroed unless it is given a value.
using AlignedVector = std::vector<double, RecyclingAllocator<double>>;

}  // namespace qcore::detail
