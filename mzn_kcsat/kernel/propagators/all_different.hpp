#pragma once

#include <vector>

#include "core/network.hpp"

namespace kcsat {

// A value that one variable takes is removed from the others. Needs small domains.
void post_distinct_values(Network& network, const std::vector<IntVar>& variables);

// Bounds consistency, which alone is enough to enforce the constraint. If something else enforces
// it too, it is `optional` and runs less often while it finds nothing.
void post_distinct_bounds(Network& network, const std::vector<IntVar>& variables, bool optional);

}  // namespace kcsat
