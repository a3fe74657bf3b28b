#include "search/annotated.hpp"

#include <numeric>

namespace kcsat {

namespace {

// Of a larger domain, the values are not listed, and the middle stands for the median.
constexpr Wide kMostListed = 4096;
// Value literals are made up to this total. Failing that, only for a few values around the middle.
constexpr Wide kMostValueLiterals = 1 << 20;
constexpr int kLiteralsAroundMiddle = 16;
// A bound beyond this, on a side that the model leaves open, comes from the assumed range.
constexpr Value kFar = Value{1} << 31;

// An integer without a lower bound has no least value, so its search starts near zero instead, and
// goes twice as far each time that fails.
std::optional<Atom> stay_near_zero(const State& state, IntVar x) {
    const Wide near = std::min<Wide>(0, 2 * Wide{state.ub(x)});
    if (!state.is_open(x) || state.lb(x) > -kFar || state.lb(x) >= near) return std::nullopt;
    return Atom::at_least(x, static_cast<Value>(near));
}

bool starts_in_the_centre(Choice choice) {
    return choice == Choice::Median || choice == Choice::Middle || choice == Choice::ExcludeMedian;
}

Value middle_of(const State& state, IntVar x) {
    return static_cast<Value>(floor_divide<Wide>(Wide{state.lb(x)} + state.ub(x), 2));
}

// The least value of x from `bound` on, which must not exceed its upper bound.
Value value_from(const State& state, IntVar x, Value bound) {
    Value value = state.round_up(x, bound);
    while (!state.can_be(x, value)) value = state.round_up(x, value + 1);
    return value;
}

// The value of an unfixed x that is nearest the mean of its bounds; the lower of two.
Value nearest_to_middle(const State& state, IntVar x) {
    const Value middle = middle_of(state, x);
    const Value below = -value_from(state, -x, -middle);
    const Value above = value_from(state, x, middle + 1);
    return Wide{below} + above >= Wide{state.lb(x)} + state.ub(x) ? below : above;
}

void make_literals_around_middle(State& state, IntVar x) {
    for (const IntVar side : {x, -x}) {
        Value value = middle_of(state, side);
        state.equals(side, value);
        for (int made = 0; made < kLiteralsAroundMiddle / 2 && value < state.ub(side); ++made) {
            value = value_from(state, side, value + 1);
            state.equals(side, value);
        }
    }
}

}  // namespace

double& AnnotatedSearch::weight(Variable variable) {
    const std::size_t slot = (variable.code & ~1U) + (variable.is_integer ? 1 : 0);
    if (slot >= weights_.size()) weights_.resize(2 * slot + 2, 1);
    return weights_[slot];
}

void AnnotatedSearch::blame(Variable variable) {
    if (!variable.is_integer && state_.role(variable.literal().variable()) != Role::Plain) {
        weight(Variable::of(state_.meaning(variable.literal().variable()).x)) += 1;
    }
    weight(variable) += 1;
}

void AnnotatedSearch::make_value_literals() {
    for (const auto& [variable, value] : hints_) {
        if (variable.is_integer) state_.equals(variable.integer(), value);
    }
    Wide allowance = kMostValueLiterals;
    for (const Branching& branching : branchings_) {
        if (!starts_in_the_centre(branching.choice)) continue;
        for (const Variable variable : branching.variables) {
            if (!variable.is_integer || variable.is_fixed(state_)) continue;
            const IntVar x = variable.integer();
            if (const Wide size = state_.domain_size(x); size <= std::min(kMostListed, allowance)) {
                allowance -= size;
                for (const Value value : state_.values(x)) state_.equals(x, value);
            } else {
                make_literals_around_middle(state_, x);
            }
        }
    }
}

std::optional<Atom> AnnotatedSearch::follow_hints() {
    if (next_hint_ >= size_of(hints_)) return std::nullopt;
    state_.remember(next_hint_);
    for (; next_hint_ < size_of(hints_); ++next_hint_) {
        const auto [variable, value] = hints_[static_cast<std::size_t>(next_hint_)];
        const Value low = variable.lb(state_);
        if (variable.is_fixed(state_) || value < low || value > variable.ub(state_)) continue;
        if (variable.is_integer) {
            if (!state_.can_be(variable.integer(), value)) continue;
            if (const auto literal = state_.find_equals(variable.integer(), value)) {
                return Atom::of(*literal);
            }
        }
        return value > low ? variable.at_least(value) : variable.at_most(value);
    }
    return std::nullopt;
}

std::optional<Atom> AnnotatedSearch::decide() {
    if (guide_) return guide_();
    if (const std::optional<Atom> hinted = follow_hints()) return hinted;
    const std::optional<Atom> pending = std::exchange(pending_, std::nullopt);
    if (pending && pending_epoch_ == state_.epoch() && !state_.is_true(*pending) &&
        !state_.is_false(*pending)) {
        return pending;
    }
    for (; first_open_ < size_of(branchings_); state_.remember(first_open_), ++first_open_) {
        const auto first = static_cast<Index>(first_open_);
        const std::vector<Index>& sizes = branchings_[first].group_sizes;
        const Index end = std::accumulate(sizes.begin(), sizes.end(), first + 1);
        if (const std::optional<Atom> decision = decide_among(first, end)) return decision;
    }
    return std::nullopt;
}

bool AnnotatedSearch::is_finished(Index first, Index end) {
    for (Index at = first; at < std::min(end, size_of(branchings_)); ++at) {
        Branching& branching = branchings_[at];
        if (!branching.group_sizes.empty()) continue;
        const std::vector<Variable>& variables = branching.variables;
        Value next = branching.first_unfixed;
        while (next < size_of(variables) && variables[static_cast<Index>(next)].is_fixed(state_)) {
            ++next;
        }
        if (next > branching.first_unfixed) state_.remember(branching.first_unfixed);
        branching.first_unfixed = next;
        if (next < size_of(variables)) return false;
    }
    return true;
}

// NOLINTBEGIN(misc-no-recursion): as deep as priority searches are nested, which parsing limits
std::optional<Atom> AnnotatedSearch::decide_among(Index first, Index end) {
    for (Index at = first; at < std::min(end, size_of(branchings_)); ++at) {
        if (branchings_[at].group_sizes.empty()) {
            if (!is_finished(at, at + 1)) return decide_on(branchings_[at]);
        } else if (const std::optional<Atom> decision = decide_by_priority(at)) {
            return decision;
        }
    }
    return std::nullopt;
}

std::optional<Atom> AnnotatedSearch::decide_by_priority(Index at) {
    Branching& search = branchings_[at];
    const std::vector<Index>& sizes = search.group_sizes;
    Index best = kNone;
    Index best_start = 0;
    long double least = 0;
    state_.spend(4 * sizes.size());
    for (Index group = 0, start = at + 1; group < sizes.size(); start += sizes[group++]) {
        if (is_finished(start, start + sizes[group])) continue;
        if (group == search.group && state_.level() > search.group_level) {
            return decide_among(start, start + sizes[group]);
        }
        const long double its_cost = cost(search.selection, search.variables[group]);
        if (best == kNone || its_cost < least) {
            best = group;
            best_start = start;
            least = its_cost;
        }
    }
    if (best == kNone) return std::nullopt;
    state_.remember(search.group);
    state_.remember(search.group_level);
    search.group = best;
    search.group_level = state_.level();
    return decide_among(best_start, best_start + sizes[best]);
}
// NOLINTEND(misc-no-recursion)

Atom AnnotatedSearch::decide_on(const Branching& branching) {
    if (!branching.set_ends.empty()) return decide_on_sets(branching);
    const Variable variable = select(branching);
    if (variable.is_integer) return choose(branching.choice, variable.integer());
    const Choice choice = branching.choice;
    const bool at_random = choice == Choice::Random || choice == Choice::RandomSplit ||
                           choice == Choice::ExcludeRandom;
    const bool upwards = choice == Choice::Max || choice == Choice::ReverseSplit ||
                         choice == Choice::ExcludeMin || choice == Choice::ExcludeMedian;
    return (at_random ? random_.below(2) == 0 : upwards) ? variable.at_least(1)
                                                         : variable.at_most(0);
}

long double AnnotatedSearch::cost(Selection selection, Variable variable) {
    const auto size = [&] {
        if (!variable.is_integer) return 2.0L;
        state_.spend(state_.value_literals(variable.integer()).size() / 2);
        return static_cast<long double>(state_.domain_size(variable.integer()));
    };
    switch (selection) {
        case Selection::FirstFail: return size();
        case Selection::AntiFirstFail: return -size();
        case Selection::Smallest: return variable.lb(state_);
        case Selection::Largest: return -variable.ub(state_);
        case Selection::SmallestLargest: return variable.ub(state_);
        case Selection::LargestSmallest: return -variable.lb(state_);
        case Selection::DomWDeg: return size() / weight(variable);
        case Selection::Random: return random_.fraction();
        case Selection::MaxRegret:
            if (variable.is_fixed(state_)) return 0;
            if (!variable.is_integer) return -1;
            return static_cast<long double>(variable.lb(state_)) -
                   value_from(state_, variable.integer(), variable.lb(state_) + 1);
        default: return 0;
    }
}

Variable AnnotatedSearch::select(const Branching& branching) {
    const auto first = static_cast<std::size_t>(branching.first_unfixed);
    Variable best = branching.variables[first];
    if (branching.selection == Selection::InputOrder) return best;
    long double least = cost(branching.selection, best);
    for (std::size_t at = first + 1; at < branching.variables.size(); ++at) {
        const Variable candidate = branching.variables[at];
        if (candidate.is_fixed(state_)) continue;
        const long double candidate_cost = cost(branching.selection, candidate);
        if (candidate_cost < least) {
            least = candidate_cost;
            best = candidate;
        }
    }
    state_.spend(2 * (branching.variables.size() - first));
    return best;
}

Value AnnotatedSearch::pick_value(Choice choice, IntVar x) {
    if (choice == Choice::Middle) return nearest_to_middle(state_, x);
    const bool at_random = choice == Choice::Random || choice == Choice::ExcludeRandom;
    if (state_.domain_size(x) > kMostListed) {
        return at_random ? value_from(state_, x, random_.between(state_.lb(x), state_.ub(x)))
                         : nearest_to_middle(state_, x);
    }
    const std::vector<Value> values = state_.values(x);
    state_.spend(2 * values.size());
    return values[at_random ? random_.below(size_of(values)) : (values.size() - 1) / 2];
}

Atom AnnotatedSearch::choose(Choice choice, IntVar x) {
    const Value low = state_.lb(x);
    const Value high = state_.ub(x);
    const Value middle = middle_of(state_, x);
    if (choice == Choice::RandomSplit) {
        choice = random_.below(2) == 0 ? Choice::Split : Choice::ReverseSplit;
    }
    const bool heads_down = choice == Choice::Min || choice == Choice::Split;
    const bool heads_up = choice == Choice::Max || choice == Choice::ReverseSplit;
    if (const auto near = heads_up ? std::nullopt : stay_near_zero(state_, x)) return *near;
    if (const auto near = heads_down ? std::nullopt : stay_near_zero(state_, -x)) return *near;
    switch (choice) {
        case Choice::Min: return Atom::at_most(x, low);
        case Choice::Max: return Atom::at_least(x, high);
        case Choice::ExcludeMin: return Atom::at_least(x, low + 1);
        case Choice::ExcludeMax: return Atom::at_most(x, high - 1);
        case Choice::Split: return Atom::at_most(x, middle);
        case Choice::ReverseSplit: return Atom::at_least(x, middle + 1);
        case Choice::Interval: {
            Value end = low;
            while (end < high && Wide{end} - low < kMostListed && state_.can_be(x, end + 1)) ++end;
            return Atom::at_most(x, end < high && !state_.can_be(x, end + 1) ? end : middle);
        }
        default: break;
    }
    const Value value = pick_value(choice, x);
    const std::optional<Lit> literal = state_.find_equals(x, value);
    if (choice == Choice::ExcludeMedian || choice == Choice::ExcludeRandom) {
        if (literal) return Atom::of(~*literal);
        return value == low ? Atom::at_least(x, value + 1) : Atom::at_most(x, value - 1);
    }
    if (literal) return Atom::of(*literal);
    if (value == low) return Atom::at_most(x, value);
    pending_ = Atom::at_most(x, value);
    pending_epoch_ = state_.epoch() + 1;
    return Atom::at_least(x, value);
}

Atom AnnotatedSearch::decide_on_sets(const Branching& branching) {
    std::vector<Index> best;  // the undecided elements of the chosen set
    std::vector<Index> undecided;
    long double least = 0;
    Index start = 0;
    for (const Index end : branching.set_ends) {
        undecided.clear();
        for (Index at = std::exchange(start, end); at < end; ++at) {
            if (!branching.variables[at].is_fixed(state_)) undecided.push_back(at);
        }
        if (undecided.empty()) continue;
        long double set_cost = undecided.size();
        switch (branching.selection) {
            case Selection::InputOrder: set_cost = 0; break;
            case Selection::AntiFirstFail: set_cost = -set_cost; break;
            case Selection::Smallest: set_cost = branching.elements[undecided.front()]; break;
            case Selection::Largest: set_cost = -branching.elements[undecided.back()]; break;
            case Selection::Random: set_cost = random_.fraction(); break;
            default: break;
        }
        if (best.empty() || set_cost < least) {
            least = set_cost;
            best = undecided;
        }
    }
    state_.spend(branching.variables.size());
    const Choice choice = branching.choice;
    Index pick = 0;
    if (choice == Choice::Max || choice == Choice::ExcludeMax) pick = size_of(best) - 1;
    if (starts_in_the_centre(choice)) pick = (size_of(best) - 1) / 2;
    if (choice == Choice::Random || choice == Choice::ExcludeRandom) {
        pick = random_.below(size_of(best));
    }
    const Variable member = branching.variables[best[pick]];
    return choice >= Choice::ExcludeMin ? member.at_most(0) : member.at_least(1);
}

}  // namespace kcsat
