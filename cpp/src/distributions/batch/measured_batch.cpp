#include "distributions/batch/measured_batch.hpp"

#include "distributions/input_law.hpp"
#include "runtime/checks.hpp"

namespace qcore {

using namespace detail;

Batch detail::measured_batch(const Distribution& sizes) {
  const InputLaw& law = law_of(sizes);
  if (law.support().low == 0) {
    refuse("a batch size", "at least 1 (leave empty batches out, of arrival_rate too)", 0);
  }
  std::vector<Batch::Entry> entries;
  for (const Atom& atom : law.atoms()) entries.emplace_back(atom.time, atom.mass);
  return Batch(entries);
}

Batch::Batch(const Empirical& sizes) : Batch(measured_batch(sizes)) {}

}  // namespace qcore
