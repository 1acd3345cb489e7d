#include "qcore/inversion.hpp"

#include <algorithm>
#include <complex>
#include <stdexcept>
#include <string>
#include <vector>

#include "callback.hpp"
#include "numerics/inversion/rules.hpp"
#include "subjects.hpp"

namespace qcore::python {
namespace {

InversionMethod method_named(const std::string& name) {
  if (name == "euler") return InversionMethod::euler;
  if (name == "talbot") return InversionMethod::talbot;
  if (name == "dehoog") return InversionMethod::dehoog;
  throw std::invalid_argument("method must be 'euler', 'talbot' or 'dehoog', got '" + name + "'");
}

/// The values and the errors that `invert` gives for all of `points` at once, in their shape.
template <class Invert>
py::tuple inverted(const Numbers& points, void (*rule)(double), const Invert& invert) {
  const std::vector<Estimate> estimates = compute([&] {
    check_each(points, rule);
    std::vector<double> flat(points.size());
    for (std::size_t i = 0; i < flat.size(); ++i) flat[i] = points[i];
    return invert(flat);
  });
  if (points.scalar() != nullptr) return py::make_tuple(estimates[0].value, estimates[0].error);
  py::array_t<double> values(points.shape());
  py::array_t<double> errors(points.shape());
  std::ranges::transform(estimates, values.mutable_data(), &Estimate::value);
  std::ranges::transform(estimates, errors.mutable_data(), &Estimate::error);
  return py::make_tuple(values, errors);
}

}  // namespace

void bind_inversion(py::module_ module) {
  module.def("laplace", [](py::handle transform, py::handle t, const std::string& method,
                           py::handle tolerance, py::handle abscissa) {
    InversionOptions options{method_named(method), numbers(tolerance)[0]};
    if (!abscissa.is_none()) options.abscissa = numbers(abscissa)[0];
    return inverted(numbers(t), detail::check_inversion_time, [&](const auto& times) {
      return invert_laplace(callback<std::complex<double>>(transform), times, options);
    });
  });
  module.def("pgf", [](py::handle pgf, py::handle n, py::handle tolerance) {
    const double allowed = numbers(tolerance)[0];
    return inverted(numbers(n), detail::check_coefficient_index, [&](const auto& indices) {
      return invert_pgf(callback<std::complex<double>>(pgf), indices, allowed);
    });
  });
}

}  // namespace qcore::python
