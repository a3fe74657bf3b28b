// The eight kinds of rule in which every FlatZinc predicate is stated.
//
// Applying a rule looks at the domains from scratch. It fails if it sees that no values satisfy the
// rule, and some kinds also take away values that cannot. That is all that must be true
// of this file for the checker to be sound.
#pragma once

#include <memory>

#include "verifier/domains.hpp"

namespace kcsat::verifier {

enum class Kind : std::uint8_t {
    Clause,      // some term is true
    Row,         // if the guard is true, the sum of numbers times terms is at most the bound
    Element,     // terms[1] = options[terms[0]], counting from 1
    Product,     // terms[0] * terms[1] = terms[2]
    Power,       // terms[0] ^ terms[1] = terms[2]
    Distinct,    // the terms differ, except on values in the ranges whose ends are the numbers
    Cumulative,  // the terms are the capacity, then a start, a duration and a demand for each task
    Connected,   // see `check_connected`
};

struct Rule {
    Kind kind = Kind::Row;
    Term guard = Term::constant(1);
    std::vector<Term> terms;
    std::vector<Number> numbers;
    Number bound = 0;
    std::shared_ptr<const std::vector<Term>> options;
};

// Throws unless the rule's lists have the shape that its kind needs.
void require_well_formed(const Rule& rule);
void apply(const Rule& rule, Domains& domains);

// Adds a multiple of a row to another. Guards are ignored.
void add_multiple(Rule& sum, Number multiple, const Rule& row);
// The row that holds exactly if this one does not. Its guard is ignored.
Rule opposite_of(const Rule& row);
// Restates a row with each term once and none fixed. It says the same within these domains.
void simplify(Rule& row, const Domains& domains);

}  // namespace kcsat::verifier
