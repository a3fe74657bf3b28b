// The order encoding (Tamura, Taga, Kitagawa and Banbara, Constraints 2009). A variable's literals
// say that it is at least its second, third, ... value, and each implies the one before.
//
// For x and y in 0..2, x + y <= 2 is two clauses: "not x >= 1 or not y >= 2", and "not x >= 2 or
// not y >= 1". Unit propagation on them is bounds propagation. The number of clauses is about the
// product of all domain sizes but one, so long sums are split first. A term's weight is how far it
// is above its least value, and the room is how much weight the sum may have.
#pragma once

#include "encoders/term.hpp"

namespace kcsat::encoders {

// Each literal implies the one before it.
void chain(Formula& formula, const Literals& order);

// For each value, a literal that says that the variable takes it.
Literals value_literals(Formula& formula, const Literals& order);

// If the guard is true, the terms' weights add up to at most `room`.
void ordered_sum(Formula& formula, Literal guard, const std::vector<Term>& terms, Value room);

// The first term is at most the greatest of the others. Coefficients are 1 or -1.
void reached_by_one(Formula& formula, const std::vector<Term>& terms);

// The bits spell the variable's value minus the offset.
void link_bits(Formula& formula, const Values& values, const Literals& order, Value offset,
               const Literals& bits);

}  // namespace kcsat::encoders
