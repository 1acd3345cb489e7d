#pragma once

#include "qcore/accuracy.hpp"
#include "qcore/batch.hpp"
#include "qcore/distributions.hpp"
#include "qcore/errors.hpp"
#include "qcore/mg1.hpp"
#include "qcore/random_variable.hpp"
#include "qcore/threads.hpp"
#include "qcore/whole.hpp"
