// States the rows of a relaxation in a certificate, each when an inference first rests on it.
//
// The checker finds for itself why a row of the model holds. A cut comes with its recipe: the rows
// to add up, or the slacks to round.
#pragma once

#include <unordered_map>

#include "core/scribe.hpp"
#include "relaxation/polytope.hpp"

namespace kcsat {

class Accounts {
public:
    Accounts(Scribe& scribe, const Polytope& polytope) : scribe_(scribe), polytope_(polytope) {}

    // The sum that `Polytope::implied_by` makes of these multiples, or a stronger one.
    Lemma state_sum(const std::vector<Term>& multiples);
    void drop(Lemma lemma) { scribe_.ledger().drop(lemma); }

private:
    using Multiples = std::vector<std::pair<Value, Lemma>>;

    // The upper side of a row if the sign is 1, and the lower if it is -1.
    Lemma state_side(Index row, Value sign);
    Lemma state_row(const std::vector<WeightedVariable>& terms, Value bound);
    Lemma state_cut(const Recipe& recipe);
    Lemma write_sum(const Multiples& multiples);

    Scribe& scribe_;
    const Polytope& polytope_;
    std::vector<Lemma> sides_;                       // two for each row
    std::unordered_map<std::uint64_t, Lemma> rows_;  // by a hash of their numbers
};

}  // namespace kcsat
