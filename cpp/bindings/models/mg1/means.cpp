// Results whose means have a closed form. An array of those is found without making its models.

#include "models/mg1/steady/means.hpp"

#include "queues.hpp"
#include "vectorcall.hpp"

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

/// Of one model with a closed form, this gives just the mean. Python asks for the law if it needs
/// more.
template <MeanOf what, class Kind, auto result>
py::object result_or_mean(py::handle self) {
  const auto& queues = self.cast<const Queues&>();
  // A `Queue` with vacations has a tiny rate in place of zero.
  if (const MG1Parameters* one = queues.parameters.scalar();
      one != nullptr && one->arrival_rate > 0) {
    const std::optional<double> mean =
        compute<Gil::kept>([&] { return detail::closed_form_mean(detail::queue_of(*one), what); });
    if (mean) return py::float_(*mean);
  }
  py::object means = closed_form_means(queues, what);
  if (!means) return py::cast(results(queues, on<Kind>(result)));
  // The means have shown that no model will be refused.
  auto all = map(on<Kind>(result), queues.named());
  if (all.size() <= queues.results_kept) all = kept_on_demand(all);
  using Handle = typename decltype(all)::Element;
  return py::cast(WithMeans<Handle>{std::move(all), queues, what, std::move(means)});
}

template <MeanOf what, class Kind, auto result>
void bind_result(py::class_<Queues, Models>& type, const char* name) {
  def_fast_method<result_or_mean<what, Kind, result>>(type, name);
  type.def((std::string(name) + "_law").c_str(),
           [](const Queues& queues) { return results(queues, on<Kind>(result)); });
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
  bind_result<wait, Model, &Model::waiting_time>(queues, "waiting_time");
  bind_result<sojourn, Model, &Model::sojourn_time>(queues, "sojourn_time");
  bind_result<number_waiting, Model, &Model::number_waiting>(queues, "number_waiting");
  bind_result<number_in_system, Model, &Model::number_in_system>(queues, "number_in_system");
  constexpr Time (MG1::*typical_visit)() const = &MG1::busy_period;
  bind_result<busy_period, MG1, typical_visit>(queues, "busy_period");
}

}  // namespace qcore::python
