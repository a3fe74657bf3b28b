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

// For any propagator of that constraint: what it must watch, and the constraint's meaning.
void watch_tasks(Network& network, Propagator& propagator, const std::vector<Task>& tasks,
                 IntVar capacity);
bool fits_capacity(const Assignment& values, const std::vector<Task>& tasks, IntVar capacity);

}  // namespace kcsat
