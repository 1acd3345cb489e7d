#pragma once

// Arrays of models. What all models offer is bound once, on `Models`. A model's own binding makes
// the array, and adds the methods that only it has.

#include "models/common/solver.hpp"
#include "variables.hpp"

namespace qcore::python {

struct Models {
  Grid<Model> grid;
  /// Results of up to this many models keep what they have solved.
  std::size_t results_kept = most_kept;
  /// The arrival rates, if nothing else varies and a result that the least and the greatest both
  /// allow is allowed at all of them.
  std::optional<Numbers> only_rates{};

  /// The grid, under the name that an error about its shape gives.
  [[nodiscard]] Named<Model> named() const { return {"the model", grid}; }
};

/// Models whose every element is a `Kind`.
template <class Kind>
struct ModelsOf : Models {};

[[nodiscard]] inline OnUnstable on_unstable(bool nan_if_unstable) {
  return nan_if_unstable ? OnUnstable::nan : OnUnstable::raise;
}

/// The models that `construct` makes of the broadcast inputs. Bad input is refused now.
template <class Construct, class... T>
[[nodiscard]] auto models(Construct construct, Named<T>... inputs) {
  using Kind = std::invoke_result_t<Construct, T...>;
  return ModelsOf<Kind>{{build(
      [construct](const T&... values) -> Model { return construct(values...); }, inputs...)}};
}

/// A function or a method of a `Kind`, as a function of an element of `ModelsOf<Kind>`.
template <class Kind, class Function>
[[nodiscard]] auto on(Function function) {
  return [function](const Model& model, const auto&... arguments) {
    return std::invoke(function, detail::ModelAccess::recast<Kind>(model), arguments...);
  };
}

/// Whether `only_rates` is set, and `check` refuses neither the least rate nor the greatest.
[[nodiscard]] bool holds_at_extreme_rates(const Models& models,
                                          const std::function<void(const Model&)>& check);

/// The grid of `function(model, arguments...)`: times, counts, or solvers that give them.
template <class Function, class... T>
[[nodiscard]] auto results(const Models& models, Function function, Named<T>... arguments) {
  const bool scalar_arguments = (arguments.grid.scalar() && ...);
  return compute([&] {
    auto all = map(function, models.named(), arguments...);
    if (all.scalar() != nullptr) return all;
    const auto passes = [&](const Model& model) {
      (void)std::invoke(function, model, arguments.grid[0]...);
    };
    const bool is_large = all.size() > models.results_kept;
    if (is_large && scalar_arguments && holds_at_extreme_rates(models, passes)) return all;
    return settle(all, models.results_kept);
  });
}

/// The binding of a `Kind`'s method that takes nothing: it gives numbers, times or counts.
template <class Result, class Kind>
[[nodiscard]] auto method(Result (Kind::*function)() const) {
  using Self = std::conditional_t<std::is_same_v<Kind, Model>, Models, ModelsOf<Kind>>;
  return [each = on<Kind>(function)](const Self& self) {
    if constexpr (std::is_arithmetic_v<Result>) {
      return evaluate(self.grid, each);
    } else {
      return results(self, each);
    }
  };
}

/// The fields of each element that `names` asks for, as a dict of scalars or of arrays.
[[nodiscard]] py::dict summary_columns(const Grid<Summary>& summaries,
                                       const std::vector<std::string>& names);

}  // namespace qcore::python
