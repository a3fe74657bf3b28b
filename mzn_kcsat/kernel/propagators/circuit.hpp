#pragma once

#include <vector>

#include "core/network.hpp"

namespace kcsat {

// The nodes that are not their own successor form one cycle. Nodes are numbered from `first`.
// The caller makes sure that the successors are distinct nodes.
void post_single_cycle(Network& network, const std::vector<IntVar>& successors, Value first);

}  // namespace kcsat
