#include "distributions/batch/measured_batch.hpp"
#include "lists.hpp"
#include "qcore/measured.hpp"
#include "subjects.hpp"
#include "variables.hpp"

namespace qcore::python {
namespace {

template <class Family>
auto of_two_parameters(const char* first, const char* second) {
  return [=](py::handle a, py::handle b) {
    return distributions([](double x, double y) { return Family(x, y); }, Named{first, numbers(a)},
                         Named{second, numbers(b)});
  };
}

/// The family's own two parameters, for a mean and a cv.
template <class Family>
auto from_moments(double (Family::*first)() const, double (Family::*second)() const) {
  return [=](py::handle mean, py::handle cv) {
    const Grid<Family> fitted =
        map(Family::from_moments, Named{"mean", numbers(mean)}, Named{"cv", numbers(cv)});
    return py::make_tuple(evaluate(fitted, first), evaluate(fitted, second));
  };
}

/// One of `mean` and `rate` is None.
Distributions erlang(py::handle k, py::handle mean, py::handle rate) {
  const bool is_mean = rate.is_none();
  const auto construct = [is_mean](double phases, double value) {
    return Erlang(phases, is_mean ? MeanOrRate{.mean = value} : MeanOrRate{.rate = value});
  };
  return distributions(construct, Named{"k", numbers(k)},
                       Named{is_mean ? "mean" : "rate", numbers(is_mean ? mean : rate)});
}

Distributions deterministic(py::handle value) {
  return distributions([](double x) { return Deterministic(x); }, Named{"value", numbers(value)});
}

Distributions hyperexponential(const std::vector<py::handle>& probabilities,
                               const std::vector<py::handle>& rates) {
  return distributions([](const auto& p, const auto& r) { return HyperExponential(p, r); },
                       Named{"probabilities", number_lists("probabilities", probabilities)},
                       Named{"rates", number_lists("rates", rates)});
}

Distributions mixture(const std::vector<Distributions>& components,
                      const std::vector<py::handle>& weights) {
  const auto construct = [](const std::vector<Time>& times, const std::vector<double>& shares) {
    return Mixture(as_distributions(times), shares);
  };
  return distributions(construct, Named{"components", gather<Time>("a component", components)},
                       Named{"weights", number_lists("a weight", weights)});
}

Distributions empirical(const Column& samples, const std::optional<Column>& weights) {
  const std::vector<double> times = entries_of(samples);
  const std::vector<double> shares = weights ? entries_of(*weights) : std::vector<double>();
  return {Times(compute([&] { return weights ? Empirical(times, shares) : Empirical(times); }))};
}

/// `make` takes two columns and a mean.
template <class Make>
auto histograms(Make make) {
  return [=](const Column& first, const Column& second, py::handle mean) {
    const auto construct = [=, x = entries_of(first), y = entries_of(second)](
                               std::optional<double> own) -> Time { return make(x, y, own); };
    return Distributions{build_checked(construct, Named{"mean", optional_numbers(mean)})};
  };
}

Distributions product_limit(const Column& times, const Column& observed) {
  const std::vector<double> ends = entries_of(times);
  const std::vector<double> flags = entries_of(observed);
  return {Times(compute([&] { return kaplan_meier(ends, {flags.begin(), flags.end()}); }))};
}

Distributions phase_type(const std::vector<double>& initial,
                         const std::vector<std::vector<double>>& generator) {
  return {Times(PhaseType(initial, generator))};
}

template <class Operation>
auto arithmetic(const char* name, Operation operation) {
  return [=](const Distributions& times, py::handle number) {
    const auto construct = [=](const Time& time, double x) {
      return operation(as_distribution(time), x);
    };
    return distributions(construct, Named<Time>{"the distribution", times},
                         Named{name, numbers(number)});
  };
}

Batches measured_batch(const Distributions& sizes) {
  const auto construct = [](const Time& law) {
    return detail::measured_batch(as_distribution(law));
  };
  return {laws<Count>(construct, Named<Time>{"batch", sizes})};
}

Batches fixed_batch(py::handle size) {
  return {build([](double x) -> Count { return Batch(x); }, Named{"batch", numbers(size)})};
}

Batches tabulated_batch(const Column& sizes, const Column& probabilities) {
  std::vector<Batch::Entry> entries;
  entries.reserve(static_cast<std::size_t>(sizes.size()));
  for (py::ssize_t i = 0; i < sizes.size(); ++i)
    entries.emplace_back(sizes.at(i), probabilities.at(i));
  return {Counts(Batch(entries))};
}

Batches geometric(py::handle mean) {
  return {laws<Count>([](double x) { return Geometric(x); }, Named{"mean", numbers(mean)})};
}

}  // namespace

void bind_distributions(py::module_ module) {
  module.def("erlang", erlang)
      .def("deterministic", deterministic)
      .def("uniform", of_two_parameters<Uniform>("low", "high"))
      .def("gamma", of_two_parameters<Gamma>("shape", "scale"))
      .def("weibull", of_two_parameters<Weibull>("shape", "scale"))
      .def("lognormal", of_two_parameters<Lognormal>("mu", "sigma"))
      .def("pareto", of_two_parameters<Pareto>("shape", "scale"))
      .def("fit_gamma", from_moments(&Gamma::shape, &Gamma::scale))
      .def("fit_weibull", from_moments(&Weibull::shape, &Weibull::scale))
      .def("fit_lognormal", from_moments(&Lognormal::mu, &Lognormal::sigma))
      .def("fit_pareto", from_moments(&Pareto::shape, &Pareto::scale))
      .def("hyperexponential", hyperexponential)
      .def("phase_type", phase_type)
      .def("empirical", empirical)
      .def("histogram", histograms([](const auto&... given) { return Histogram(given...); }))
      .def("from_cumulative", histograms(Histogram::from_cumulative))
      .def("from_quantiles", histograms(Histogram::from_quantiles))
      .def("kaplan_meier", product_limit)
      .def("mixture", mixture)
      .def("multiplied", arithmetic("the factor", std::multiplies()))
      .def("divided", arithmetic("the divisor", std::divides()))
      .def("shifted", arithmetic("the shift", std::plus()))
      .def("measured_batch", measured_batch)
      .def("fixed_batch", fixed_batch)
      .def("tabulated_batch", tabulated_batch)
      .def("geometric", geometric);
}

}  // namespace qcore::python
