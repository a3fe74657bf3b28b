// Short sums of tight rows, as material for rounding cuts (Marchand and Wolsey, Operations Research
// 2001).
//
// Rounding loses most on an integer that is far from its bounds, so each added row cancels one
// such. In a flow problem, adding the balance rows of neighbouring nodes cancels the flow between
// them.
#pragma once

#include <functional>

#include "relaxation/polytope.hpp"

namespace kcsat {

// Starts from each of some tight rows, and visits the sum after each row that is added.
void aggregate_rows(Polytope& polytope, State& state, Random& random,
                    const std::function<void(const Combination&)>& visit);

}  // namespace kcsat
