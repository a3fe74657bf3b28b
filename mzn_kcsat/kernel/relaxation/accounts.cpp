#include "relaxation/accounts.hpp"

namespace kcsat {

Lemma Accounts::state_sum(const std::vector<Term>& multiples) {
    Multiples parts;
    for (const auto [number, multiple] : multiples) {
        // A lower side that only the columns' bounds give adds nothing to those bounds.
        const Polytope::Row& row = polytope_.rows()[number];
        if (multiple > 0 && row.low != row.high) continue;
        parts.emplace_back(std::abs(multiple), state_side(number, multiple > 0 ? -1 : 1));
    }
    return write_sum(parts);
}

Lemma Accounts::write_sum(const Multiples& multiples) {
    Ledger& ledger = scribe_.ledger();
    ledger.begin(StepKind::Sum);
    ledger.write(size_of(multiples));
    for (const auto& [multiple, lemma] : multiples) {
        ledger.write(multiple);
        ledger.refer_to(lemma);
    }
    return ledger.add_lemma();
}

Lemma Accounts::state_side(Index number, Value sign) {
    sides_.resize(2 * polytope_.rows().size());
    const std::size_t side = 2 * std::size_t{number} + (sign > 0 ? 0 : 1);
    const Polytope::Row& row = polytope_.rows()[number];
    if (sides_[side] != 0) return sides_[side];
    if (row.recipe && sign > 0) return sides_[side] = state_cut(*row.recipe);
    std::vector<WeightedVariable> terms;
    terms.reserve(row.terms.size());
    for (const auto [column, coefficient] : row.terms) {
        terms.push_back({sign * coefficient, polytope_.columns()[column]});
    }
    return sides_[side] = state_row(terms, sign > 0 ? row.high : -row.low);
}

// The checker splits cases in the order of the terms. So a control, which comes last here, goes
// first.
Lemma Accounts::state_row(const std::vector<WeightedVariable>& terms, Value bound) {
    auto key = static_cast<std::uint64_t>(bound);
    for (const auto [coefficient, variable] : terms) {
        key = Random(Random(key).next() + static_cast<std::uint64_t>(coefficient)).next();
        key += std::uint64_t{variable.code} * 2 + (variable.is_integer ? 1 : 0);
    }
    Lemma& lemma = rows_[key];
    if (lemma != 0) return lemma;
    Ledger& ledger = scribe_.ledger();
    ledger.begin(StepKind::Row);
    ledger.write(bound);
    ledger.write(size_of(terms));
    for (auto term = terms.rbegin(); term != terms.rend(); ++term) {
        const bool is_negated = term->variable.is_integer && term->variable.integer().negated();
        ledger.write(is_negated ? -term->coefficient : term->coefficient);
        scribe_.write_term(term->variable);
    }
    return lemma = ledger.add_lemma();
}

Lemma Accounts::state_cut(const Recipe& recipe) {
    Multiples parts;
    for (const auto& [terms, bound] : recipe.addends)
        parts.emplace_back(1, state_row(terms, bound));
    if (!parts.empty()) return write_sum(parts);

    std::vector<Lemma> rows;
    rows.reserve(recipe.slacks.size());
    for (const Recipe::Slack& slack : recipe.slacks) {
        rows.push_back(slack.is_row ? state_side(slack.number, -slack.sign)
                                    : state_row({{-slack.sign, polytope_.columns()[slack.number]}},
                                                -slack.sign * slack.origin));
    }
    Ledger& ledger = scribe_.ledger();
    ledger.begin(StepKind::Round);
    for (const Value number : {recipe.divisor, recipe.scale, recipe.bound}) ledger.write(number);
    ledger.write(size_of(rows));
    for (std::size_t at = 0; at < rows.size(); ++at) {
        ledger.write(recipe.slacks[at].coefficient);
        ledger.write(recipe.slacks[at].rounded);
        ledger.refer_to(rows[at]);
    }
    return ledger.add_lemma();
}

}  // namespace kcsat
