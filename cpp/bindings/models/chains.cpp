#include "arrivals/map.hpp"
#include "model.hpp"
#include "qcore/markov_chain.hpp"
#include "qcore/qbd.hpp"
#include "subjects.hpp"

namespace qcore::python {
namespace {

using Qbds = Grid<QBD>;
using Places = py::array_t<std::size_t, py::array::c_style | py::array::forcecast>;

MarkovChain make_chain(std::size_t states, const Places& from, const Places& to,
                       const Column& rates) {
  std::vector<MarkovChain::Transition> all(static_cast<std::size_t>(rates.size()));
  for (std::size_t k = 0; k < all.size(); ++k)
    all[k] = {from.data()[k], to.data()[k], rates.data()[k]};
  return compute([&] { return MarkovChain(states, all); });
}

/// Rows of one length as an array, whose leading axes have this shape.
py::array_t<double> stacked(const std::vector<std::vector<double>>& rows, Shape shape,
                            std::size_t length) {
  shape.push_back(length);
  py::array_t<double> array(shape);
  double* out = array.mutable_data();
  for (const std::vector<double>& row : rows) out = std::ranges::copy(row, out).out;
  return array;
}

py::array_t<double> laws_at(const MarkovChain& chain, py::handle t,
                            const MarkovChain::Initial& initial) {
  const Numbers times = numbers(t);
  const auto laws =
      compute([&] { return chain.probabilities(slice(times, 0, times.size()), initial); });
  return stacked(laws, times.shape(), chain.size());
}

/// `t` is None for the steady state.
Counts counts_of(const MarkovChain& chain, const Column& values, py::handle t,
                 const MarkovChain::Initial& initial) {
  const auto function = [all = values.data()](std::size_t state) { return all[state]; };
  if (t.is_none()) return Counts(compute([&] { return chain.count(function); }));
  const Numbers times = numbers(t);
  const auto all =
      compute([&] { return chain.count(function, slice(times, 0, times.size()), initial); });
  return times.scalar() != nullptr ? Counts(all[0])
                                   : Counts(times.shape(), [all](std::size_t i) { return all[i]; });
}

/// The `boundary` has three blocks, or none.
Qbds make_qbds(py::handle down, py::handle local, py::handle up,
               const std::vector<py::handle>& boundary, bool nan_if_unstable) {
  using Block = LevelRates::Matrix;
  std::vector<Grid<Block>> lowest;
  std::ranges::transform(boundary, std::back_inserter(lowest), matrices_of);
  const auto construct = [=](const Block& a, const Block& b, const Block& c,
                             const std::vector<Block>& first) {
    QBDParameters parameters{a, b, c, {}, on_unstable(nan_if_unstable)};
    if (!first.empty()) parameters.boundary = {first[0], first[1], first[2]};
    return QBD(parameters);
  };
  return build(construct, Named{"the leading axes of down", matrices_of(down)},
               Named{"the leading axes of local", matrices_of(local)},
               Named{"the leading axes of up", matrices_of(up)},
               Named{"those of boundary", gather<Block>("a block of boundary", lowest)});
}

py::object as_array(const Numbers& values) {
  return evaluate(values, [](double value) { return value; });
}

py::object phases_at(const Qbds& self, py::handle level, std::size_t phases) {
  const Numbers levels = numbers(level);
  const auto law = [](const QBD& process, double n) { return process.probabilities(n); };
  return as_array(compute([&] {
    return flattened(map(law, Named{"the process", self}, Named{"level", levels}), phases);
  }));
}

/// With its entries on the last axis.
auto block_of(LevelRates::Matrix (QBD::*block)() const) {
  return [block](const Qbds& self, std::size_t phases) {
    const auto entries = [block](const QBD& process) {
      std::vector<double> all;
      for (const auto& row : (process.*block)()) all.insert(all.end(), row.begin(), row.end());
      return all;
    };
    return as_array(
        compute([&] { return flattened(map(entries, Named{"", self}), phases * phases); }));
  };
}

}  // namespace

void bind_chains(py::module_ module) {
  py::class_<MarkovChain>(module, "Chain")
      .def("closed_classes",
           [](const MarkovChain& chain) { return compute([&] { return chain.closed_classes(); }); })
      .def("steady",
           [](const MarkovChain& chain) {
             return column_of(compute([&] { return chain.probabilities(); }));
           })
      .def("at", laws_at)
      .def("count", counts_of)
      .def("passage_time", [](const MarkovChain& chain, const std::vector<std::size_t>& targets,
                              const MarkovChain::Initial& initial) {
        return Times(compute([&] { return chain.passage_time(targets, initial); }));
      });
  py::class_<Qbds>(module, "Qbds")
      .def("is_stable", [](const Qbds& self) { return evaluate(self, &QBD::is_stable); })
      .def("level",
           [](const Qbds& self) {
             return compute([&] { return settle(map(std::mem_fn(&QBD::level), Named{"", self})); });
           })
      .def("probabilities", phases_at)
      .def("R", block_of(&QBD::R))
      .def("G", block_of(&QBD::G));
  module.def("chain", make_chain).def("qbds", make_qbds).attr("max_states") =
      MarkovChain::max_states;
}

}  // namespace qcore::python
