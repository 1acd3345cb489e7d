#pragma once

#include <stdexcept>

namespace qcore {

// Bad input throws std::invalid_argument, with the parameter's name and value in the message.

/// A steady-state result was asked of a queue that has no steady state.
class UnstableQueueError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// The model is valid, but the library has no method for this result of it.
class NotImplementedError : public std::logic_error {
 public:
  using std::logic_error::logic_error;
};

/// A method failed its own verification and has no answer to give.
class ConvergenceError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace qcore
