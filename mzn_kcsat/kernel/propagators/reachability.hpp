#pragma once

#include <vector>

#include "program/variables.hpp"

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

// From the lists of a record. `nodes` are those after the source.
std::vector<Digraph::Arc> arcs_of(Variables& names, Index node_count, Span tails, Span heads,
                                  Span literals);
Digraph digraph_of(Variables& names, Span nodes, Span tails, Span heads, Span literals);

// Chosen arcs lead from the source to every chosen node.
void post_reachability(Network& network, const Digraph& graph);

}  // namespace kcsat
