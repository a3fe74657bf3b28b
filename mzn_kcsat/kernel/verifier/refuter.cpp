#include "verifier/refuter.hpp"

#include <unordered_set>
#include <utility>

namespace kcsat::verifier {

namespace {

// Bounds can creep for ever, so one propagation applies each rule only so often on average.
constexpr std::uint64_t kApplicationsPerRule = 100;
constexpr std::uint64_t kLeastApplications = 10'000;
constexpr std::size_t kMostUnsettledChanges = 1U << 20U;
constexpr std::size_t kMostVariablesToSplit = 100;
constexpr std::int64_t kCasesPerVariable = 300;
constexpr std::int64_t kMostCases = 20'000;
constexpr int kMostSums = 40;
constexpr int kSumsForControl = 3;     // before any case, and in the two of the first term
constexpr int kMostTurns = 20;         // between a row and the rules, in one case
constexpr std::size_t kLongRule = 64;  // terms
constexpr std::size_t kChangesInGlance = 12;
constexpr int kDeepestCase = 500;

template <class Visit>
void for_each_variable(const Rule& rule, Visit visit) {
    const auto visit_term = [&](Term term) {
        if (term.form != Form::Constant) visit(term.variable);
    };
    visit_term(rule.guard);
    std::for_each(rule.terms.begin(), rule.terms.end(), visit_term);
    if (rule.options) std::for_each(rule.options->begin(), rule.options->end(), visit_term);
}

bool is_long(const Rule& rule, const Domains& domains) {
    if (rule.kind != Kind::Element) return rule.terms.size() > kLongRule;
    return domains.high(rule.terms[0]) > domains.low(rule.terms[0]) + Number{kLongRule};
}

// An atom that some values of a term make true, and others false. Constant if there is none.
Term divider_of(Term term, const Domains& domains) {
    if (domains.is_fixed(term)) return Term::constant(1);
    if (term.is_test()) return term;
    const Number low = std::max(domains.low(term), -kLimit);
    const Number high = std::min(domains.high(term), kLimit - 1);
    if (low >= high) return Term::constant(1);
    const Number middle = low < 0 && high >= 0 ? 0 : low == 0 ? 1 : low + (high - low + 1) / 2;
    return tested(term, Form::Below, static_cast<std::int64_t>(middle));
}

}  // namespace

void Refuter::watch(Watched& watched) {
    mentions_.resize(domains_.count());
    ++rule_count_;
    watched.is_watched = true;
    for_each_variable(watched.rule, [&](std::uint32_t variable) {
        std::vector<Watched*>& list = mentions_[variable];
        if (list.empty() || list.back() != &watched) list.push_back(&watched);
    });
}

void Refuter::unwatch(Watched& watched) {
    if (!std::exchange(watched.is_watched, false)) return;
    const Rule* const rule = &watched.rule;
    if (watched.is_likely) std::replace(by_tag_.begin(), by_tag_.end(), rule, {});
    --rule_count_;
    for_each_variable(watched.rule, [&](std::uint32_t variable) {
        std::vector<Watched*>& list = mentions_[variable];
        list.erase(std::remove(list.begin(), list.end(), &watched), list.end());
    });
}

std::vector<Watched*> Refuter::move_mentions(std::uint32_t from, std::uint32_t to) {
    mentions_.resize(domains_.count());
    mentions_[to].insert(mentions_[to].end(), mentions_[from].begin(), mentions_[from].end());
    return std::exchange(mentions_[from], {});
}

void Refuter::settle(bool is_asked) {
    if (!is_asked && !is_settling_due_ && domains_.moment() < kMostUnsettledChanges) return;
    is_settling_due_ = false;
    propagate(0);
    domains_.keep_changes();
}

// A glance is at short rules alone, and at the first few changes.
bool Refuter::propagate(std::size_t since, bool is_glance) {
    mentions_.resize(domains_.count());
    const std::uint64_t round = ++round_;
    std::uint64_t left = kLeastApplications + kApplicationsPerRule * rule_count_;
    culprit_ = nullptr;
    for (std::size_t moment = since; !domains_.is_empty() && moment < domains_.moment(); ++moment) {
        if (is_glance && moment == since + kChangesInGlance) break;
        for (Watched* const watched : mentions_[domains_.changed_at(moment)]) {
            if (is_glance && is_long(watched->rule, domains_)) continue;
            if (watched->round == round && watched->moment > moment) continue;
            if (left-- == 0) return false;
            watched->round = round;
            watched->moment = domains_.moment();
            apply(watched->rule, domains_);
            if (!domains_.is_empty()) continue;
            culprit_ = watched;
            break;
        }
    }
    return domains_.is_empty();
}

bool Refuter::refute(std::size_t since) {
    if (propagate(since, true) || propagate(since)) return true;
    ++wide_searches_;
    is_settling_due_ = true;
    return propagate(0) || refute_by_cases(since, nullptr);
}

bool Refuter::refute_tagged(std::size_t since, std::uint64_t tag, Term atom) {
    const auto side = std::uint64_t{atom.variable} * 4 + static_cast<unsigned>(atom.form) + 1;
    const Rule*& for_atom = likely_for((tag << 34U) + side);
    const Rule*& for_tag = likely_for(tag << 34U);
    if (for_atom == nullptr && tag > 1) for_atom = for_tag;
    if (for_atom != nullptr) apply(*for_atom, domains_);
    if (!domains_.is_empty()) {
        // A rule that fails outright most likely mentions what changed last.
        if (!refute(since > 0 && since == domains_.moment() ? since - 1 : since)) return false;
        if (culprit_ != nullptr) {
            for_atom = &culprit_->rule;
            culprit_->is_likely = true;
        }
    }
    for_tag = for_atom;
    return true;
}

void Refuter::repeat(std::uint64_t tag) {
    const Rule* const rule = likely_for(tag << 34U);
    const bool is_long_row =
        rule != nullptr && rule->kind == Kind::Row && rule->terms.size() > kLongRule;
    if (std::exchange(last_tag_, tag) == tag && tag > 1 && is_long_row) apply(*rule, domains_);
}

bool Refuter::refute_with(const Rule& row) {
    const std::size_t since = domains_.moment();
    mentions_.resize(domains_.count());
    sums_left_ = row.terms.size() > kShortRow ? kSumsForControl : kMostSums;
    cases_left_ = kMostCases + 4 * static_cast<std::int64_t>(row.terms.size());
    return split(row.terms, 0, &row, 0) || refute_by_cases(since, &row);
}

// Adds the row to each other one that has its rarest term with the opposite sign, so that it
// cancels.
bool Refuter::is_refuted_by_sum(const Rule& row) {
    Rule one = row;
    simplify(one, domains_);
    if (one.terms.empty()) return one.bound < 0;
    const auto rarest = std::min_element(one.terms.begin(), one.terms.end(), [&](Term a, Term b) {
        return mentions_[a.variable].size() < mentions_[b.variable].size();
    });
    const Number weight = one.numbers[static_cast<std::size_t>(rarest - one.terms.begin())];
    for (const Watched* const watched : mentions_[rarest->variable]) {
        if (watched->rule.kind != Kind::Row || !domains_.holds(watched->rule.guard)) continue;
        Rule other = watched->rule;
        simplify(other, domains_);
        for (std::size_t at = 0; at < other.terms.size(); ++at) {
            const Term term = other.terms[at];
            if (term.variable != rarest->variable || term.form != rarest->form ||
                term.value != rarest->value || (other.numbers[at] < 0) == (weight < 0)) {
                continue;
            }
            Rule sum;
            add_multiple(sum, std::max(other.numbers[at], -other.numbers[at]), one);
            add_multiple(sum, std::max(weight, -weight), other);
            simplify(sum, domains_);
            const std::size_t before = domains_.moment();
            apply(sum, domains_);
            if (domains_.is_empty()) return true;
            domains_.undo(before);
            // What is left may be a few terms that are equal, but are spelt differently.
            if (sum.terms.size() > kShortRow || one.terms.size() <= kShortRow) continue;
            const int sums_left = std::exchange(sums_left_, 0);
            const bool is_refuted = split(sum.terms, 0, &sum, 0);
            sums_left_ = sums_left;
            if (is_refuted) return true;
        }
    }
    return false;
}

// Refutes one part of a term's domain by recursion, and goes on with the other. It leaves the
// domains as they were.
bool Refuter::split(const std::vector<Term>& terms, std::size_t next, const Rule* row, int depth) {
    const std::size_t start = domains_.moment();
    const auto is_refuted_given = [&](Term atom) {
        std::size_t since = domains_.moment();
        domains_.assume(atom);
        if (row == nullptr) return propagate(since);
        apply(*row, domains_);
        if (domains_.is_empty() || (sums_left_-- > 0 && is_refuted_by_sum(*row))) return true;
        for (int turn = 0; turn < kMostTurns && since < domains_.moment(); ++turn) {
            if (propagate(since)) return true;
            since = domains_.moment();
            apply(*row, domains_);
        }
        return domains_.is_empty();
    };
    bool is_refuted = depth == 0 && is_refuted_given(Term::constant(1));
    while (!is_refuted && next < terms.size() && depth < kDeepestCase) {
        const Term atom = divider_of(terms[next], domains_);
        if (!atom.is_test()) {
            ++next;
            continue;
        }
        if (--cases_left_ < 0) break;
        ++cases_;
        const std::size_t before = domains_.moment();
        if (!is_refuted_given(atom) && !split(terms, next, row, depth + 1)) break;
        domains_.undo(before);
        is_refuted = is_refuted_given(~atom);
    }
    domains_.undo(start);
    return is_refuted;
}

// Tries the cases of each variable by itself, and then those of all together.
bool Refuter::refute_by_cases(std::size_t since, const Rule* row) {
    const std::vector<Term> variables = variables_near(since, row);
    for (const Term variable : variables) {
        cases_left_ = kCasesPerVariable;
        sums_left_ = kMostSums;
        if (split({variable}, 0, row, 0)) return true;
    }
    cases_left_ = kMostCases;
    return split(variables, 0, row, 0);
}

// The unfixed ones among those that changed first, or else last, and then among their neighbours.
std::vector<Term> Refuter::variables_near(std::size_t since, const Rule* row) const {
    std::vector<std::uint32_t> found;
    std::vector<Term> unfixed;
    std::unordered_set<std::uint32_t> seen;
    const auto add = [&](std::uint32_t variable) {
        if (unfixed.size() == kMostVariablesToSplit || !seen.insert(variable).second) return;
        found.push_back(variable);
        const Term term{0, variable, Form::Variable};
        if (!domains_.is_fixed(term) && !mentions_[variable].empty()) unfixed.push_back(term);
    };
    if (row != nullptr) for_each_variable(*row, add);
    const std::size_t now = domains_.moment();
    const std::size_t few = kMostVariablesToSplit / 5;
    const std::size_t first = since < now ? since : now - std::min(now, few);
    for (std::size_t at = first; at < std::min(now, first + few); ++at)
        add(domains_.changed_at(at));
    for (std::size_t at = 0; at < found.size() && unfixed.size() < kMostVariablesToSplit; ++at) {
        for (const Watched* watched : mentions_[found[at]]) for_each_variable(watched->rule, add);
    }
    for (std::uint32_t x = 0; x < domains_.count() && unfixed.size() < kMostVariablesToSplit; ++x) {
        add(x);
    }
    return unfixed;
}

}  // namespace kcsat::verifier
