#include "shape.hpp"

#include <algorithm>
#include <new>
#include <stdexcept>

#include "qcore/errors.hpp"

namespace qcore::python {
namespace {

/// The extent of the axis that is `back` from the last.
std::size_t extent(const Shape& shape, std::size_t back) {
  return back < shape.size() ? shape[shape.size() - 1 - back] : 1;
}

std::string tuple_text(const Shape& numbers) {
  std::string text;
  for (const std::size_t number : numbers)
    text += (text.empty() ? "" : ", ") + std::to_string(number);
  return "(" + text + (numbers.size() == 1 ? ",)" : ")");
}

[[noreturn]] void refuse_shapes(std::span<const NamedShape> operands) {
  std::string text;
  for (const auto& [name, shape] : operands) {
    if (shape->empty()) continue;
    text += (text.empty() ? "" : ", ") + std::string(name) + " has shape " + tuple_text(*shape);
  }
  throw std::invalid_argument("the arrays do not broadcast together: " + text);
}

}  // namespace

std::size_t size_of(const Shape& shape) {
  std::size_t size = 1;
  for (const std::size_t length : shape) size *= length;
  return size;
}

Shape broadcast(std::span<const NamedShape> operands) {
  std::size_t rank = 0;
  for (const NamedShape& operand : operands) rank = std::max(rank, operand.shape->size());
  Shape result(rank, 1);
  double size = 1;
  for (std::size_t back = 0; back < rank; ++back) {
    std::size_t& length = result[rank - 1 - back];
    for (const NamedShape& operand : operands) {
      const std::size_t own = extent(*operand.shape, back);
      if (own != 1 && length != 1 && own != length) refuse_shapes(operands);
      if (own != 1) length = own;
    }
    size *= static_cast<double>(length);
  }
  if (size > 1e12) throw std::bad_alloc();  // no result of this size could be stored
  return result;
}

void rethrow_at(const Shape& shape, std::size_t index) {
  if (shape.empty()) throw;
  Shape place(shape.size());
  for (std::size_t axis = shape.size(); axis-- > 0; index /= shape[axis]) {
    place[axis] = index % shape[axis];
  }
  const std::string where =
      " (at index " + (place.size() == 1 ? std::to_string(place[0]) : tuple_text(place)) + ")";
  try {
    throw;
  } catch (const UnstableQueueError& error) {
    throw UnstableQueueError(error.what() + where);
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(error.what() + where);
  } catch (const ConvergenceError& error) {
    throw ConvergenceError(error.what() + where);
  }
}

Indexer::Indexer(const Shape& operand, const Shape& target)
    : Indexer(operand, target, target, true) {}

Indexer::Indexer(const Shape& operand, const Shape& target, const Shape& leader,
                 bool along_leader) {
  if (size_of(operand) == 1) return;
  std::size_t stride = 1;
  for (std::size_t back = 0; back < target.size(); stride *= extent(operand, back++)) {
    const Axis axis{extent(target, back), extent(operand, back) == 1 ? 0 : stride};
    if (axis.extent == 1 || (extent(leader, back) != 1) != along_leader) continue;
    if (!axes_.empty() && axes_.back().stride * axes_.back().extent == axis.stride) {
      axes_.back().extent *= axis.extent;
    } else {
      axes_.push_back(axis);
    }
  }
}

}  // namespace qcore::python
