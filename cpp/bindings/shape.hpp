#pragma once

// NumPy's broadcasting rules, on shapes alone.

#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace qcore::python {

using Shape = std::vector<std::size_t>;

struct NamedShape {
  const char* name;
  const Shape* shape;
};

[[nodiscard]] std::size_t size_of(const Shape& shape);

/// The shape that all these broadcast to. If there is none, the error names them with their shapes.
[[nodiscard]] Shape broadcast(std::span<const NamedShape> operands);

/// Call from a handler. Rethrows the current exception, with the element's index added to its
/// message if it is one of the library's errors.
[[noreturn]] void rethrow_at(const Shape& shape, std::size_t index);

/// Takes a position, counted in C order over some axes, to a position in an array.
class Indexer {
 public:
  /// Over all axes of `target`, into an `operand` that broadcasts to it.
  Indexer(const Shape& operand, const Shape& target);
  /// Over those axes of `target` along which `leader` varies, or else over the others.
  Indexer(const Shape& operand, const Shape& target, const Shape& leader, bool along_leader);

  [[nodiscard]] std::size_t operator()(std::size_t position) const {
    if (axes_.size() == 1) return position * axes_[0].stride;
    std::size_t offset = 0;
    for (const Axis& axis : axes_) {
      offset += position % axis.extent * axis.stride;
      position /= axis.extent;
    }
    return offset;
  }

 private:
  struct Axis {
    std::size_t extent;
    std::size_t stride;
  };

  std::vector<Axis> axes_;  ///< the fastest first
};

}  // namespace qcore::python
