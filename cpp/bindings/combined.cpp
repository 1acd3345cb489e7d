#include "qcore/combined.hpp"

#include "subjects.hpp"
#include "variables.hpp"

namespace qcore::python {
namespace {

Times added(const Times& a, const Times& b) {
  return build_checked([](const Time& x, const Time& y) { return x + y; },
                       Named{"the first time", a}, Named{"the second time", b});
}

template <class Operation>
auto with_number(const char* name, Operation operation) {
  return [=](const Times& times, py::handle number) -> Times {
    return build_checked([=](const Time& time, double x) -> Time { return operation(time, x); },
                         Named{"the time", times}, Named{name, numbers(number)});
  };
}

template <Time (*extreme)(const std::vector<Time>&)>
Times extreme_of(const std::vector<Times>& times) {
  return build_checked(extreme, Named{"the times", gather<Time>("a time", times)});
}

Distributions as_inputs(const Times& times) {
  return {build_checked([](const Time& time) -> Time { return Distribution(time); },
                        Named{"the time", times})};
}

}  // namespace

void bind_combined(py::module_ module) {
  module.def("added", added)
      .def("multiplied", with_number("the factor", std::multiplies()))
      .def("divided", with_number("the divisor", std::divides()))
      .def("shifted", with_number("the shift", std::plus()))
      .def("maximum", extreme_of<qcore::maximum>)
      .def("minimum", extreme_of<qcore::minimum>)
      .def("as_inputs", as_inputs);
}

}  // namespace qcore::python
