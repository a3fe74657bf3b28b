// The log encoding: a natural number is a list of bits, the least significant first, and arithmetic
// is the circuit that hardware would use, written as clauses.
//
// A domain of a million values needs only twenty literals, but unit propagation infers little until
// most bits are set. Sums are networks of adders (Eén and Sörensson, "Translating pseudo-Boolean
// constraints into SAT", 2006), and products are long multiplication.
#pragma once

#include "encoders/term.hpp"

namespace kcsat::encoders {

// A number shifted left by some places.
using Addend = std::pair<std::size_t, Literals>;

// The sum, which must always fit the width.
Literals add_up(Formula& formula, const std::vector<Addend>& addends, std::size_t width);

// For each bit of `left`, `right` if that bit is set and else 0.
std::vector<Literals> partial_products(Formula& formula, const Literals& left,
                                       const Literals& right);

// If the guard is true, the numbers compare so. Only `AtMost` heeds `strictly`.
void compare(Formula& formula, Literal guard, Literals left, Literals right, Comparison comparison,
             bool strictly);

// A literal that is true exactly if the number is at least a constant of the same width.
Literal reaches(Formula& formula, const Literals& bits, const Literals& constant);

}  // namespace kcsat::encoders
