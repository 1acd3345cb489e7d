#include "distributions/custom/cumulative_rate.hpp"

#include <cmath>

#include "numerics/numbers/sum.hpp"

namespace qcore::detail {
namespace {

/// exp(-H) is zero past this.
constexpr double spent = 750;

/// The first scanned time by which a low estimate of the integral reaches `level`, or the last.
std::size_t reaching(const Scan& scan, double level) {
  double integral = 0;
  for (std::size_t i = 1; i < scan.size(); ++i) {
    integral += scan.time(i - 1) * std::min(scan.values()[i - 1], scan.values()[i]);
    if (integral >= level) return i;
  }
  return scan.size() - 1;
}

}  // namespace

CumulativeRate::CumulativeRate(const Sampler& rate, double least) {
  // A failure reads as zero, so the fit corners the time at which it starts.
  const Sampler checked = [&](std::span<const double> time, std::span<double> values) {
    rate(time, values);
    for (std::size_t i = 0; i < time.size(); ++i) {
      if (std::isfinite(values[i]) && values[i] >= least) continue;
      if (time[i] < end_) {
        end_ = time[i];
        failure_ = values[i];
      }
      values[i] = 0;
    }
  };
  Scan scan(checked);
  scan.extend_up([&] { return !failure_ && reaching(scan, spent) + 1 == scan.size(); });
  scan.extend_down([&] { return reaching(scan, 0.5) == 1; });
  const double last = std::min(scan.time(reaching(scan, spent)), end_);
  const double scale = std::min(scan.time(reaching(scan, 0.5)), last);
  // The scan can overrate or underrate a rate that swings, so the fit goes on by octaves.
  Sum integral;
  for (Vector cuts = octaves(scale / 2, std::min(last, 64 * scale));
       integral.value() < spent && cuts.front() < std::min(end_, 1e301);) {
    for (const Piece& piece : merge(fit(checked, cuts, rate_allowances(scale)))) {
      rates_.push_back(piece);
      integrals_.push_back(piece.integral());
      integrals_.back().add_line(integral.value(), integral.value());
      integral += piece.mean() * piece.width();
    }
    const double from = cuts.back();
    cuts = octaves(from, std::min(from * std::max(2.0, from / scale), std::max(last, 2 * from)));
    cuts.erase(cuts.begin());
  }
  if (rates_.back().high() < end_) {
    end_ = rates_.back().high();
    failure_.reset();
  }
}

double CumulativeRate::rate(double t) const { return t < end_ ? rates_[locate(rates_, t)](t) : 0; }

double CumulativeRate::operator()(double t) const {
  return t < end_ ? integrals_[locate(integrals_, t)](t) : infinity;
}

}  // namespace qcore::detail
