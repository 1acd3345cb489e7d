// The methods rely on IEEE arithmetic in double precision: infinities, NaN, sums in the order
// written, and one rounding for each operation. A build that gives up any of it stops here.

#include <cfloat>
#include <limits>

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(_M_FP_FAST) || \
    (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "qcore would give wrong numbers with -ffast-math, -Ofast or /fp:fast"
#endif

static_assert(std::numeric_limits<double>::is_iec559);
static_assert(FLT_EVAL_METHOD != 2, "x87 arithmetic rounds twice: build with -msse2 -mfpmath=sse");
static_assert(static_cast<double>(0.1) != static_cast<double>(0.1F),
              "qcore would give wrong numbers with -fsingle-precision-constant");
