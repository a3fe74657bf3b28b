// The order encoding. A variable's literals say that it is at least its second, third, ... value.
#pragma once

#include "encoders/term.hpp"

namespace kcsat::encoders {

void chain(Formula& formula, const Literals& order);

// For each value, a literal that says that the variable takes it.
Literals value_literals(Formula& formula, const Literals& order);

// If the guard is true, the terms' weights add up to at most `room` (Tamura et al., 2009).
void ordered_sum(Formula& formula, Literal guard, const std::vector<Term>& terms, Value room);

// The first term is at most the greatest of the others. Coefficients are 1 or -1.
void reached_by_one(Formula& formula, const std::vector<Term>& terms);

// The bits spell the variable's value minus the offset.
void link_bits(Formula& formula, const Values& values, const Literals& order, Value offset,
               const Literals& bits);

}  // namespace kcsat::encoders
