#include "encoders/relations.hpp"

#include <stdexcept>

namespace kcsat::encoders {

namespace {

using Tuple = std::vector<std::uint32_t>;

Literals literals_by_weight(const Term& term) {
    Literals literals = std::get<2>(term);
    if (std::get<0>(term) < 0) std::reverse(literals.begin(), literals.end());
    return literals;
}

// The size of `values` if the value is not among them.
std::size_t position_of(const Values& values, Value value) {
    const auto found = std::lower_bound(values.begin(), values.end(), value);
    return found != values.end() && *found == value ? found - values.begin() : values.size();
}

// Steps to the next tuple, the last column fastest. False after the last one.
bool advance(Tuple& tuple, const Tuple& sizes) {
    for (std::size_t i = tuple.size(); i-- > 0;) {
        if (++tuple[i] < sizes[i]) return true;
        tuple[i] = 0;
    }
    return false;
}

// The tuples of a relation, numbered in the order of `advance`. With `spare` 1, each column has one
// more position, which stands for "left out".
struct Grid {
    Grid(const Relation& relation, std::size_t spare) : strides(relation.columns.size()) {
        for (const Literals& column : relation.columns) sizes.push_back(column.size() + spare);
        std::size_t count = 1;
        for (std::size_t i = sizes.size(); i-- > 0;) {
            strides[i] = count;
            count *= sizes[i];
        }
        allowed.resize(count);
        for (std::size_t row = 0; row < relation.cells.size(); row += sizes.size()) {
            std::size_t number = 0;
            for (std::size_t i = 0; i < sizes.size(); ++i) {
                number += relation.cells[row + i] * strides[i];
            }
            allowed[number] = true;
        }
    }

    // The number of a tuple once column i is left out.
    std::size_t without(std::size_t number, const Tuple& tuple, std::size_t i) const {
        return number + (sizes[i] - 1 - tuple[i]) * strides[i];
    }

    // Allows each part of an allowed tuple. Leaving a column out only raises the number.
    void allow_parts() {
        Tuple tuple(sizes.size());
        for (std::size_t number = 0; number < allowed.size(); ++number, advance(tuple, sizes)) {
            for (std::size_t i = 0; allowed[number] && i < sizes.size(); ++i) {
                allowed[without(number, tuple, i)] = true;
            }
        }
    }

    Tuple sizes;
    std::vector<std::size_t> strides;
    std::vector<bool> allowed;
};

// With `project`, only the forbidden partial tuples of which no part is forbidden.
void nogoods(Formula& formula, Literal guard, const Relation& relation, bool project) {
    Grid grid(relation, project ? 1 : 0);
    if (project) grid.allow_parts();
    Tuple tuple(grid.sizes.size());
    Literals clause;
    for (std::size_t n = 0; n < grid.allowed.size(); ++n, advance(tuple, grid.sizes)) {
        if (grid.allowed[n]) continue;
        clause.clear();
        bool is_least = true;
        for (std::size_t i = 0; i < tuple.size(); ++i) {
            if (tuple[i] == relation.columns[i].size()) continue;
            clause.push_back(-relation.columns[i][tuple[i]]);
            is_least = is_least && (!project || grid.allowed[grid.without(n, tuple, i)]);
        }
        if (is_least) formula.add(clause, {-guard});
    }
}

// A value needs a value of the other variable (Gent, ECAI 2002) or, with more variables or a guard,
// a Boolean that stands for an allowed tuple (Bacchus, CP 2007).
void supports(Formula& formula, Literal guard, const Relation& relation) {
    const auto& columns = relation.columns;
    const std::size_t arity = columns.size();
    const bool is_binary = arity == 2 && guard == kTrue;
    std::vector<std::vector<Literals>> supporters;
    for (const Literals& column : columns) supporters.emplace_back(column.size());
    Literals tuples;
    for (std::size_t row = 0; row < relation.cells.size(); row += arity) {
        const std::uint32_t* cells = &relation.cells[row];
        if (!is_binary) tuples.push_back(formula.new_variable());
        for (std::size_t i = 0; i < arity; ++i) {
            const Literal supporter = is_binary ? columns[1 - i][cells[1 - i]] : tuples.back();
            supporters[i][cells[i]].push_back(supporter);
            if (!is_binary) formula.add({-supporter, columns[i][cells[i]]});
        }
    }
    for (std::size_t i = 0; i < arity; ++i) {
        for (std::size_t at = 0; at < columns[i].size(); ++at) {
            if (is_binary && supporters[i][at].size() == columns[1 - i].size()) continue;
            formula.add(supporters[i][at], {-guard, -columns[i][at]});
        }
    }
    if (guard != kTrue) formula.add(tuples, {-guard});
}

}  // namespace

Relation sum_relation(const std::vector<Term>& terms, Comparison comparison, Value room) {
    Relation relation;
    std::vector<Values> weights;
    Tuple sizes;
    for (const Term& term : terms) {
        relation.columns.push_back(literals_by_weight(term));
        weights.push_back(weights_of(term));
        sizes.push_back(weights.back().size());
    }
    const Values& last = weights.back();
    Tuple start(terms.size() - 1);
    const auto allow = [&](std::size_t from, std::size_t to) {
        for (std::size_t at = from; at < std::min(to, last.size()); ++at) {
            relation.cells.insert(relation.cells.end(), start.begin(), start.end());
            relation.cells.push_back(at);
        }
    };
    do {
        Value rest = room;
        for (std::size_t i = 0; i < start.size(); ++i) rest -= weights[i][start[i]];
        const std::size_t match = position_of(last, rest);
        if (comparison == Comparison::AtMost) {
            allow(0, std::upper_bound(last.begin(), last.end(), rest) - last.begin());
        } else if (comparison == Comparison::Equal) {
            allow(match, match + 1);
        } else {
            allow(0, match);
            allow(match + 1, last.size());
        }
    } while (advance(start, sizes));
    return relation;
}

Relation table_relation(const std::vector<Term>& terms, const Values& cells) {
    Relation relation;
    for (const Term& term : terms) relation.columns.push_back(std::get<2>(term));
    for (std::size_t i = 0; i < cells.size(); ++i) {
        const Values& values = std::get<1>(terms[i % terms.size()]);
        relation.cells.push_back(position_of(values, cells[i]));
        if (relation.cells.back() == values.size()) {
            throw std::invalid_argument("a row lies outside the domains");
        }
    }
    return relation;
}

void encode_relation(Formula& formula, Style style, Literal guard, const Relation& relation) {
    if (style == Style::Supports) {
        supports(formula, guard, relation);
    } else {
        nogoods(formula, guard, relation, style == Style::ProjectedNogoods);
    }
}

void match_values(Formula& formula, Literal guard, const std::vector<Term>& terms,
                  Comparison comparison, Value room) {
    const bool must_match = comparison == Comparison::Equal;
    for (std::size_t side = 0; side < (must_match ? 2 : 1); ++side) {
        const Values weights = weights_of(terms.at(side));
        const Values other_weights = weights_of(terms.at(1 - side));
        const Literals literals = literals_by_weight(terms[side]);
        Literals partners = literals_by_weight(terms[1 - side]);
        partners.push_back(kFalse);
        for (std::size_t at = 0; at < weights.size(); ++at) {
            const Literal partner = partners[position_of(other_weights, room - weights[at])];
            formula.add({-guard, -literals[at], must_match ? partner : -partner});
        }
    }
}

}  // namespace kcsat::encoders
