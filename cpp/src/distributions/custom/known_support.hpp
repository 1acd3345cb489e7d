#pragma once

#include "qcore/custom.hpp"
#include "variables/law.hpp"

namespace qcore::detail {

/// `Custom({.sf = sf, .pdf = pdf})`, for a law whose support is known.
[[nodiscard]] Distribution custom_on(Support support, const TimeFunction& pdf,
                                     const TimeFunction& sf);

}  // namespace qcore::detail
