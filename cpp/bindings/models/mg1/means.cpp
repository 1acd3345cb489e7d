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

/// Binds a result under its `name`. Of one model with a closed form it gives just the mean, and
/// Python asks for the law by that name and "_law", if it needs more.
template <class Handle, class Kind>
void bind_result(py::class_<Queues, Models>& type, const std::string& name, MeanOf what,
                 Handle (Kind::*result)() const) {
  const auto law = [=](const Queues& queues) { return results(queues, on<Kind>(result)); };
  type.def((name + "_law").c_str(), law);
  type.def(name.c_str(), [=](const Queues& queues) -> py::object {
    if (const MG1Parameters* one = queues.parameters.scalar()) {
      const std::optional<double> mean =
          compute([&] { return detail::closed_form_mean(detail::queue_of(*one), what); });
      return mean ? py::float_(*mean) : py::cast(law(queues));
    }
    py::object means = closed_form_means(queues, what);
    if (!means) return py::cast(law(queues));
    // The means have shown that no model will be refused.
    Grid<Handle> all = map(on<Kind>(result), queues.named());
    if (all.size() <= queues.results_kept) all = kept_on_demand(all);
    return py::cast(WithMeans<Handle>{std::move(all), queues, what, std::move(means)});
  });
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
  bind_result(queues, "waiting_time", MeanOf::wait, &Model::waiting_time);
  bind_result(queues, "sojourn_time", MeanOf::sojourn, &Model::sojourn_time);
  bind_result(queues, "number_waiting", MeanOf::number_waiting, &Model::number_waiting);
  bind_result(queues, "number_in_system", MeanOf::number_in_system, &Model::number_in_system);
  bind_result<Time, MG1>(queues, "busy_period", MeanOf::busy_period, &MG1::busy_period);
}

}  // namespace qcore::python
