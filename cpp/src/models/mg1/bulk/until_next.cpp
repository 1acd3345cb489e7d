#include "models/mg1/bulk/until_next.hpp"

#include <bit>
#include <numbers>
#include <numeric>

#include "distributions/counts/residual_time.hpp"
#include "numerics/numbers/sum.hpp"
#include "numerics/sequences/fft.hpp"

namespace qcore::detail::bulk {
namespace {

/// A weight of exp(-this) is below rounding.
constexpr double vanished = 38;
/// A recursion runs upwards while it magnifies rounding by less than exp(this).
constexpr double most_growth = 2;
/// Downwards it then has to start this many times as far out.
constexpr double start_factor = 1 + vanished / most_growth;
/// Points on the circle for each coefficient. At the radius that leaves an alias of `circle_alias`,
/// rounding grows by a factor of 75.
constexpr std::size_t points_per_size = 8;
constexpr double circle_alias = 1e-15;
constexpr std::size_t longest_lines = std::size_t{1} << 22;

/// A room stops the last group at `places`, so all who would see it larger see that.
template <class Number>
void stop_at(std::size_t places, const Number& total, std::vector<Number>& by_size) {
  if (places >= by_size.size()) return;
  by_size.resize(places);
  by_size.push_back(std::accumulate(by_size.begin(), by_size.end(), total, std::minus()));
}

/// Polynomials, as their values at radius exp(-2 pi i k / size).
class Circle {
 public:
  explicit Circle(std::size_t terms)
      : terms_(terms),
        size_(std::bit_ceil(points_per_size * terms)),
        radius_(std::pow(circle_alias, 1 / static_cast<double>(size_))) {}

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] double radius() const { return radius_; }
  [[nodiscard]] Complex point(std::size_t k) const {
    return std::polar(radius_,
                      -2 * std::numbers::pi * static_cast<double>(k) / static_cast<double>(size_));
  }
  [[nodiscard]] std::vector<Complex> values(std::vector<Complex> terms) const {
    terms.resize(size_);
    for (std::size_t m = 0; m < size_; ++m) terms[m] *= static_cast<double>(size_) * scale(m);
    return coefficients_from_circle(terms);
  }
  [[nodiscard]] std::vector<Complex> terms(const std::vector<Complex>& values) const {
    const std::vector<Complex> reversed = coefficients_from_circle(values);
    std::vector<Complex> all(terms_);
    for (std::size_t m = 0; m < terms_; ++m) all[m] = reversed[(size_ - m) % size_] / scale(m);
    return all;
  }

 private:
  [[nodiscard]] double scale(std::size_t m) const {
    return std::pow(radius_, static_cast<double>(m));
  }

  std::size_t terms_;
  std::size_t size_;
  double radius_;
};

/// C(n + p, p) / rate^p, at p up to `order`. For a time T that does not depend on the arrivals,
/// this times P(n + p arrive) is E[T^p; n arrive] / p!.
std::vector<Extended> moment_factors(std::size_t n, double rate, std::size_t order) {
  std::vector<Extended> factors(order + 1, 1);
  for (std::size_t p = 1; p <= order; ++p) {
    factors[p] = factors[p - 1] * (static_cast<double>(n + p) / static_cast<double>(p)) / rate;
  }
  return factors;
}

}  // namespace

const NextBatch::Lines& NextBatch::lines(double size) const {
  const BulkQueue& queue = chain_.queue;
  for (std::size_t trial = 4 * std::bit_ceil(queue.most + 64);; trial *= 2) {
    const Lines& table = lines_.get(trial, [&] {
      const Counts<double> long_lines = chain_.long_lines(trial);
      const Counts<double> begun = chain_.starts_after(long_lines);
      Lines made{begun.head, chain_.short_lines, begun.beyond};
      if (queue.is_finite()) {
        const auto reach = static_cast<std::size_t>(start_factor * static_cast<double>(queue.room));
        const Counts<double> full = chain_.arrivals_in(queue.service(queue.most), reach);
        made.ended = convolve(std::span(begun.head), std::span(full.head), reach);
        add_to(made.ended,
               std::span<const double>(chain_.arrivals_in(*chain_.short_service, reach).head),
               chain_.short_total);
      } else {
        add_to(made.ended, std::span(long_lines.head), 1, queue.most);
      }
      trim(made.ended, negligible * sum(std::span(made.ended).subspan(1)));
      made.begun.resize(std::max<std::size_t>(made.ended.size(), 1));
      made.ended.resize(made.begun.size());
      return made;
    });
    if (table.omitted < negligible || static_cast<double>(trial) >= size || trial >= longest_lines)
      return table;
  }
}

/// The places in line that count, if each full service ahead multiplies by at most `discount`.
std::size_t NextBatch::places(double discount) const {
  const double groups =
      discount < 1 ? std::ceil(vanished / -std::log(std::max(discount, negligible))) + 1 : infinity;
  const double wanted = std::min(groups * static_cast<double>(chain_.queue.most),
                                 static_cast<double>(chain_.queue.room));
  const Lines& table = lines(wanted);
  const auto kept = static_cast<double>(table.ended.size());
  if (kept < wanted && table.omitted >= negligible) {
    report_absolute_error(
        table.omitted * std::pow(discount, kept / static_cast<double>(chain_.queue.most)),
        inversion_tolerance / 1e3, "so long a wait is past the tables of a bulk queue");
  }
  return static_cast<std::size_t>(std::min(wanted, kept));
}

/// At [i], the sum of exp(-xR) over those who find i waiting and R of a service left, with
/// z = 1 - x / rate. It obeys out[i - 1] - z out[i] = ended[i] - begun[i] E[exp(-xS)].
void NextBatch::residuals(Complex z, Services services, std::span<Complex> out) const {
  const double decay = -std::log(std::abs(z));
  const auto size = static_cast<double>(out.size());
  const bool upwards = decay * size < most_growth;
  const double start = upwards ? size : size + vanished / decay;
  const Lines& table = lines(start);
  const auto change = [&](std::size_t n) {
    return table.ended[n] - table.begun[n] * services.full;
  };
  std::ranges::fill(out, 0);
  out = out.first(std::min(out.size(), table.ended.size()));
  if (upwards) {
    const Complex inverse = reciprocal(z);
    Complex value = chain_.short_total * services.others;
    for (std::size_t i = 0; i < out.size(); ++i) out[i] = value = (value - change(i)) * inverse;
    return;
  }
  Complex value = 0;
  for (auto n =
           static_cast<std::size_t>(std::min(start, static_cast<double>(table.ended.size() - 1)));
       n > 0; --n) {
    value = change(n) + z * value;
    if (n <= out.size()) out[n - 1] = value;
  }
}

UntilNext<Complex> NextBatch::at(Complex s, std::size_t sizes) const {
  const BulkQueue& queue = chain_.queue;
  const Services services{queue.service(queue.most).transform(s).value,
                          chain_.short_service->transform(s).value};
  std::vector<Complex> found(places(std::abs(services.full)));
  residuals(1.0 - s / queue.rate, services, found);
  Complex all = 0;
  Complex last_group = 0;
  for (std::size_t i = found.size(); i-- > 0;) {
    if ((i + 1) % queue.most == 0) all *= services.full;
    all += found[i];
    if (i >= queue.top() * queue.most) last_group += found[i];
  }
  return {all, sizes > 1 ? short_groups(s, sizes, last_group) : std::vector<Complex>(1)};
}

/// With y to mark each member of the group, the arrivals during H make it exp(-(s + rate (1 - y))
/// H).
std::vector<Complex> NextBatch::short_groups(Complex s, std::size_t sizes,
                                             Complex last_group) const {
  const BulkQueue& queue = chain_.queue;
  const Circle circle(sizes);
  const auto on_circle = [&](const InputLaw& law) {
    return circle.values(law.discounted_counts(queue.rate, s, circle.size(), negligible));
  };
  const InputLaw& service = queue.service(queue.most);
  const std::vector<Complex> full = on_circle(service);
  const std::vector<Complex> others = queue.is_list() ? on_circle(*chain_.short_service) : full;
  std::vector<Complex> found;
  const bool is_stopped = queue.is_finite() && queue.top_places() < sizes;

  std::vector<Complex> whole(circle.size());
  std::vector<Complex> last(circle.size());
  for (std::size_t k = 0; k < circle.size(); ++k) {
    if (k % 64 == 0) check_interrupt();
    const Complex y = circle.point(k);
    found.resize(places(std::abs(full[k])));
    residuals(y - s / queue.rate, {full[k], others[k]}, found);
    for (std::size_t q = (found.size() + queue.most - 1) / queue.most; q-- > 0;) {
      const std::size_t start = q * queue.most;
      Complex group = 0;
      for (std::size_t i = std::min(start + sizes - 1, found.size()); i-- > start;)
        group = (group + found[i]) * y;
      whole[k] *= full[k];
      (is_stopped && q == queue.top() ? last[k] : whole[k]) += group;
    }
  }
  if (is_stopped) {
    std::vector<Complex> stopped = circle.terms(last);
    stop_at(queue.top_places(), last_group, stopped);
    last = circle.values(std::move(stopped));
    for (std::size_t k = 0; k < circle.size(); ++k)
      whole[k] += last[k] * power(full[k], queue.top());
  }
  return circle.terms(whole);
}

UntilNext<Series> NextBatch::at(std::size_t order, std::size_t sizes) const {
  return chain_.queue.is_finite() ? bounded_series(order, sizes) : unbounded_series(order, sizes);
}

/// A departure that leaves n waiting ends H for the first b of them, and the r-th has seen n - r
/// arrive. So the moments follow by the distributional form of Little's law.
UntilNext<Series> NextBatch::unbounded_series(std::size_t order, std::size_t sizes) const {
  const BulkQueue& queue = chain_.queue;
  const Series batch = power(Series::line(1, 1, order + 1), queue.most).lowered();
  const Series behind = binomial_sums(chain_.short_lines, order + 1).lowered() +
                        chain_.long_line_series(order) * batch;
  UntilNext<Series> next{behind.compose(Series::line(0, 1 / Extended(queue.rate), order)),
                         std::vector<Series>(sizes)};
  Vector ended = chain_.short_lines;
  if (sizes + order > queue.most)
    add_to(ended, std::span<const double>(chain_.long_lines(order + 1).head), 1, queue.most);
  for (std::size_t size = 1; size < sizes; ++size) {
    std::vector<Extended> terms = moment_factors(size, queue.rate, order);
    for (std::size_t p = 0; p <= order; ++p) {
      terms[p] *= term_at(ended, size + p) * static_cast<double>(size) / static_cast<double>(p + 1);
    }
    next.by_size[size] = Series(std::move(terms));
  }
  return next;
}

UntilNext<Series> NextBatch::bounded_series(std::size_t order, std::size_t sizes) const {
  const BulkQueue& queue = chain_.queue;
  const InputLaw& service = queue.service(queue.most);
  const Vector begun = chain_.full_starts(queue.room).head;
  const auto residuals_of = [&](const InputLaw& law, const Vector& weights) {
    return convolve(ResidualTime(queue.rate, law, queue.room).residuals(order), weights,
                    queue.room);
  };
  std::vector<Series> found = residuals_of(service, begun);
  add_to(found, std::span<const Series>(residuals_of(*chain_.short_service, {chain_.short_total})));

  const std::size_t reach = queue.room + queue.most + order;
  const Vector full = chain_.arrivals_in(service, reach).head;
  const Vector others = chain_.arrivals_in(*chain_.short_service, reach).head;
  std::vector<std::vector<Extended>> factors;
  std::vector<Series> joining;  // the service, by its arrivals
  for (std::size_t n = 0; n < sizes; ++n) {
    std::vector<Extended> terms = factors.emplace_back(moment_factors(n, queue.rate, order));
    for (std::size_t p = 0; p <= order; ++p) terms[p] *= term_at(full, n + p);
    joining.emplace_back(std::move(terms));
  }
  // Those of one group, by its size when the service in which they came ends.
  const auto at_first_end = [&](std::size_t start) {
    std::vector<Series> by_size(sizes);
    for (std::size_t size = 1; size < sizes; ++size) {
      std::vector<Extended> terms(order + 1);
      for (std::size_t p = 0; p <= order; ++p) {
        const std::size_t end = start + size + p;
        double ends = chain_.short_total * term_at(others, end);  // of services that began ahead
        std::size_t j = end - std::min(end, full.size() - 1);
        for (std::size_t place = start; place < start + size; ++place) {
          for (; j <= place && j < begun.size(); ++j) ends += begun[j] * full[end - j];
          terms[p] += factors[start + size - 1 - place][p] * ends;
        }
      }
      by_size[size] = Series(std::move(terms));
    }
    return by_size;
  };

  const Series ahead = service.moment_series(order);
  UntilNext<Series> next{0, std::vector<Series>(sizes)};
  for (std::size_t q = (found.size() + queue.most - 1) / queue.most; q-- > 0;) {
    check_interrupt();
    const std::size_t start = q * queue.most;
    const auto group = first(found, start + queue.most).subspan(start);
    const Series total = std::accumulate(group.begin(), group.end(), Series());
    next.all = next.all * ahead + total;
    if (sizes == 1) continue;
    std::vector<Series> own = at_first_end(start);
    if (q == queue.top()) stop_at(queue.top_places(), total, own);
    next.by_size =
        convolve(std::span<const Series>(next.by_size), std::span<const Series>(joining), sizes);
    add_to(next.by_size, std::span<const Series>(own));
  }
  next.by_size.resize(sizes);
  return next;
}

}  // namespace qcore::detail::bulk
