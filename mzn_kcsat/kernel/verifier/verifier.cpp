#include "verifier/verifier.hpp"

namespace kcsat::verifier {

namespace {

// `outer`, with `inner` in place of its variable.
Term substituted(Term outer, Term inner) {
    return outer.form == Form::Variable ? inner : tested(inner, outer.form, outer.value);
}

std::int64_t read_count(Numbers& numbers) {
    const std::int64_t count = numbers.next();
    require(count >= 0, "a count is negative");
    return count;
}

}  // namespace

void Verifier::add_variable() {
    meanings_.push_back({0, static_cast<std::uint32_t>(domains_.count()), Form::Variable});
    domains_.add_variable();
}

Term Verifier::resolve(Term term) {
    const auto is_merged = [&](Term each) {
        const Term meaning = meanings_.at(each.variable);
        return meaning.form != Form::Variable || meaning.variable != each.variable;
    };
    while (term.form != Form::Constant && is_merged(term)) {
        Term& meaning = meanings_[term.variable];
        if (meaning.form != Form::Constant) {  // halves the path, for next time
            meaning = substituted(meaning, meanings_[meaning.variable]);
        }
        term = substituted(term, meaning);
    }
    return term;
}

bool Verifier::merge(Term one, Term other) {
    require(rules_.empty() && names_.empty(), "it is too late to merge variables");
    const auto found = replacement(one, other);
    if (found) meanings_[found->first] = found->second;
    return found.has_value();
}

// If two terms are equal: a variable of one, with a term without it that equals it.
std::optional<std::pair<std::uint32_t, Term>> Verifier::replacement(Term one, Term other) const {
    if (other.form == Form::Variable) std::swap(one, other);
    if (one.form != Form::Variable && !is_boolean(one)) std::swap(one, other);
    if (one.form != Form::Variable) {
        const bool is_atom = other.is_test() || other.value == 0 || other.value == 1;
        if (!is_boolean(one) || !is_atom) return std::nullopt;
        if (passes(0, one.form, one.value)) other = ~other;
    }
    if (other.is_test() && other.variable == one.variable) return std::nullopt;
    return std::pair(one.variable, other);
}

// Whether it is a test that tells apart the two values, 0 and 1, of its variable.
bool Verifier::is_boolean(Term term) const {
    const Term x{0, term.variable, Form::Variable};
    return term.is_test() && domains_.low(x) == 0 && domains_.high(x) == 1 &&
           !domains_.is_fixed(term);
}

void Verifier::add_rule(Rule rule) {
    require_well_formed(rule);
    if (domains_.is_empty()) return;
    if (rule.kind == Kind::Row) simplify(rule, domains_);
    Watched& watched = rules_.emplace_back(Watched{std::move(rule)});
    refuter_.watch(watched);
    apply(watched.rule, domains_);
}

Term Verifier::read_term(Numbers& numbers) {
    const auto code = static_cast<std::uint64_t>(numbers.next());
    const auto form = static_cast<Form>(code % 5);
    require(code / 5 < names_.size(), "it uses a name that is not defined");
    const Term term = resolve(names_[code / 5]);
    return form == Form::Variable ? term : tested(term, form, numbers.next());
}

Term Verifier::read_atom(Numbers& numbers) { return tested(read_term(numbers), Form::AtLeast, 1); }

Watched& Verifier::lemma_at(std::int64_t distance) {
    const auto found = distance > 0 ? lemmas_.find(lemma_count_ - distance) : lemmas_.end();
    require(found != lemmas_.end(), "it uses a lemma that does not exist");
    return found->second;
}

const Rule& Verifier::read_row(Numbers& numbers) {
    const Rule& rule = lemma_at(numbers.next()).rule;
    require(rule.kind == Kind::Row, "it uses a clause as a row");
    return rule;
}

void Verifier::add_lemma(Rule rule) {
    if (rule.kind == Kind::Row && !domains_.is_empty()) simplify(rule, domains_);
    if (rule.terms.size() <= 1 && rule.kind == Kind::Clause) apply(rule, domains_);
    // Presolve is over, and may have made terms of one row the same.
    for (auto each = rules_.begin(); lemma_count_ == 0 && each != rules_.end(); ++each) {
        if (each->rule.kind == Kind::Row) simplify(each->rule, domains_);
    }
    lemmas_[lemma_count_++].rule = std::move(rule);
}

void Verifier::follow_hints(Numbers& numbers) {
    for (std::int64_t hint = numbers.next(); hint != 0; hint = numbers.next()) {
        if (hint > 0) {
            apply(lemma_at(hint).rule, domains_);
            continue;
        }
        const Term atom = read_atom(numbers);
        const std::uint64_t tag = 0 - static_cast<std::uint64_t>(hint);
        if (domains_.holds(atom)) continue;
        refuter_.repeat(tag);
        require_refuted("an inference does not follow", [&](std::size_t start) {
            domains_.assume(~atom);
            return domains_.is_empty() || refuter_.refute_tagged(start, tag, atom);
        });
        domains_.assume(atom);
    }
}

void Verifier::replay_clause(Numbers& numbers) {
    Rule clause;
    clause.kind = Kind::Clause;
    for (std::int64_t left = read_count(numbers); left > 0; --left) {
        clause.terms.push_back(read_atom(numbers));
    }
    if (domains_.is_empty()) follow_hints(numbers);
    require_refuted("the clause does not follow", [&](std::size_t start) {
        for (const Term atom : clause.terms) domains_.assume(~atom);
        follow_hints(numbers);
        return domains_.is_empty() || refuter_.refute(start);
    });
    add_lemma(std::move(clause));
}

// Takes a range of values away from a term.
void Verifier::replay_gap(Numbers& numbers) {
    const Term term = read_term(numbers);
    const std::int64_t first = numbers.next();
    const std::int64_t last = numbers.next();
    if (first > last || domains_.next(term, first) > last) return;
    require_refuted("the values are not impossible", [&](std::size_t start) {
        domains_.raise(term, first);
        domains_.lower(term, last);
        return domains_.is_empty() || refuter_.refute(start);
    });
    domains_.remove(term, first, last);
}

void Verifier::replay_row(Numbers& numbers) {
    Rule row;
    row.bound = numbers.next();
    for (std::int64_t left = read_count(numbers); left > 0; --left) {
        const std::int64_t weight = numbers.next();
        require(weight != 0, "a coefficient is zero");
        row.numbers.push_back(weight);
        row.terms.push_back(read_term(numbers));
    }
    refuter_.settle(true);
    require_refuted("the row does not follow",
                    [&](std::size_t) { return refuter_.refute_with(opposite_of(row)); });
    add_lemma(std::move(row));
}

void Verifier::replay_sum(Numbers& numbers) {
    Rule sum;
    for (std::int64_t left = read_count(numbers); left > 0; --left) {
        const std::int64_t multiple = numbers.next();
        require(multiple > 0, "a multiple is not positive");
        add_multiple(sum, multiple, read_row(numbers));
    }
    add_lemma(std::move(sum));
}

// Mixed-integer rounding. The slack s of a row, its bound less its sum, is a whole number and never
// negative. If the sum of a s is at most b, and b = q d + r with 0 <= r < d, then the sum of
// (floor(a / d) + max(0, a mod d - r) / (d - r)) s is at most q.
void Verifier::replay_round(Numbers& numbers) {
    const Number divisor = numbers.next();
    const Number scale = numbers.next();
    const Number bound = numbers.next();
    require(divisor > 0 && scale > 0, "a divisor or a scale is not positive");
    const Number quotient = floor_of(bound, divisor);
    const Number rest = bound - quotient * divisor;
    Rule before;
    Rule after;
    before.bound = bound;
    after.bound = times(scale, quotient);
    for (std::int64_t left = read_count(numbers); left > 0; --left) {
        const Number weight = numbers.next();
        const Number rounded = numbers.next();
        const Number whole = floor_of(weight, divisor);
        const Number part = std::max<Number>(0, weight - whole * divisor - rest);
        require(rounded <= plus(times(scale, whole), times(scale, part) / (divisor - rest)),
                "a coefficient is rounded up too far");
        const Rule& row = read_row(numbers);
        add_multiple(before, -weight, row);
        add_multiple(after, -rounded, row);
    }
    require_refuted("the slacks do not add up", [&](std::size_t) {
        Rule denial = opposite_of(before);
        simplify(denial, domains_);
        apply(denial, domains_);
        return domains_.is_empty();
    });
    add_lemma(std::move(after));
}

void Verifier::replay_better(std::int64_t value) {
    if (!objective_) throw std::invalid_argument("the model has no objective");
    const auto [objective, is_maximised] = *objective_;
    const Term term = resolve(objective);
    if (!target_ || (value > *target_) == is_maximised) target_ = value;
    if (is_maximised) {
        domains_.raise(term, Number{value} + 1);
    } else {
        domains_.lower(term, Number{value} - 1);
    }
}

// Shows that two terms are equal, and puts one in the other's place in the rules, if it can.
void Verifier::replay_same(Numbers& numbers) {
    require(lemma_count_ == 0, "it comes after a lemma");
    const Term one = read_term(numbers);
    const Term other = read_term(numbers);
    for (const Number sign : {1, -1}) {
        Rule denial{Kind::Row, Term::constant(1), {one, other}, {sign, -sign}, -1, nullptr};
        simplify(denial, domains_);
        if (denial.terms.empty() && denial.bound < 0) continue;
        refuter_.settle(true);
        require_refuted("the terms may differ",
                        [&](std::size_t) { return refuter_.refute_with(denial); });
    }
    const auto found = replacement(one, other);
    if (!found || domains_.is_fixed(one) || domains_.is_fixed(other)) return;
    if (found->second.variable == found->first) return;
    meanings_[found->first] = found->second;
    for (Watched* const watched : refuter_.move_mentions(found->first, found->second.variable)) {
        Rule& rule = watched->rule;
        rule.guard = resolve(rule.guard);
        for (Term& term : rule.terms) term = resolve(term);
        if (rule.kind == Kind::Row && rule.terms.size() <= kShortRow) simplify(rule, domains_);
        if (!rule.options) continue;
        std::vector<Term> options = *rule.options;
        for (Term& term : options) term = resolve(term);
        rule.options = std::make_shared<const std::vector<Term>>(std::move(options));
    }
}

void Verifier::replay_step(Numbers& numbers) {
    const std::int64_t code = numbers.next();
    require(code >= 1 && code <= static_cast<int>(Step::Same), "its kind is unknown");
    const auto step = static_cast<Step>(code);
    if (step == Step::Clause) return replay_clause(numbers);
    if (step == Step::Facts) return follow_hints(numbers);
    if (step == Step::Gap) return replay_gap(numbers);
    if (step == Step::Row) return replay_row(numbers);
    if (step == Step::Sum) return replay_sum(numbers);
    if (step == Step::Round) return replay_round(numbers);
    if (step == Step::Same) return replay_same(numbers);
    if (step == Step::Better) return replay_better(numbers.next());
    const std::int64_t distance = numbers.next();
    Watched& lemma = lemma_at(distance);
    refuter_.unwatch(lemma);
    if (step == Step::Drop) {
        lemmas_.erase(lemma_count_ - distance);
        return;
    }
    refuter_.watch(lemma);
    apply(lemma.rule, domains_);
}

void Verifier::replay(std::string_view steps) {
    for (Numbers numbers(steps); !numbers.at_end();) {
        ++step_count_;
        replay_step(numbers);
        refuter_.settle(false);
    }
}

}  // namespace kcsat::verifier
