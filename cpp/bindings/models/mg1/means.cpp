// Results whose means have a closed form. An array of those is found without making its models.

#include "models/mg1/steady/means.hpp"

#include "queues.hpp"

namespace qcore::python {
namespace {

using detail::MeanOf;

/// Fills in the means of the models from one position up to another. False if any is unstable.
bool fill_means(const Queues& queues, MeanOf what, std::size_t from, std::size_t to, double* out,
                std::atomic<bool>& has_formula) {
  const auto formula_at = [&](std::size_t i, double* rate) {
    const MG1Parameters parameters = queues.parameters[i];
    *rate = parameters.arrival_rate;
    return detail::mean_formula(detail::queue_of(parameters), what);
  };
  bool stable = true;
  const std::size_t stride = queues.only_rates ? to - from : 1;
  for (std::size_t i = from; i < to && has_formula; i += stride) {
    double rate = 0;
    const std::optional<detail::MeanFormula> formula = formula_at(i, &rate);
    if (!formula) return has_formula = false;
    const double* const rates = queues.only_rates ? queues.only_rates->stored() + i : &rate;
    stable = detail::lane_kernels().mean_formula(*formula, rates, stride, out + i) && stable;
  }
  return stable;
}

/// Results that come with their means. The first call hands the array over.
template <class Handle>
struct WithMeans : Grid<Handle> {
  Queues queues;
  MeanOf what;
  py::object means;

  py::object mean() { return means ? std::move(means) : closed_form_means(queues, what); }
};

template <MeanOf what, class Kind, auto result>
py::object result_with_means(const Queues& queues) {
  py::object means = closed_form_means(queues, what);
  if (!means) return py::cast(results(queues, on<Kind>(result)));
  // The means have shown that no model will be refused.
  auto all = map(on<Kind>(result), queues.named());
  if (all.size() <= queues.results_kept) all = kept_on_demand(all);
  using Handle = typename decltype(all)::Element;
  return py::cast(WithMeans<Handle>{std::move(all), queues, what, std::move(means)});
}

template <class Handle>
void bind_with_means(py::module_& module, const char* name) {
  py::class_<WithMeans<Handle>, Grid<Handle>>(module, name).def("mean", &WithMeans<Handle>::mean);
}

}  // namespace

py::object closed_form_means(const Queues& queues, MeanOf what) {
  const std::size_t size = queues.parameters.size();
  const double* const capacity = queues.capacity.scalar();
  if (queues.parameters.scalar() != nullptr || size == 0 || capacity == nullptr ||
      *capacity < detail::infinity)
    return {};
  py::array_t<double> means(queues.parameters.shape());
  double* const out = means.mutable_data();
  std::atomic<bool> has_formula = true;
  std::atomic<bool> stable = true;
  const auto fill = [&](std::size_t from, std::size_t to) {
    if (!fill_means(queues, what, from, to, out, has_formula)) stable = false;
  };
  try {
    run([&] { queues.only_rates ? fill(0, size) : for_ranges(size, 1, fill); });
  } catch (const std::invalid_argument&) {
    return {};  // the general way names the model
  }
  const bool may_be_unstable = queues.parameters[0].on_unstable == OnUnstable::nan;
  return has_formula && (stable || may_be_unstable) ? means : py::object();
}

void bind_means(py::module_& module, py::class_<Queues, Models>& queues) {
  bind_with_means<Time>(module, "TimesWithMeans");
  bind_with_means<Count>(module, "CountsWithMeans");
  using enum MeanOf;
  constexpr Time (MG1::*typical_visit)() const = &MG1::busy_period;
  queues.def("waiting_time", result_with_means<wait, Model, &Model::waiting_time>)
      .def("sojourn_time", result_with_means<sojourn, Model, &Model::sojourn_time>)
      .def("number_waiting", result_with_means<number_waiting, Model, &Model::number_waiting>)
      .def("number_in_system", result_with_means<number_in_system, Model, &Model::number_in_system>)
      .def("busy_period", result_with_means<busy_period, MG1, typical_visit>);
}

}  // namespace qcore::python
