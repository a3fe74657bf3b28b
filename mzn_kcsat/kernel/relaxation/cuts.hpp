// Rows that every solution satisfies and the present fractional point does not.
#pragma once

#include "relaxation/polytope.hpp"

namespace kcsat {

// The arcs of a circuit, where each node takes exactly one. A node that takes a loop is left out.
struct Tour {
    struct Arc {
        Index from;
        Index to;
        Lit literal;
    };
    Index node_count = 0;
    std::vector<Arc> arcs;
};

// Each adds the cuts that it finds, and returns their number.
Index add_subtour_cuts(Polytope& polytope, State& state, const Tour& tour);
Index add_rounding_cuts(Polytope& polytope, State& state, Random& random);

}  // namespace kcsat
