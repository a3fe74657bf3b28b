#include "core/creeping.hpp"

#include <unordered_map>
#include <unordered_set>

namespace kcsat {

namespace {

// With these limits, no sum of a row leaves 128 bits.
constexpr Wide kLargestCoefficient = Wide{1} << 50U;
constexpr Wide kLargestBound = Wide{1} << 120U;
constexpr std::size_t kMostTerms = 2048;

constexpr Wide kRefuted = Wide{1} << 126U;  // as a lower bound: there is no solution at all
constexpr Index kLaps = 3;                  // of the cycle, that one derivation may go back through
constexpr Index kStarts = 4;
constexpr std::size_t kMostTargets = 6;
constexpr Index kDeepestCase = 24;

using Term = SumBound::Term;

Wide common_factor(Wide one, Wide other) {
    while (other != 0) one = std::exchange(other, one % other);
    return one;
}

// Merges terms on one variable, and divides by their common factor. False if it stays too large.
bool simplify(SumBound& row) {
    std::sort(row.terms.begin(), row.terms.end(),
              [](const Term& one, const Term& other) { return one.x.code < other.x.code; });
    std::size_t kept = 0;
    Wide factor = 0;
    for (std::size_t at = 0; at < row.terms.size(); ++at) {
        auto [coefficient, x] = row.terms[at];
        while (at + 1 < row.terms.size() && row.terms[at + 1].x.variable() == x.variable()) {
            const Term& same = row.terms[++at];
            coefficient += same.x == x ? same.coefficient : -same.coefficient;
        }
        if (coefficient == 0) continue;
        row.terms[kept++] = {magnitude(coefficient), coefficient > 0 ? x : -x};
        if (factor != 1) factor = common_factor(magnitude(coefficient), factor);
    }
    row.terms.resize(kept);
    if (factor > 1) {
        for (Term& term : row.terms) term.coefficient /= factor;
        row.bound = floor_divide(row.bound, factor);
    }
    return kept <= kMostTerms && magnitude(row.bound) <= kLargestBound &&
           std::all_of(row.terms.begin(), row.terms.end(),
                       [](const Term& term) { return term.coefficient <= kLargestCoefficient; });
}

Wide coefficient_of(IntVar x, const SumBound& row) {
    for (const Term& term : row.terms) {
        if (term.x == x) return term.coefficient;
    }
    return 0;
}

// Adds the multiple of `step` that cancels x in `row`. False if the sum is too large.
bool eliminate(IntVar x, const SumBound& step, SumBound& row) {
    const Wide of_step = coefficient_of(x, row);
    const Wide of_row = coefficient_of(-x, step);
    if (of_step == 0 || of_row == 0) {
        row = step;
        return true;
    }
    if (magnitude(row.bound) > kLargestBound / of_row ||
        magnitude(step.bound) > kLargestBound / of_step) {
        return false;
    }
    row.bound = of_row * row.bound + of_step * step.bound;
    for (Term& term : row.terms) term.coefficient *= of_row;
    for (const Term& term : step.terms) row.terms.push_back({of_step * term.coefficient, term.x});
    return simplify(row);
}

class Cutter {
public:
    Cutter(State& state, const std::vector<std::unique_ptr<Propagator>>& propagators,
           std::size_t recent_changes)
        : state_(state),
          changes_(state.changes()),
          propagators_(propagators),
          allowance_(static_cast<Value>(std::min(recent_changes, changes_.size()))),
          first_recent_(size_of(changes_) -
                        static_cast<Index>(std::min(recent_changes, changes_.size()))) {}

    Shortcut run() {
        const std::vector<IntVar> cycle = find_cycle();
        for (const bool rounds : {false, true}) {
            rounds_ = rounds;
            for (const IntVar x : cycle) {
                if (const Shortcut found = try_on(x); found != Shortcut::None) return found;
            }
            if (!could_round_) break;
        }
        return has_cases_ && !cycle.empty() ? shift_together(cycle[0]) : Shortcut::None;
    }

private:
    // The premises imply that the target is at least `bound`.
    struct Outcome {
        Wide bound = -kRefuted;
        std::vector<Atom> premises;
    };

    bool is_recent(Index change) const { return change != kNone && change >= first_recent_; }
    Index last_change(IntVar x) const { return state_.change_before(x, state_.trail_size()); }
    Index laps_before(Index change) const {
        for (Index lap = 0; lap < kLaps && is_recent(change); ++lap) {
            change = changes_[change].previous;
        }
        return change;
    }
    bool is_lazy(Index change) const {
        return state_.event(changes_[change].position).reason.kind == Reason::Kind::Lazy;
    }
    bool is_creeping(IntVar x) const { return is_recent(laps_before(last_change(x))); }
    bool spend(std::size_t effort) {
        state_.spend(4 * effort);
        return (budget_ -= static_cast<Value>(effort)) >= 0;
    }

    // Why a bound changed: one of these holds, under what is added to the premises.
    std::vector<SumBound> cases_of(Index number, std::vector<Atom>& premises) {
        const BoundChange& change = changes_[number];
        const Reason reason = state_.event(change.position).reason;
        if (reason.kind != Reason::Kind::Lazy) return {};
        Explanation why(state_, premises);
        std::vector<SumBound> cases = propagators_[reason.index]->as_sums(
            state_, {reason.detail, change.position, change.after}, why);
        has_cases_ = has_cases_ || cases.size() > 1;
        for (SumBound& each : cases) {
            if (!spend(each.terms.size()) || !simplify(each)) return {};
        }
        return cases;
    }

    // The latest recent change before another, among the terms other than `kept`; else kNone.
    Index latest_in(const SumBound& row, Index before, IntVar kept) const {
        Index latest = kNone;
        for (const Term& term : row.terms) {
            const Index change = state_.change_before(term.x, changes_[before].position);
            if (term.x == kept || !is_recent(change) || !is_lazy(change)) continue;
            if (latest == kNone || change > latest) latest = change;
        }
        return latest;
    }

    // The very last change may be a mere consequence of the cycle, so a few others are tried too.
    std::vector<IntVar> find_cycle() {
        budget_ = 4 * allowance_;
        for (Index start = 0; start < kStarts && first_recent_ + start < changes_.size(); ++start) {
            std::vector<IntVar> cycle = cycle_behind(size_of(changes_) - 1 - start * start);
            if (!cycle.empty()) return cycle;
        }
        return {};
    }

    // Follows the latest cause of each change back, until a variable comes round again.
    std::vector<IntVar> cycle_behind(Index change) {
        std::unordered_map<Index, std::size_t> places;
        std::vector<IntVar> path;
        std::vector<Atom> unused;
        while (is_recent(change) && change < changes_.size() && is_creeping(changes_[change].x)) {
            const IntVar x = changes_[change].x;
            if (const auto [seen, is_new] = places.try_emplace(x.code, path.size()); !is_new) {
                path.erase(path.begin(), path.begin() + static_cast<std::ptrdiff_t>(seen->second));
                return best_targets(std::move(path));
            }
            path.push_back(x);
            SumBound all;
            for (const SumBound& each : cases_of(change, unused)) {
                all.terms.insert(all.terms.end(), each.terms.begin(), each.terms.end());
            }
            if (coefficient_of(-x, all) != 1 || all.terms.size() > 2) promising_.push_back(x);
            change = latest_in(all, change, -x);
        }
        return {};
    }

    // Rounding and cases work best when they come first, so plain differences go last.
    std::vector<IntVar> best_targets(std::vector<IntVar> cycle) {
        const auto by_code = [](IntVar one, IntVar other) { return one.code < other.code; };
        std::sort(promising_.begin(), promising_.end(), by_code);
        std::stable_partition(cycle.begin(), cycle.end(), [&](IntVar x) {
            return std::binary_search(promising_.begin(), promising_.end(), x, by_code);
        });
        cycle.resize(std::min(cycle.size(), kMostTargets));
        return cycle;
    }

    // A jump must beat this, or it would only replace the creeping.
    Wide recent_rise_of(IntVar x) const {
        Index first = last_change(x);
        while (is_recent(changes_[first].previous)) first = changes_[first].previous;
        return Wide{state_.lb(x)} - changes_[first].before;
    }

    // Nested cases are too many to go through. So take all creeping variables behind one, and in
    // any solution the one that is least far above its bound; of several, the one that changed
    // first. One case of its reason holds, and each case says how far above it must then be.
    Shortcut shift_together(IntVar first) {
        std::vector<IntVar> group{first};
        std::unordered_set<Index> members{first.code};
        std::vector<Atom> premises;
        Wide shift = kRefuted;
        bool needs_bounds = false;
        budget_ = 4 * allowance_;
        for (std::size_t at = 0; at < group.size(); ++at) {
            const IntVar x = group[at];
            const std::vector<SumBound> cases = cases_of(last_change(x), premises);
            if (cases.empty()) return Shortcut::None;
            for (const SumBound& row : cases) {
                Wide lag = 0;  // how much more slowly the others push x than they rise
                bool follows_earlier = false;
                for (const auto& [coefficient, y] : row.terms) {
                    if (y == -x) {
                        lag += coefficient;
                    } else if (is_creeping(y) && is_lazy(last_change(y))) {
                        if (members.insert(y.code).second) group.push_back(y);
                        lag -= coefficient;
                        follows_earlier = follows_earlier || last_change(y) < last_change(x);
                    } else {
                        Explanation(state_, premises).lb(y);
                    }
                }
                const Wide width = Wide{state_.ub(x)} - state_.lb(x);
                const Wide push = coefficient_of(-x, row) * width - slack_of(row);
                if (lag > 0) {
                    shift = std::min(shift, ceil_divide(push, lag));
                } else if (push < 0 || (push == 0 && !follows_earlier)) {
                    return Shortcut::None;
                }
                needs_bounds = needs_bounds || lag != 0;
            }
        }
        if (shift <= recent_rise_of(first)) return Shortcut::None;
        Explanation why(state_);
        for (const Atom atom : premises) why.atom(atom);
        if (needs_bounds) {
            for (const IntVar x : group) why.lb(x);
        }
        const Reason reason = why.reason();
        const auto jump = [&](IntVar x) { return state_.raise(x, state_.lb(x) + shift, reason); };
        const bool is_consistent =
            shift == kRefuted ? state_.fail(reason) : std::all_of(group.begin(), group.end(), jump);
        return is_consistent ? Shortcut::Jump : Shortcut::Conflict;
    }

    Shortcut try_on(IntVar target) {
        const Index last = last_change(target);
        target_ = target;
        oldest_ = laps_before(last);
        budget_ = 4 * allowance_;
        useless_ = state_.lb(target) + recent_rise_of(target);
        std::vector<Atom> premises;
        const std::vector<SumBound> cases = cases_of(last, premises);
        const Outcome outcome = weakest_case({}, last, cases, premises, 0);
        if (outcome.bound <= useless_) return Shortcut::None;
        Explanation why(state_);
        for (const Atom atom : outcome.premises) why.atom(atom);
        const bool is_consistent = outcome.bound == kRefuted
                                       ? state_.fail(why.reason())
                                       : state_.raise(target, outcome.bound, why.reason());
        return is_consistent ? Shortcut::Jump : Shortcut::Conflict;
    }

    // NOLINTNEXTLINE(misc-no-recursion): at most kDeepestCase deep
    Outcome weakest_case(const SumBound& row, Index change, const std::vector<SumBound>& cases,
                         const std::vector<Atom>& premises, Index depth) {
        if (cases.empty() || depth > kDeepestCase) return {};
        Outcome weakest{kRefuted, premises};
        for (const SumBound& step : cases) {
            SumBound sum = slack_of(step) < 0 ? SumBound{} : row;
            if (!eliminate(changes_[change].x, step, sum)) return {};
            const Outcome outcome = derive(std::move(sum), change, depth);
            if (outcome.bound <= useless_) return {};
            weakest.bound = std::min(weakest.bound, outcome.bound);
            weakest.premises.insert(weakest.premises.end(), outcome.premises.begin(),
                                    outcome.premises.end());
        }
        return weakest;
    }

    // Replaces the creeping terms by their causes, latest first, and keeps the best bound seen.
    // NOLINTNEXTLINE(misc-no-recursion): at most kDeepestCase deep
    Outcome derive(SumBound row, Index change, Index depth) {
        Outcome best{useless_, {}};
        std::vector<Atom> premises;
        while (spend(row.terms.size())) {
            round(row, premises);
            improve(best, row, premises);
            change = latest_in(row, change, -target_);
            if (best.bound == kRefuted || change == kNone || change < oldest_) break;
            const std::vector<SumBound> cases = cases_of(change, premises);
            if (cases.size() != 1) {
                Outcome split = weakest_case(row, change, cases, premises, depth + 1);
                return split.bound > best.bound ? split : best;
            }
            if (!eliminate(changes_[change].x, cases[0], row)) break;
        }
        return best;
    }

    // If the creeping terms share a factor, puts in the bounds of the others to divide by it.
    void round(SumBound& row, std::vector<Atom>& premises) {
        Wide factor = 0;
        for (const Term& term : row.terms) {
            if (is_recent(last_change(term.x))) factor = common_factor(term.coefficient, factor);
        }
        if (factor <= 1) return;
        could_round_ = true;
        if (!rounds_) return;
        SumBound rounded = row;
        for (Term& term : rounded.terms) {
            rounded.bound -= term.coefficient % factor * state_.lb(term.x);
            term.coefficient -= term.coefficient % factor;
        }
        if (!simplify(rounded)) return;
        for (const Term& term : row.terms) {
            if (term.coefficient % factor != 0) Explanation(state_, premises).lb(term.x);
        }
        row = std::move(rounded);
    }

    Wide slack_of(const SumBound& row) const {
        Wide slack = row.bound;
        for (const Term& term : row.terms) slack -= term.coefficient * state_.lb(term.x);
        return slack;
    }

    void improve(Outcome& best, const SumBound& row, const std::vector<Atom>& premises) {
        const Wide slack = slack_of(row);
        const Wide weight = coefficient_of(-target_, row);
        if (weight == 0 && slack >= 0) return;
        const Wide bound =
            weight == 0 ? kRefuted : state_.ub(target_) - floor_divide(slack, weight);
        if (bound <= best.bound) return;
        spend(premises.size());
        best = {bound, premises};
        Explanation why(state_, best.premises);
        for (const Term& term : row.terms) {
            if (term.x != -target_) why.lb(term.x);
        }
    }

    State& state_;
    const std::vector<BoundChange>& changes_;
    const std::vector<std::unique_ptr<Propagator>>& propagators_;
    Value allowance_;
    Index first_recent_;
    Value budget_ = 0;
    std::vector<IntVar> promising_;
    IntVar target_;
    Index oldest_ = 0;  // the first change that the derivation may use
    Wide useless_ = 0;  // no bound on the target up to this is worth a jump
    bool rounds_ = false;
    bool could_round_ = false;
    bool has_cases_ = false;
};

}  // namespace

Shortcut cut_creeping_short(State& state,
                            const std::vector<std::unique_ptr<Propagator>>& propagators,
                            std::size_t recent_changes) {
    return Cutter(state, propagators, recent_changes).run();
}

}  // namespace kcsat
