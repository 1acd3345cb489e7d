#pragma once

// Draws by inversion of the distribution function. For many draws the quantile function is first
// fitted with polynomials, after Derflinger, Hoermann and Leydold, "Random variate generation by
// numerical inversion when only the density is known". An atom becomes a constant piece, so it is
// drawn exactly.

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "variables/law.hpp"

namespace qcore::detail {

/// Finds the first of some ascending levels that reaches a given one, in about one step (Chen and
/// Asau, "On generating random variates from an empirical distribution").
class GuideTable {
 public:
  GuideTable() = default;
  /// The last level is taken as 1.
  explicit GuideTable(std::vector<double> ends);
  /// For outcomes in proportion to these weights, which are not all zero.
  [[nodiscard]] static GuideTable of_weights(std::vector<double> weights);

  /// Whether one outcome has all the weight, and which.
  [[nodiscard]] bool is_certain() const { return certain_ < ends_.size(); }
  [[nodiscard]] std::size_t certain() const { return certain_; }

  /// For a level above 0 and below 1.
  [[nodiscard]] std::size_t operator()(double level) const {
    std::size_t index = guide_[static_cast<std::uint32_t>(level * cells_)];
    while (ends_[index] < level) ++index;
    return index;
  }

 private:
  std::vector<double> ends_;
  std::vector<std::uint32_t> guide_;
  double cells_ = 0;
  std::size_t certain_ = no_bound;
};

class InversePiece;

/// A law's quantile function, ready for many draws. The law must outlive it.
class QuantileTable {
 public:
  /// It has pieces wherever enough of these `draws` will fall to repay them.
  QuantileTable(const Law& law, std::size_t draws);
  /// For a law of these values alone, with these probabilities.
  QuantileTable(std::vector<double> values, std::vector<double> weights);
  QuantileTable(QuantileTable&&) noexcept;
  ~QuantileTable();

  /// Makes most draws a third as costly, at a relative error of 1e-7: by cubics on equal cells of
  /// the levels, which need no search.
  void add_cells();

  /// Replaces levels in (0, 1) by their quantiles.
  void operator()(std::span<double> levels) const;

 private:
  /// In powers of the share of the cell. The first term is negative if no cubic will do.
  using Cubic = std::array<double, 4>;

  [[nodiscard]] double from_pieces(double level) const;

  const Law* law_ = nullptr;
  std::vector<Cubic> cells_;
  GuideTable guide_;
  std::vector<InversePiece> pieces_;
  std::vector<double> values_;
};

/// Replaces uniform numbers from [0, 1] by draws from the law, which rise with them.
void draw(const Law& law, std::span<double> levels);

}  // namespace qcore::detail
