#pragma once

#include <vector>

#include "core/network.hpp"

namespace kcsat {

// Edge finding among tasks of which no two overlap, unless one has length 0. It only adds strength:
// something else must enforce the constraint. Starts and durations must fit in 40 bits.
void post_edge_finding(Network& network, const std::vector<IntVar>& starts,
                       const std::vector<IntVar>& durations);

}  // namespace kcsat
