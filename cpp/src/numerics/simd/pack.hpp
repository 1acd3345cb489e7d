#pragma once

// One vector register of doubles, for the instruction set that this file is compiled for.
// Everything has internal linkage, so that no copy leaks into code for another set.

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>

// MSVC has no vector types with operators, so its pack is one number under any /arch.
#if !defined(__GNUC__) && !defined(__clang__)
#define QCORE_PACK_WIDTH 1
#elif defined(__AVX512F__)
#include <immintrin.h>
#define QCORE_PACK_WIDTH 8
#elif defined(__AVX2__) && defined(__FMA__)
#include <immintrin.h>
#define QCORE_PACK_WIDTH 4
#elif defined(__aarch64__)
#include <arm_neon.h>
#define QCORE_PACK_WIDTH 2
#else
#define QCORE_PACK_WIDTH 2
#endif

namespace qcore::detail {
namespace {  // NOLINT(misc-anonymous-namespace-in-header)

inline constexpr std::size_t width = QCORE_PACK_WIDTH;

#if QCORE_PACK_WIDTH > 1
using Pack = double __attribute__((vector_size(width * sizeof(double))));
using Bits = std::uint64_t __attribute__((vector_size(width * sizeof(double))));
#else
using Pack = double;
using Bits = std::uint64_t;
#endif

template <class To, class From>
inline To reinterpret(From from) {
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

inline Pack load(const double* from) {
  Pack pack;
  std::memcpy(&pack, from, sizeof pack);
  return pack;
}

inline void store(double* to, Pack pack) { std::memcpy(to, &pack, sizeof pack); }

inline Pack splat(double value) { return value - Pack{}; }

inline Pack absolute(Pack pack) { return reinterpret<Pack>(reinterpret<Bits>(pack) << 1 >> 1); }

/// Keeps a loaded pack for its several uses. GCC would load it again for each.
inline Pack in_register(Pack pack) {
#if QCORE_PACK_WIDTH >= 4
  __asm__("" : "+v"(pack));
#endif
  return pack;
}

/// a b + c. Contraction is off in this build, so a product is fused here or nowhere.
inline Pack fused(Pack a, Pack b, Pack c) {
#if QCORE_PACK_WIDTH == 8
  return _mm512_fmadd_pd(a, b, c);
#elif QCORE_PACK_WIDTH == 4
  return _mm256_fmadd_pd(a, b, c);
#elif QCORE_PACK_WIDTH == 2 && defined(__aarch64__)
  return vfmaq_f64(c, a, b);
#else
  return a * b + c;
#endif
}

/// The same with one rounding on every processor, at whatever cost.
inline Pack always_fused(Pack a, Pack b, Pack c) {
  if constexpr (width > 2) return fused(a, b, c);
  double parts[3][width];  // NOLINT(modernize-avoid-c-arrays)
  store(parts[0], a);
  store(parts[1], b);
  store(parts[2], c);
  for (std::size_t i = 0; i < width; ++i)
    parts[2][i] = ::fma(parts[0][i], parts[1][i], parts[2][i]);
  return load(parts[2]);
}

/// By halves. In registers, since a trip through memory would double the wait for it.
inline double total(Pack pack) {
#if QCORE_PACK_WIDTH == 8
  pack += Pack{pack[4], pack[5], pack[6], pack[7], pack[0], pack[1], pack[2], pack[3]};
  pack += Pack{pack[2], pack[3], pack[0], pack[1], pack[6], pack[7], pack[4], pack[5]};
#elif QCORE_PACK_WIDTH == 4
  pack += Pack{pack[2], pack[3], pack[0], pack[1]};
#endif
#if QCORE_PACK_WIDTH > 1
  return pack[0] + pack[1];
#else
  return pack;
#endif
}

inline double greatest(Pack pack) {
  double part[width];  // NOLINT(modernize-avoid-c-arrays)
  store(part, pack);
  for (std::size_t i = 1; i < width; ++i) part[0] = part[i] > part[0] ? part[i] : part[0];
  return part[0];
}

// NOLINTNEXTLINE(modernize-avoid-c-arrays)
inline constexpr double places[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

/// Adding this rounds a number below 2^51 to a whole one, which then stands in the low bits.
inline constexpr double rounder = 0x1.8p52;

inline Pack two_to_the(Pack whole) {
  return reinterpret<Pack>(reinterpret<Bits>(whole + (rounder + 1023)) << 52);
}

/// The sum of coefficient(first + k) x^k over k < count, by Estrin's scheme, whose steps do not
/// wait for one another as Horner's do.
template <std::size_t first, std::size_t count, class Coefficient>
inline Pack estrin(Coefficient coefficient, Pack x) {
  if constexpr (count == 1) {
    constexpr double only = Coefficient()(first);
    return splat(only);
  } else {
    constexpr std::size_t half = count > 8 ? 8 : count > 4 ? 4 : count > 2 ? 2 : 1;
    Pack power = x;
    for (std::size_t k = 1; k < half; k *= 2) power *= power;
    return fused(estrin<first + half, count - half>(coefficient, x), power,
                 estrin<first, half>(coefficient, x));
  }
}

/// x^first / first! + x^(first + step) / (first + step)! + ..., over x^first, with y = +-x^step.
template <std::size_t first, std::size_t step, std::size_t last>
inline Pack taylor(Pack y) {
  const auto coefficient = [](std::size_t k) {
    double factorial = 1;
    for (std::size_t j = 2; j <= first + k * step; ++j) factorial *= static_cast<double>(j);
    return 1 / factorial;
  };
  // The leading term comes last, so that the others' rounding does not count.
  return fused(estrin<1, (last - first) / step>(coefficient, y), y, estrin<0, 1>(coefficient, y));
}

inline Pack exp(Pack x) {
  x = x < splat(-750) ? splat(-750) : x;
  x = x > splat(710) ? splat(710) : x;
  const Pack twos = fused(x, splat(1.4426950408889634), splat(rounder)) - rounder;
  // Cody and Waite: ln 2 in two parts, of which the first multiplies exactly.
  Pack rest = fused(twos, splat(-0x1.62e42fee00000p-1), x);
  rest = fused(twos, splat(-0x1.a39ef35793c76p-33), rest);
  // Two factors reach the subnormal numbers and infinity, which one cannot.
  const Pack half = fused(twos, splat(0.5), splat(rounder)) - rounder;
  return taylor<0, 1, 13>(rest) * two_to_the(half) * two_to_the(twos - half);
}

struct CosSin {
  Pack cos;
  Pack sin;
};

/// For large x the error is that of rounding x itself.
inline CosSin cos_sin(Pack x) {
  const Pack shifted = fused(x, splat(0.3183098861837907), splat(rounder));
  const Pack turns = shifted - rounder;
  Pack rest = fused(turns, splat(-0x1.921fb54400000p+1), x);
  rest = fused(turns, splat(-0x1.0b4611a626331p-33), rest);
  rest = rest * rest < splat(4) ? rest : Pack{};  // no digits are left of an x this large
  const Pack square = -(rest * rest);
  const Bits sign = reinterpret<Bits>(shifted) << 63;
  return {reinterpret<Pack>(reinterpret<Bits>(taylor<0, 2, 20>(square)) ^ sign),
          reinterpret<Pack>(reinterpret<Bits>(rest * taylor<1, 2, 21>(square)) ^ sign)};
}

}  // namespace
}  // namespace qcore::detail
