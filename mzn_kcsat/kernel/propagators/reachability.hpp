#pragma once

#include <vector>

#include "core/network.hpp"

namespace kcsat {

// A graph whose nodes and arcs can each be chosen. Node 0 is the source.
struct Digraph {
    struct Arc {
        Index from;
        Index to;
        Lit literal;
    };
    std::vector<Lit> nodes;
    std::vector<Arc> arcs;
};

// Chosen arcs lead from the source to every chosen node.
void post_reachability(Network& network, const Digraph& graph);

}  // namespace kcsat
