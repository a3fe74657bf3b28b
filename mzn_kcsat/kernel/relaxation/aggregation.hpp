// Short sums of tight rows in which general integers cancel, as along a path of flows.
#pragma once

#include <functional>

#include "relaxation/polytope.hpp"

namespace kcsat {

// Starts from each of some tight rows, and visits the sum after each row that is added.
void aggregate_rows(Polytope& polytope, State& state, Random& random,
                    const std::function<void(const Combination&)>& visit);

}  // namespace kcsat
