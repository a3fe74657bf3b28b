// Cutting planes: rows that every solution satisfies and the present fractional point does not.
// Adding one moves the simplex off that point, and may raise its bound. Finding one is called
// separation.
#pragma once

#include "propagators/reachability.hpp"
#include "relaxation/polytope.hpp"

namespace kcsat {

// The arcs of a circuit, where each node takes exactly one. A node that takes a loop is left out.
struct Tour {
    Index node_count = 0;
    std::vector<Digraph::Arc> arcs;
};

// The constraints that have too many rows to write, so that rows are added as they are broken.
struct Graphs {
    std::vector<Tour> tours;
    std::vector<Digraph> reachabilities;
};

// Each adds the cuts that it finds, and returns their number.
Index add_subtour_cuts(Polytope& polytope, State& state, const Tour& tour);
Index add_connection_cuts(Polytope& polytope, State& state, const Digraph& graph);
Index add_rounding_cuts(Polytope& polytope, State& state, Random& random);

}  // namespace kcsat
