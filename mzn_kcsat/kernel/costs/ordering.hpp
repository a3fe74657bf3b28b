// Elimination orders, which are tree decompositions: a variable and the neighbours that it has when
// it is eliminated make a bag.
//
// Min-fill takes the variable that joins the fewest pairs of neighbours. It suits tree-like graphs,
// but on a strip 10 wide it opens many fronts, and gives bags of 15 or more. So we also sweep one
// front through the graph, and keep the order that needs the least work. Each gives up at the first
// bag that is too large, so the time is near linear. See Bodlaender and Koster, "Treewidth
// computations I. Upper bounds" (2010).
#pragma once

#include "costs/tables.hpp"

namespace kcsat::costs {

struct Order {
    std::vector<int> variables;  // all of them, even if it is not narrow
    bool is_narrow = false;      // if not, `work` and `bits` are unknown
    int width = 0;
    double work = 0;          // the assignments to go through
    double bits = 0;          // to remember each variable's best values
    std::int64_t effort = 0;  // the work that went into finding it
};

// Only the scopes of the tables are read. No message of a narrow order exceeds `most_cells`.
Order find_order(const Network& network, double most_cells);
// Variables that can be eliminated without making a table of over two variables, or `most_cells`.
std::vector<int> find_fringe(const Network& network, double most_cells);

// Variables in order, and the neighbours of each when it is eliminated.
using Elimination = std::pair<std::vector<int>, std::vector<Scope>>;
// For a graph whose edges join the variables of each scope. It stops at a bag of over 200.
Elimination decompose(std::size_t count, const std::vector<Scope>& scopes);

// A power of two that is enough to store any of this many values.
inline int bits_for(int size) {
    int bits = 1;
    while ((1 << bits) < size) bits *= 2;
    return bits;
}

}  // namespace kcsat::costs
