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

// The result equals each selected option, on bounds. The caller makes sure that one is selected.
void post_element(Network& network, const std::vector<Option>& options, IntVar result);

}  // namespace kcsat
