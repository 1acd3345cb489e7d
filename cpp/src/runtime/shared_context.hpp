#pragma once

#include "runtime/context.hpp"

namespace qcore::detail {

/// The context of this thread that every copy of the library in the process uses, or null where
/// copies cannot find each other. It lives as long as the thread.
[[nodiscard]] Context* shared_context();

/// A copy of a string literal that stays valid after the binary that holds it has been unloaded.
[[nodiscard]] const char* lasting_copy(const char* literal);

}  // namespace qcore::detail
