#pragma once

// Arrays of numbers, distributions, models and results.
//
// A grid makes its elements on demand from the arrays it was given, so a sweep's memory is its
// inputs and outputs. Nothing here touches Python, and elements may be made on any thread.

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <functional>
#include <memory>
#include <optional>
#include <tuple>
#include <type_traits>
#include <vector>

#include "qcore/threads.hpp"
#include "runtime/cache.hpp"
#include "runtime/context.hpp"
#include "shape.hpp"
#include "variables/law.hpp"

namespace qcore::python {

template <class T>
class Grid {
 public:
  using Element = T;

  explicit Grid(T scalar) : scalar_(std::move(scalar)) {}
  Grid(Shape shape, std::function<T(std::size_t)> element)
      : shape_(std::move(shape)),
        element_(std::make_shared<const std::function<T(std::size_t)>>(std::move(element))) {}

  /// Over stored elements, in C order.
  Grid(Shape shape, std::shared_ptr<const T> stored)
      : shape_(std::move(shape)), stored_(std::move(stored)) {}

  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] std::size_t size() const { return size_of(shape_); }
  /// The one element of a grid with no axes, or null.
  [[nodiscard]] const T* scalar() const { return scalar_ ? &*scalar_ : nullptr; }
  /// The elements in C order, or null if they are made on demand.
  [[nodiscard]] const T* stored() const { return stored_ ? stored_.get() : scalar(); }
  /// The element at a position in C order.
  [[nodiscard]] T operator[](std::size_t i) const {
    if (stored_) return stored_.get()[i];
    return scalar_ ? *scalar_ : (*element_)(i);
  }

 private:
  Shape shape_;
  std::optional<T> scalar_;
  std::shared_ptr<const T> stored_;
  std::shared_ptr<const std::function<T(std::size_t)>> element_;
};

using Numbers = Grid<double>;

/// A grid with the name that an error about its shape gives.
template <class T>
struct Named {
  const char* name;
  const Grid<T>& grid;
};

template <class T>
Named(const char*, const Grid<T>&) -> Named<T>;

/// A grid, read at the positions of a shape that it broadcasts to.
template <class T>
class Operand {
 public:
  Operand(const Grid<T>& grid, const Shape& target) : grid_(grid), index_(grid.shape(), target) {}

  [[nodiscard]] T operator[](std::size_t i) const {
    const T* scalar = grid_.scalar();
    if (scalar == nullptr) return grid_[index_(i)];
    if constexpr (std::is_base_of_v<RandomVariable, T>) {
      return detail::Access::borrow(*scalar);  // all that is made from it keeps this grid alive
    } else {
      return *scalar;
    }
  }

 private:
  Grid<T> grid_;
  Indexer index_;
};

/// The shape that the grids broadcast to.
template <class... T>
[[nodiscard]] Shape shape_of(Named<T>... inputs) {
  return broadcast(std::array{NamedShape{inputs.name, &inputs.grid.shape()}...});
}

/// The grid of `function(elements...)`, with the grids broadcast together. Nothing is computed
/// yet, unless they are all scalars.
template <class Function, class... T>
[[nodiscard]] auto map(Function function, Named<T>... inputs) {
  using Result = std::invoke_result_t<Function, T...>;
  if ((inputs.grid.scalar() && ...)) return Grid<Result>(function(*inputs.grid.scalar()...));
  const Shape shape = shape_of(inputs...);
  return Grid<Result>(shape, [function, operands = std::tuple(Operand<T>(inputs.grid, shape)...)](
                                 std::size_t i) {
    return std::apply([&](const auto&... operand) { return function(operand[i]...); }, operands);
  });
}

/// One grid of vectors, from a vector of grids that are broadcast together.
template <class T, class Source>
[[nodiscard]] Grid<std::vector<T>> gather(const char* name, const std::vector<Source>& grids) {
  std::vector<NamedShape> shapes;
  shapes.reserve(grids.size());
  for (const Grid<T>& grid : grids) shapes.push_back({name, &grid.shape()});
  const Shape shape = broadcast(shapes);
  const auto element = [shape,
                        all = std::vector<Grid<T>>(grids.begin(), grids.end())](std::size_t i) {
    std::vector<T> elements;
    elements.reserve(all.size());
    for (const Grid<T>& grid : all) elements.push_back(grid[Indexer(grid.shape(), shape)(i)]);
    return elements;
  };
  return shape.empty() ? Grid(element(0)) : Grid<std::vector<T>>(shape, element);
}

/// The elements of a `Grid` or an `Operand`, from one position up to another.
template <class Source>
[[nodiscard]] auto slice(const Source& source, std::size_t from, std::size_t to) {
  std::vector<decltype(source[0])> elements;
  elements.reserve(to - from);
  for (std::size_t i = from; i < to; ++i) elements.push_back(source[i]);
  return elements;
}

/// The vectors along a grid's last axis, as a grid over the other axes.
template <class T>
[[nodiscard]] Grid<std::vector<T>> rows_of(const Grid<T>& grid) {
  const std::size_t length = grid.shape().back();
  const Shape shape(grid.shape().begin(), grid.shape().end() - 1);
  const auto row = [=](std::size_t i) { return slice(grid, i * length, (i + 1) * length); };
  return shape.empty() ? Grid(row(0)) : Grid<std::vector<T>>(shape, row);
}

/// The same grid, but each thread keeps the element that it made last. That may outlive what it
/// borrows, and is then only ever destroyed.
template <class T>
[[nodiscard]] Grid<T> with_memory(const Grid<T>& grid) {
  if (grid.scalar()) return grid;
  static std::atomic<std::size_t> grids = 0;
  return {grid.shape(), [grid, identity = ++grids](std::size_t i) {
            thread_local std::pair<std::size_t, std::size_t> key;
            thread_local T element;
            if (key != std::pair(identity, i)) {
              element = grid[i];
              key = {identity, i};
            }
            return element;
          }};
}

/// The same grid, but it makes each element on first use and keeps it.
template <class T>
[[nodiscard]] Grid<T> kept_on_demand(const Grid<T>& grid) {
  auto kept = std::make_shared<std::vector<detail::Lazy<T>>>(grid.size());
  return {grid.shape(),
          [grid, kept](std::size_t i) { return (*kept)[i].get([&] { return grid[i]; }); }};
}

/// The most positions that a thread takes at once.
inline constexpr std::size_t longest_range = 256;

/// Calls `task(from, to)` on threads, for ranges that cover `count` positions. The ranges depend
/// on `count` alone, and start at multiples of `grain`, a power of two.
template <class Task>
void for_ranges(std::size_t count, std::size_t grain, const Task& task) {
  if (count <= grain) return task(0, count);
  // A power of two does not part the neighbours that share a solve.
  const std::size_t length =
      std::bit_floor(std::clamp<std::size_t>(count / 128, grain, longest_range));
  parallel_for((count + length - 1) / length,
               [&](std::size_t k) { task(k * length, std::min(count, (k + 1) * length)); });
}

/// Calls `task(i)` on threads for each position of `shape`. An error names the position.
template <class Task>
void for_each(const Shape& shape, const Task& task) {
  for_ranges(size_of(shape), 1, [&](std::size_t from, std::size_t to) {
    for (std::size_t i = from; i < to; ++i) {
      try {
        task(i);
      } catch (...) {
        rethrow_at(shape, i);
      }
    }
  });
}

/// Calls `block(from, to)` on threads, for solvers that take many elements at once and cannot say
/// which one failed. Where a block fails, `one(i)` takes its positions in turn, and an error names
/// the position.
template <class Block, class One>
void for_blocks(const Shape& shape, std::size_t grain, const Block& block, const One& one) {
  for_ranges(size_of(shape), grain, [&](std::size_t from, std::size_t to) {
    try {
      return block(from, to);
    } catch (const detail::Interrupted&) {
      throw;
    } catch (...) {  // NOLINT(bugprone-empty-catch): `one` meets the error again
    }
    for (std::size_t i = from; i < to; ++i) {
      try {
        one(i);
      } catch (...) {
        rethrow_at(shape, i);
      }
    }
  });
}

/// Applies a rule on input to each number.
template <class Rule>
void check_each(const Numbers& numbers, const Rule& rule) {
  for_each(numbers.shape(), [&](std::size_t i) { rule(numbers[i]); });
}

/// Grids of up to this many distributions or results keep them, and so all that they have solved.
inline constexpr std::size_t most_kept = 1024;

/// Makes every element once, so that bad input is refused now. A small grid keeps them.
template <class T>
[[nodiscard]] Grid<T> settle(Grid<T> grid, std::size_t keep_up_to = most_kept) {
  if (grid.scalar()) return grid;
  if (grid.size() > keep_up_to) {
    for_each(grid.shape(), [&](std::size_t i) { (void)grid[i]; });
    return grid;
  }
  std::vector<std::optional<T>> kept(grid.size());
  for_each(grid.shape(), [&](std::size_t i) { kept[i] = grid[i]; });
  // The elements may borrow from the grid, so it stays too.
  return {grid.shape(), [grid, kept = std::move(kept)](std::size_t i) { return kept[i].value(); }};
}

/// The opposite of `rows_of`, for vectors of this length. Each is made once, and now.
template <class T>
[[nodiscard]] Grid<T> flattened(const Grid<std::vector<T>>& rows, std::size_t length) {
  const auto all = std::make_shared<std::vector<T>>(rows.size() * length);
  for_each(rows.shape(),
           [&](std::size_t i) { std::ranges::copy(rows[i], all->data() + i * length); });
  Shape shape = rows.shape();
  shape.push_back(length);
  return {shape, std::shared_ptr<const T>(all, all->data())};
}

}  // namespace qcore::python
