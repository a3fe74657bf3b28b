// Constraints whose result is one of their arguments.
#pragma once

#include <vector>

#include "core/network.hpp"

namespace kcsat {

// result = max(arguments), for at least one argument.
void post_maximum(Network& network, const std::vector<IntVar>& arguments, IntVar result);

struct Option {
    Lit selected;
    IntVar x;
};

// The result equals the selected option. The caller makes sure that exactly one is selected.
void post_element(Network& network, std::vector<Option> options, IntVar result);

// The same for constants, as clauses over the bounds of the result.
void post_choice(Network& network, std::vector<Point> options, IntVar result);

}  // namespace kcsat
