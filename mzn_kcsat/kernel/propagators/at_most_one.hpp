#pragma once

#include <vector>

#include "core/network.hpp"

namespace kcsat {

// At most one of the literals is true. A literal that repeats counts each time.
void post_at_most_one(Network& network, const std::vector<Lit>& literals);

}  // namespace kcsat
