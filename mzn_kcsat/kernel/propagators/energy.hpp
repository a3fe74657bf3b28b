// Reasoning about the area of tasks, which strengthens a cumulative.
#pragma once

#include "propagators/cumulative.hpp"

namespace kcsat {

// Any span of time, times the sum of the demands and the capacity, must fit in 62 bits.
void post_energy(Network& network, const std::vector<Task>& tasks, IntVar capacity);

}  // namespace kcsat
