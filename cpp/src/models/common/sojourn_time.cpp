#include "models/common/sojourn_time.hpp"

#include "distributions/lattice.hpp"
#include "numerics/inversion/regularity.hpp"
#include "numerics/numbers/sum.hpp"
#include "variables/sampled_quantile.hpp"

namespace qcore::detail {
namespace {

/// The moments of a wait plus an independent service.
template <class Base>
class Sojourn : public Base {
 public:
  Sojourn(std::shared_ptr<const Base> wait, std::shared_ptr<const InputLaw> service)
      : wait_(std::move(wait)), service_(std::move(service)) {}

  Extended moment(std::size_t order) const override {
    Extended sum = wait_->moment(order) + service_->moment(order);
    Extended ways = 1;
    for (std::size_t k = 1; k < order && sum.is_finite(); ++k) {
      ways *= static_cast<double>(order - k + 1) / static_cast<double>(k);
      sum += ways * wait_->moment(k) * service_->moment(order - k);
    }
    return sum;
  }

  Extended central_moment(std::size_t order) const override {
    const Extended sum = wait_->central_moment(order) + service_->central_moment(order);
    return order < 4 ? sum : sum + 6 * wait_->central_moment(2) * service_->central_moment(2);
  }

  double tail_index() const override {
    return std::min(wait_->tail_index(), service_->tail_index());
  }

  Support support() const override {
    return {wait_->support().low + service_->support().low,
            wait_->support().high + service_->support().high};
  }

  Regularity regularity() const override {
    Regularity both = wait_->regularity();
    both.merge(service_->regularity());
    return both;
  }
  std::vector<Atom> atoms() const override {
    const double unwaited = wait_->probability_anywhere(0, Side::lower);
    std::vector<Atom> all = unwaited > 0 ? service_->atoms() : std::vector<Atom>();
    for (Atom& atom : all) atom.mass *= unwaited;
    return all;
  }
  Transform transform(Complex s) const override {
    return wait_->transform(s) * service_->transform(s);
  }

 protected:
  const Base& wait() const { return *wait_; }
  const InputLaw& service() const { return *service_; }
  const std::shared_ptr<const InputLaw>& shared_service() const { return service_; }

 private:
  std::shared_ptr<const Base> wait_;
  std::shared_ptr<const InputLaw> service_;
};

/// With constant service: the wait, shifted.
class ShiftedWait final : public Sojourn<TimeLaw> {
 public:
  using Sojourn::Sojourn;

  double probability(double x, Side side) const override {
    return wait().probability_anywhere(waited(x), side);
  }
  double density(double x) const override { return wait().density_anywhere(waited(x)); }
  double quantile(double p, Side side) const override {
    const double waiting = wait().quantile(p, side);
    const double x = waiting + service().mean();
    return waited(x) < waiting ? std::nextafter(x, infinity) : x;  // stay on or past an atom
  }

 private:
  double waited(double x) const { return x - service().mean(); }
};

class SojournSampler final : public TimeSampler {
 public:
  SojournSampler(std::shared_ptr<const TimeSampler> wait, const InputLaw& service)
      : wait_(std::move(wait)), service_(service) {}

  double complement(int octave, std::size_t first, NodeValues& values) const override {
    const double noise = wait_->complement(octave, first, values);
    const SampledTransform& own = service_.sampled_transform(octave, first);
    kernels().multiply_terms(1, own.value.data(), own.complement.data(), first_terms,
                             values.data());
    return noise;
  }

  Guess guess(double tail) const override {
    const auto [wait, decay_length] = wait_->guess(tail);
    const double mean = service_.mean();
    // In light traffic the service is all. This is near the quantile of an Erlang law of order 2.
    return {std::max(mean + wait, mean * (0.7 - std::log(tail)) / 2),
            std::max(decay_length, mean / 2)};
  }

 private:
  std::shared_ptr<const TimeSampler> wait_;
  const InputLaw& service_;
};

class AtomicSojourn final : public Sojourn<TimeLaw> {
 public:
  AtomicSojourn(std::shared_ptr<const TimeLaw> wait, std::shared_ptr<const InputLaw> service,
                std::optional<Lattice> lattice)
      : Sojourn(std::move(wait), std::move(service)),
        lattice_(lattice),
        atoms_(lattice ? atoms_in_spans(this->service(), *lattice) : this->service().atoms()) {}

  Support support() const override {
    if (!lattice_) return Sojourn::support();
    return {wait().support().low + lattice_->point(atoms_.front().time),
            wait().support().high + lattice_->point(atoms_.back().time)};
  }
  bool rounds_to_start(double x) const override {
    return lattice_ && x > 0 && lattice_->steps_in(x).whole >= atoms_.front().time;
  }

  double probability(double x, Side side) const override {
    const double span = lattice_ ? lattice_->span : 1;
    const double place = lattice_ ? lattice_->steps_in(x).whole : x;
    check_interrupt();
    Sum total;
    ErrorReport errors;
    for (const Atom& atom : atoms_) {
      ErrorReport own;
      const ErrorCapture capture(own);
      total += atom.mass * wait().probability_anywhere((place - atom.time) * span, side);
      const double error = errors.error + atom.mass * own.error;
      const double truncation = std::max(errors.truncation, own.truncation);
      if (own.error > 0) errors = own;
      errors.error = error;
      errors.truncation = truncation;
    }
    report_error(errors);
    return total.value();
  }
  double density(double /*x*/) const override { return 0; }
  double quantile(double p, Side side) const override {
    const double x = TimeLaw::quantile(p, side);
    return lattice_ && x < infinity ? lattice_->point(lattice_->steps_in(x).whole) : x;
  }

 private:
  double quantile_resolution() const override { return 1e-10; }

  std::optional<Lattice> lattice_;
  std::vector<Atom> atoms_;
};

/// Customers who do not wait have the service's own law, atoms and all. The rest is smoother.
class InvertedSojourn final : public Sojourn<InvertedTime> {
 public:
  using Sojourn::Sojourn;

  double atom() const override { return unwaited() * instant(); }
  bool continues_left() const override { return wait().continues_left(); }

  double highest_power(double size) const override { return wait().highest_power(size) + 1; }

  Regularity regularity() const override {
    Regularity regularity = wait().regularity();
    const Regularity own = service().regularity();
    if (wait().includes_service()) {
      regularity.cost += own.cost;
    } else {
      regularity.merge(own);
    }
    return regularity;
  }

  double quantile(double p, Side side) const override {
    const std::optional<double> quick = sampled_quantile(p, side);
    return quick ? *quick : InvertedTime::quantile(p, side);
  }

  std::shared_ptr<const TimeSampler> sampler() const override {
    std::shared_ptr<const TimeSampler> waits = wait().sampler();
    return waits ? std::make_shared<SojournSampler>(std::move(waits), service()) : nullptr;
  }

  Complex log_transform(Complex s) const override {
    return wait().log_transform(s) + service().log_transform(s);
  }

  Parts parts() const override {
    Parts all = wait().parts();
    for (auto& part : all) part = std::make_shared<InvertedSojourn>(part, shared_service());
    return all;
  }

 private:
  double unwaited() const {
    return unwaited_.get([&] { return wait().atom(); });
  }
  double instant() const { return service().probability_anywhere(0, Side::lower); }

  Transform remainder(Complex s) const override {
    const Transform own = service().transform(s);
    return is_finite(own.value) ? wait().beyond_atom(s) * own : divergent;
  }
  bool remainder_is_direct() const override { return true; }

  double known_probability(double x, Side side) const override {
    return unwaited() *
           (service().probability_anywhere(x, side) - (side == Side::lower ? instant() : 0));
  }
  double known_density(double x) const override {
    return unwaited() > 0 ? unwaited() * service().density_anywhere(x) : 0;
  }

  double typical_value() const override { return service().mean() + wait().typical_value(); }
  double tail_guess(double p) const override { return service().mean() + wait().tail_guess(p); }

  Lazy<double> unwaited_;
};

}  // namespace

Time shifted_wait(std::shared_ptr<const TimeLaw> wait, std::shared_ptr<const InputLaw> service) {
  return make<Time, ShiftedWait>(std::move(wait), std::move(service));
}

Time sojourn_by_atoms(std::shared_ptr<const TimeLaw> wait, std::shared_ptr<const InputLaw> service,
                      std::optional<Lattice> lattice) {
  return make<Time, AtomicSojourn>(std::move(wait), std::move(service), lattice);
}

Time sojourn_time(std::shared_ptr<const InvertedTime> wait,
                  std::shared_ptr<const InputLaw> service) {
  if (wait->support().high == 0) return Access::wrap<Time>(std::move(service));
  if (service->constant()) return shifted_wait(std::move(wait), std::move(service));
  return make<Time, InvertedSojourn>(std::move(wait), std::move(service));
}

}  // namespace qcore::detail
