// Constraints as their allowed tuples, over a literal for each value of each variable.
//
// The direct encoding has a clause against each forbidden tuple, or nogood: for x < y, "not x = 2
// or not y = 1". The support encoding says what each value needs: "x = 1 implies y = 2 or y = 3".
// Unit propagation gives arc consistency on the second (Gent, ECAI 2002), but not on the first.
// Projected nogoods lie between them: they forbid the shortest partial tuples that no allowed tuple
// extends.
#pragma once

#include "encoders/term.hpp"

namespace kcsat::encoders {

struct Relation {
    std::vector<Literals> columns;
    // The allowed tuples end to end, as positions in the columns.
    std::vector<std::uint32_t> cells;
};

// The numbers of encoding.full.narrow.Style.
enum class Style { Nogoods, ProjectedNogoods, Supports };

// The tuples whose weights' sum compares so with `room`.
Relation sum_relation(const std::vector<Term>& terms, Comparison comparison, Value room);

// The rows that lie end to end in `cells`. Coefficients are ignored.
Relation table_relation(const std::vector<Term>& terms, const Values& cells);

// If the guard is true, the relation holds.
void encode_relation(Formula& formula, Style style, Literal guard, const Relation& relation);

// If the guard is true, two weights add up to `room`, or do not: in a clause or two for each value.
void match_values(Formula& formula, Literal guard, const std::vector<Term>& terms,
                  Comparison comparison, Value room);

}  // namespace kcsat::encoders
