#include "model.hpp"

#include <map>
#include <stdexcept>
#include <string>

#include "subjects.hpp"

namespace qcore::python {
namespace {

double Summary::* field_named(const std::string& name) {
  static const std::map<std::string, double Summary::*> fields{
      {"load", &Summary::load},
      {"utilization", &Summary::utilization},
      {"throughput", &Summary::throughput},
      {"blocking_probability", &Summary::blocking_probability},
      {"empty_probability", &Summary::empty_probability},
      {"mean_number_in_system", &Summary::mean_number_in_system},
      {"mean_number_waiting", &Summary::mean_number_waiting},
      {"mean_waiting_time", &Summary::mean_waiting_time},
      {"mean_sojourn_time", &Summary::mean_sojourn_time},
      {"mean_busy_period", &Summary::mean_busy_period},
      {"mean_served_per_visit", &Summary::mean_served_per_visit},
      {"switch_rate", &Summary::switch_rate},
      {"delay_probability", &Summary::delay_probability},
      {"abandonment_probability", &Summary::abandonment_probability},
      {"service_level", &Summary::service_level},
      {"failure_probability", &Summary::failure_probability},
      {"mean_servers", &Summary::mean_servers},
  };
  return fields.at(name);
}

/// `within` may be None.
py::dict summary(const Models& self, const std::vector<std::string>& names, py::handle within) {
  const Grid<std::optional<double>> times = optional_numbers(within);
  const Grid<Summary> summaries = compute([&] {
    return map([](const Model& model, std::optional<double> time) { return model.summary(time); },
               self.named(), Named{"within", times});
  });
  return summary_columns(summaries, names);
}

py::object service_level(const Models& self, py::handle within) {
  return evaluate(self.named(), Named{"within", numbers(within)}, &Model::service_level);
}

}  // namespace

bool holds_at_extreme_rates(const Models& models, const std::function<void(const Model&)>& check) {
  if (!models.only_rates) return false;
  const Numbers& rates = *models.only_rates;
  std::size_t least = 0;
  std::size_t greatest = 0;
  for (std::size_t i = 1, size = rates.size(); i < size; ++i) {
    if (rates[i] < rates[least]) least = i;
    if (rates[i] > rates[greatest]) greatest = i;
  }
  try {
    check(models.grid[least]);
    check(models.grid[greatest]);
    return true;
  } catch (const std::invalid_argument&) {
    return false;
  }
}

py::dict summary_columns(const Grid<Summary>& summaries, const std::vector<std::string>& names) {
  py::dict table;
  if (const Summary* one = summaries.scalar()) {
    for (const std::string& name : names) table[name.c_str()] = one->*field_named(name);
    return table;
  }
  std::vector<std::pair<double Summary::*, double*>> columns;
  for (const std::string& name : names) {
    py::array_t<double> column(summaries.shape());
    columns.emplace_back(field_named(name), column.mutable_data());
    table[name.c_str()] = column;
  }
  run([&] {
    for_each(summaries.shape(), [&](std::size_t i) {
      const Summary row = summaries[i];
      for (const auto& [field, column] : columns) column[i] = row.*field;
    });
  });
  return table;
}

void bind_model(py::module_ module) {
  py::class_<Models>(module, "Models")
      .def("load", method(&Model::load))
      .def("is_stable", method(&Model::is_stable))
      .def("blocking_probability", method(&Model::blocking_probability))
      .def("throughput", method(&Model::throughput))
      .def("utilization", method(&Model::utilization))
      .def("delay_probability", method(&Model::delay_probability))
      .def("number_in_system", method(&Model::number_in_system))
      .def("number_waiting", method(&Model::number_waiting))
      .def("waiting_time", method(&Model::waiting_time))
      .def("sojourn_time", method(&Model::sojourn_time))
      .def("service_level", service_level)
      .def("summary", summary);
}

}  // namespace qcore::python
