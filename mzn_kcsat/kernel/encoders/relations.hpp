// Constraints as their allowed tuples. A term's literals say that it takes each of its values.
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
