// Constraints given value by value, as clauses on which unit propagation keeps arc consistency.
#pragma once

#include <vector>

#include "core/network.hpp"

namespace kcsat {

// The variables spell one of the rows, which lie end to end in `cells`.
void post_table(Network& network, const std::vector<IntVar>& variables,
                const std::vector<Value>& cells);

// A deterministic automaton. States are numbered from 1, and 0 rejects.
struct Automaton {
    std::vector<Value> alphabet;
    std::vector<Value> transitions;  // a row of `alphabet.size()` targets for each state
    Value start = 1;
    std::vector<Value> accepting;
};

void post_regular(Network& network, const std::vector<IntVar>& word, const Automaton& automaton);

// control -> a*x + b*y = c, or != c, for each value of x and y. Needs small domains.
struct ValuePair {
    Value a;
    IntVar x;
    Value b;
    IntVar y;
    Value c;
};
void post_matching_values(Network& network, Lit control, ValuePair pair);
void post_clashing_values(Network& network, Lit control, ValuePair pair);

}  // namespace kcsat
