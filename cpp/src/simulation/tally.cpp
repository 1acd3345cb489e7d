#include "simulation/tally.hpp"

#include <bit>

#include "numerics/numbers/sum.hpp"

namespace qcore::detail::simulation {
namespace {

std::uint32_t bin_of(double time) {
  return static_cast<std::uint32_t>(std::bit_cast<std::uint64_t>(time + 0.0) >> Bin::dropped_bits);
}

/// Bins by their index. Each octave is made when a time first falls in it.
class DenseBins {
 public:
  /// Each thread keeps one, since fresh memory would cost more than the times that go into it.
  static DenseBins& of_thread() {
    thread_local const auto own = std::make_unique<DenseBins>();
    own->clear();  // a use that ran out of memory has left its times
    return *own;
  }

  void add(std::span<const Bin> bins, std::span<const double> times) {
    is_clear_ = false;
    for (const Bin& bin : bins) add(bin.index, bin.count, bin.total);
    for (const double time : times) add(bin_of(time), 1, time);
  }

  /// Those that are not empty. It leaves all empty.
  template <class Kind>
  [[nodiscard]] std::vector<Kind> take() {
    std::vector<Kind> bins;
    std::array<Kind, per_octave> found;  // NOLINT(*-member-init): only those written are read
    for (std::uint32_t k = 0; k < octaves_.size(); ++k) {
      std::ptrdiff_t size = 0;
      for (std::uint32_t i = 0; octaves_[k] && i < per_octave; ++i) {
        const Cell cell = std::exchange((*octaves_[k])[i], {});
        found[size] = {k * per_octave + i, static_cast<decltype(Kind::count)>(cell.count),
                       cell.total};
        size += cell.count > 0 ? 1 : 0;
      }
      if (size == 0) octaves_[k].reset();
      bins.insert(bins.end(), found.begin(), found.begin() + size);
    }
    is_clear_ = true;
    bins.shrink_to_fit();
    return bins;
  }

 private:
  static constexpr std::uint32_t per_octave = 1U << (52 - Bin::dropped_bits);
  struct Cell {
    double count = 0;
    double total = 0;
  };
  using Octave = std::array<Cell, per_octave>;

  void add(std::uint32_t index, double count, double total) {
    std::unique_ptr<Octave>& octave = octaves_[index / per_octave];
    if (!octave) [[unlikely]]
      octave = std::make_unique<Octave>();
    Cell& cell = (*octave)[index % per_octave];
    cell = {cell.count + count, cell.total + total};
  }

  void clear() {
    if (!is_clear_) (void)take<Bin>();
  }

  std::array<std::unique_ptr<Octave>, 2048> octaves_;
  bool is_clear_ = true;
};

}  // namespace

void TimeTally::fold() {
  DenseBins& dense = DenseBins::of_thread();
  dense.add(bins_, recent_);
  bins_ = dense.take<Bin>();
  recent_.clear();
}

void TimeTally::finish() {
  // A few times take less room as they are.
  if (!bins_.empty() || recent_.size() > longest_ / 8) {
    fold();
    recent_.shrink_to_fit();
  }
  for (const Bin& bin : bins_) {
    count_ += bin.count;
    total_ += bin.total;
    zeros_ += bin.total == 0 ? bin.count : 0;
  }
  count_ += static_cast<double>(recent_.size());
  total_ += sum(recent_);
  zeros_ += static_cast<double>(std::ranges::count(recent_, 0.0));
}

std::vector<PooledBin> TimeTally::pooled(std::span<const TimeTally* const> tallies) {
  DenseBins& dense = DenseBins::of_thread();
  for (const TimeTally* one : tallies) dense.add(one->bins_, one->recent_);
  return dense.take<PooledBin>();
}

void Level::take(double now, StateWindow& window) {
  pass(now);
  StateWindow spent{0, times_};
  spent.trim_ends(0);
  window.add(spent);
  std::ranges::fill(times_, 0.0);
}

void Census::take(double now, Window& window) {
  const auto move = [now](Levels& levels, Occupancy& into) {
    levels.present.take(now, into.present);
    levels.waiting.take(now, into.waiting);
  };
  move(all_, window.occupancy);
  for (std::size_t k = 0; k < by_class_.size(); ++k)
    move(by_class_[k], window.classes[k].occupancy);
}

}  // namespace qcore::detail::simulation
