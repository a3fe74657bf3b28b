// Linear inequalities, each under a literal that enforces it.
#pragma once

#include <vector>

#include "core/network.hpp"

namespace kcsat {

struct LinearSum {
    struct IntegerTerm {
        Wide coefficient;
        IntVar x;
    };
    struct BooleanTerm {
        Wide coefficient;
        Lit literal;
    };
    std::vector<IntegerTerm> integers;
    std::vector<BooleanTerm> booleans;
};

// Posts `control -> sum <= bound` in the cheapest form that fits it. Variables may repeat. The
// magnitudes of the terms must add up to less than 2^125.
void post_linear(Network& network, Lit control, LinearSum sum, Wide bound);

// Posts `control -> x + offset <= y`.
void post_precedence(Network& network, Lit control, IntVar x, Wide offset, IntVar y);

}  // namespace kcsat
