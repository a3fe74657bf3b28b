#pragma once

#include <vector>

#include "core/network.hpp"

namespace kcsat {

struct Task {
    IntVar start;
    IntVar duration;
    IntVar demand;
};

// At no time do the running tasks demand more than the capacity. The caller makes sure that
// durations, demands and the capacity are not negative.
void post_cumulative(Network& network, const std::vector<Task>& tasks, IntVar capacity);

}  // namespace kcsat
