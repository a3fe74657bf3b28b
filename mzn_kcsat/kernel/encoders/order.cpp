#include "encoders/order.hpp"

namespace kcsat::encoders {

namespace {

// Literal i says "at least value i", from true for the first value to false beyond the last.
Literals padded(const Literals& order) {
    Literals rungs{kTrue};
    rungs.insert(rungs.end(), order.begin(), order.end());
    rungs.push_back(kFalse);
    return rungs;
}

// A term seen as a variable of its own: `rungs[i]` says that its weight is at least `weights[i]`.
struct Ladder {
    explicit Ladder(const Term& term)
        : weights(weights_of(term)), rungs(padded(std::get<2>(term))) {
        const auto& [coefficient, values, order] = term;
        least = coefficient > 0 ? values.front() : values.back();
        if (coefficient > 0) return;
        std::reverse(rungs.begin(), rungs.end());
        for (Literal& rung : rungs) rung = -rung;
    }

    Literal above(Value weight) const {
        return rungs[std::upper_bound(weights.begin(), weights.end(), weight) - weights.begin()];
    }

    Values weights;
    Literals rungs;
    Value least;  // the variable's value at weight 0
};

std::vector<Ladder> ladders_of(const std::vector<Term>& terms) {
    return {terms.begin(), terms.end()};
}

// Forbids that the ladders from `at` on exceed the room while the clause so far is false.
void forbid_excess(Formula& formula, const std::vector<Ladder>& ladders, std::size_t at, Value room,
                   Literals& clause) {
    const Ladder& ladder = ladders[at];
    if (at + 1 == ladders.size()) {
        formula.add(clause, {-ladder.above(room)});
        return;
    }
    Value rest = 0;
    for (std::size_t i = at + 1; i < ladders.size(); ++i) rest += ladders[i].weights.back();
    const auto& weights = ladder.weights;
    Literal last_excess = kFalse;
    std::size_t i = std::upper_bound(weights.begin(), weights.end(), room - rest) - weights.begin();
    for (; i < weights.size() && weights[i] <= room; ++i) {
        if (at + 2 == ladders.size()) {
            // With the same last literal, the clause before subsumes this one.
            const Literal excess = ladders.back().above(room - weights[i]);
            if (excess != last_excess) formula.add(clause, {-ladder.rungs[i], -excess});
            last_excess = excess;
        } else {
            clause.push_back(-ladder.rungs[i]);
            forbid_excess(formula, ladders, at + 1, room - weights[i], clause);
            clause.pop_back();
        }
    }
    formula.add(clause, {-ladder.above(room)});
}

}  // namespace

void chain(Formula& formula, const Literals& order) {
    for (std::size_t i = 1; i < order.size(); ++i) formula.add({-order[i], order[i - 1]});
}

Literals value_literals(Formula& formula, const Literals& order) {
    const Literals rungs = padded(order);
    Literals literals;
    for (std::size_t i = 0; i + 1 < rungs.size(); ++i) {
        literals.push_back(formula.conjunction({rungs[i], -rungs[i + 1]}));
    }
    return literals;
}

void ordered_sum(Formula& formula, Literal guard, const std::vector<Term>& terms, Value room) {
    Literals clause{-guard};
    forbid_excess(formula, ladders_of(terms), 0, room, clause);
}

void reached_by_one(Formula& formula, const std::vector<Term>& terms) {
    const std::vector<Ladder> ladders = ladders_of(terms);
    const Ladder& result = ladders.front();
    const Value sign = std::get<0>(terms.front());
    for (std::size_t i = 0; i < result.weights.size(); ++i) {
        Literals clause{-result.rungs[i]};
        for (std::size_t j = 1; j < ladders.size(); ++j) {
            const Value head_start = sign * (ladders[j].least - result.least);
            clause.push_back(ladders[j].above(result.weights[i] - head_start - 1));
        }
        formula.add(clause);
    }
}

// One clause for each run of values that agree on a bit, so that bounds and bits imply each other.
void link_bits(Formula& formula, const Values& values, const Literals& order, Value offset,
               const Literals& bits) {
    const Literals rungs = padded(order);
    for (std::size_t place = 0; place < bits.size(); ++place) {
        const auto is_set = [&](std::size_t i) {
            const auto number =
                static_cast<std::uint64_t>(values[i]) - static_cast<std::uint64_t>(offset);
            return ((number >> place) & 1U) != 0;
        };
        std::size_t start = 0;
        for (std::size_t end = 1; end <= values.size(); ++end) {
            if (end < values.size() && is_set(end) == is_set(start)) continue;
            formula.add({-rungs[start], rungs[end], is_set(start) ? bits[place] : -bits[place]});
            start = end;
        }
    }
}

}  // namespace kcsat::encoders
