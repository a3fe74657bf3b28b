#include "search/cdcl.hpp"

#include <cmath>

#include "core/scribe.hpp"

namespace kcsat {

namespace {

// Before any conflict, variables come in their order of creation, shuffled this far by the seed.
constexpr double kShuffleDistance = 8;
constexpr double kInitialActivity = 1e-3;
// Once trying a value for an integer has led to this many conflicts, its domain is halved instead.
constexpr std::uint8_t kMostFailedGuesses = 4;
// With more assumptions, a restart is too dear a time to return to the root for shared nogoods.
constexpr Index kMostLevelsRedone = 64;
constexpr std::size_t kLongTrail = 1U << 20U;
constexpr std::size_t kChangesPerInteger = 256;
constexpr Index kRandomDraws = 32;

}  // namespace

Cdcl::Cdcl(std::uint64_t seed, bool audited) : network_(audited), random_(seed) {
    set_strategy({});
}

void Cdcl::set_strategy(const Strategy& strategy) {
    backtrack(assumed_levels_);
    strategy_ = strategy;
    restarts_.set_policy(strategy.restarts);
    phases_.set_source(strategy.phase);
}

Relaxation& Cdcl::relax(IntVar cost, const std::vector<LinearRow>& rows, Graphs graphs) {
    auto relaxation = std::make_unique<Relaxation>(state_, cost, rows, std::move(graphs), random_);
    relaxation_ = relaxation.get();
    network_.add_propagator(std::move(relaxation));
    return *relaxation_;
}

void Cdcl::assume(std::vector<Atom> assumptions, const std::vector<Atom>& guesses) {
    backtrack(0);
    if (Scribe* const scribe = network_.scribe()) scribe->keep_cores(guesses.empty());
    assumptions_ = std::move(assumptions);
    first_untried_guess_ = size_of(assumptions_);
    assumptions_.insert(assumptions_.end(), guesses.begin(), guesses.end());
    next_assumption_ = 0;
    may_take_shared_ = true;
}

void Cdcl::backtrack(Index level) {
    if (level >= state_.level()) return;
    register_new_variables();
    state_.spend(state_.trail_size() - state_.level_start(level + 1));
    network_.backtrack(level, [this](Index variable) { activity_.insert(variable); });
    assumed_levels_ = std::min(assumed_levels_, level);
}

void Cdcl::register_new_variables() {
    while (activity_.variable_count() < state_.boolean_count()) {
        const double rank = 1 + activity_.variable_count() + kShuffleDistance * random_.fraction();
        activity_.add_variable(kInitialActivity / rank);
    }
}

Status Cdcl::solve(std::uint64_t work) {
    const std::uint64_t limit = state_.work() + work;
    register_new_variables();
    failed_guesses_.resize(state_.integer_count());
    core_.clear();
    core_needs_range_ = false;
    while (!network_.is_refuted()) {
        const Propagation result = network_.propagate(limit);
        if (result == Propagation::OutOfWork) {
            if (state_.level() > 0) summarise_long_trail();
            return Status::Unknown;
        }
        if (result == Propagation::Conflict) {
            ++statistics_.conflicts;
            if (!network_.is_refuted()) handle_conflict();
            continue;
        }
        if (strategy_.manage_learnts && statistics_.conflicts >= next_reduction_) {
            manage_learnts();
            may_take_shared_ = true;
            continue;
        }
        if (member_ && take_shared()) continue;
        const Step step = take_assumption();
        if (step == Step::Blocked) return Status::Refuted;
        if (step == Step::Decided) continue;
        if (is_at_limit()) return Status::Unknown;
        if (strategy_.relax && relaxation_ != nullptr && relaxation_->is_due()) {
            network_.schedule(*relaxation_);
            continue;
        }
        const std::optional<Atom> decision = choose();
        if (!decision) {
            phases_.on_solution();
            annotated_.on_solution();
            return Status::Satisfied;
        }
        ++statistics_.decisions;
        decide(*decision);
    }
    return Status::Refuted;
}

// Constraints such as x = 2y and x = 2z + 1 raise each other's bounds one step at a time, and the
// trail would fill the memory. So learn "these decisions imply the latest bound", and restart.
void Cdcl::summarise_long_trail() {
    if (state_.changes().size() < kLongTrail + kChangesPerInteger * state_.integer_count()) return;
    const BoundChange last = state_.changes().back();
    if (state_.event(last.position).reason.kind == Reason::Kind::Decision) return;
    std::vector<Atom> atoms = analyser_.decisions({{last.position, last.after}}).atoms;
    atoms.push_back(Atom::at_most(last.x, last.after - 1));
    add_nogood(atoms, kCoreGlue + 1);
}

void Cdcl::decide(Atom atom) {
    state_.open_level();
    state_.assign(atom, Reason::decision());
    state_.spend(8);
    statistics_.peak_depth = std::max(statistics_.peak_depth, state_.level());
}

// Decides the next assumption that is not yet true. The 64-bit range comes first, at level 1.
Cdcl::Step Cdcl::take_assumption() {
    if (const Lit range = network_.range(); !state_.is_true(range)) {
        if (!state_.is_false(range)) {
            decide(Atom::of(range));
            assumed_levels_ = 1;
            if (network_.apply_range()) return Step::Decided;
        }
        backtrack(0);
        core_needs_range_ = true;
        return Step::Blocked;
    }
    if (next_assumption_ == size_of(assumptions_)) return Step::Complete;
    state_.remember(next_assumption_);
    for (; next_assumption_ < size_of(assumptions_); ++next_assumption_) {
        const auto number = static_cast<Index>(next_assumption_);
        Atom& atom = assumptions_[number];
        if (number >= first_untried_guess_) {
            first_untried_guess_ = number + 1;
            if (state_.is_false(atom)) atom = Atom::of(kTrue);
        }
        if (state_.is_true(atom)) continue;
        if (state_.is_false(atom)) {
            find_core(atom);
            return Step::Blocked;
        }
        decide(atom);
        assumed_levels_ = state_.level();
        return Step::Decided;
    }
    return Step::Complete;
}

// The assumption `denied` is false. Traces that back to decisions, which are all assumptions.
void Cdcl::find_core(Atom denied) {
    state_.assign(denied, Reason::decision());
    conflict_.clear();
    network_.explain_failure(conflict_);
    std::vector<bool> is_blamed(state_.level() + 1);
    const std::vector<Atom>& decisions = analyser_.decisions(conflict_).atoms;
    if (Scribe* const scribe = network_.scribe()) scribe->state_core(decisions, denied);
    for (const Atom decision : decisions) {
        const Index position = decision.is_bound
                                   ? state_.position_of(decision.integer(), decision.value)
                                   : state_.position_of(decision.literal());
        is_blamed[state_.event(position).level] = true;
    }
    core_needs_range_ = network_.range() != kTrue && is_blamed[1];
    for (Index number = 0; number < next_assumption_; ++number) {
        conflict_.clear();
        network_.locate(assumptions_[number], conflict_);
        if (conflict_.empty()) continue;
        // One decision can make several assumptions true. Blame the first: it was the one decided.
        const Event& event = state_.event(conflict_[0].position);
        if (event.reason.kind == Reason::Kind::Decision && is_blamed[event.level]) {
            is_blamed[event.level] = false;
            core_.push_back(number);
        }
    }
    core_.push_back(static_cast<Index>(next_assumption_));
}

std::optional<Atom> Cdcl::choose() {
    guessed_integer_ = kNone;
    std::optional<Atom> decision;
    if (strategy_.order == Order::Annotated) decision = annotated_.decide();
    if (strategy_.order == Order::Random) decision = choose_random_boolean();
    if (strategy_.order == Order::Relaxed && relaxation_ != nullptr)
        decision = relaxation_->branch();
    if (!decision) decision = choose_boolean();
    return decision ? decision : choose_integer_bound();
}

std::optional<Atom> Cdcl::choose_boolean() {
    for (; !activity_.empty(); activity_.pop()) {
        const Index variable = activity_.top();
        if (!state_.is_assigned(Lit::of(variable))) return phases_.decision_on(variable);
        state_.spend(6);
    }
    return std::nullopt;
}

std::optional<Atom> Cdcl::choose_random_boolean() {
    for (Index draw = 0; draw < kRandomDraws; ++draw) {
        const Lit literal = Lit::of(random_.below(state_.boolean_count()));
        if (!state_.is_assigned(literal)) return Atom::of(literal);
    }
    std::vector<Lit> unassigned;
    for (Index variable = 0; variable < state_.boolean_count(); ++variable) {
        if (!state_.is_assigned(Lit::of(variable))) unassigned.push_back(Lit::of(variable));
    }
    state_.spend(state_.boolean_count());
    if (unassigned.empty()) return std::nullopt;
    return Atom::of(unassigned[random_.below(size_of(unassigned))]);
}

// Every literal has a value, but an integer may still have room between two of them.
std::optional<Atom> Cdcl::choose_integer_bound() {
    state_.remember(next_integer_);
    for (; next_integer_ < state_.integer_count(); ++next_integer_) {
        const IntVar x{2 * static_cast<Index>(next_integer_)};
        if (state_.is_fixed(x)) continue;
        guessed_integer_ = x.variable();
        const Value wanted = phases_.value_for(x);
        if (failed_guesses_[x.variable()] >= kMostFailedGuesses) {
            const auto middle =
                static_cast<Value>(floor_divide<Wide>(Wide{state_.lb(x)} + state_.ub(x), 2));
            return wanted <= middle ? Atom::at_most(x, middle) : Atom::at_least(x, middle + 1);
        }
        if (wanted <= state_.lb(x)) return Atom::at_most(x, state_.lb(x));
        return Atom::at_least(x, std::min(wanted, state_.ub(x)));
    }
    return std::nullopt;
}

void Cdcl::handle_conflict() {
    if (guessed_integer_ != kNone && failed_guesses_[guessed_integer_] < kMostFailedGuesses) {
        ++failed_guesses_[std::exchange(guessed_integer_, kNone)];
    }
    phases_.on_conflict();
    conflict_.clear();
    network_.explain_failure(conflict_);
    const Reason culprit = state_.failure().reason;
    if (culprit.kind == Reason::Kind::Clause) {
        const Clause clause = network_.clauses()[culprit.index];
        clause.set_grace(std::max<Index>(clause.grace(), 1));
    }
    const Nogood& nogood = strategy_.learn_decisions
                               ? analyser_.decisions(conflict_)
                               : analyser_.first_uip(conflict_, strategy_.minimise);
    if (nogood.backjump_level + 1 < state_.level()) ++statistics_.backjumps;
    bump_involved();
    statistics_.learnt_worth += std::ldexp(1.0, -static_cast<int>(nogood.glue));
    if (member_) member_->offer(nogood.atoms, nogood.glue);
    learn(nogood, nogood.glue);
    if (restarts_.on_conflict(nogood.glue)) {
        ++statistics_.restarts;
        may_take_shared_ = assumed_levels_ <= kMostLevelsRedone;
        backtrack(assumed_levels_);
    }
}

bool Cdcl::take_shared() {
    if (!std::exchange(may_take_shared_, false) || !member_ || !member_->fetch()) return false;
    Exchange::Member& member = *member_;
    std::vector<Atom> nogood;
    while (const Index glue = member.next(nogood)) {
        // It must be of use here too before it is kept for good.
        add_nogood(nogood, std::max(glue, kCoreGlue) + 1);
        state_.spend(20 * nogood.size());
        ++statistics_.shared;
    }
    return true;
}

std::vector<double> Cdcl::integer_activities() {
    register_new_variables();
    std::vector<double> sums(state_.integer_count());
    for (Index variable = 0; variable < state_.boolean_count(); ++variable) {
        const Role role = state_.role(variable);
        if (role != Role::Threshold && role != Role::Equality) continue;
        sums[state_.meaning(variable).x.variable()] += activity_.score(variable);
    }
    state_.spend(state_.boolean_count());
    return sums;
}

void Cdcl::add_nogood(const std::vector<Atom>& atoms, Index glue) {
    backtrack(0);
    learnt_.clear();
    for (const Atom atom : atoms) learnt_.push_back(~state_.literal_for(atom, true));
    register_new_variables();
    for (const Lit literal : learnt_) activity_.insert(literal.variable());
    network_.add_clause(learnt_, glue);
}

// Raises the activity of every variable that took part in the conflict.
void Cdcl::bump_involved() {
    for (const Premise premise : analyser_.involved()) {
        const Event& event = state_.event(premise.position);
        if (strategy_.order == Order::Annotated) annotated_.blame({event.code, event.is_bound()});
        if (!event.is_bound()) {
            activity_.bump(Lit{event.code}.variable());
        } else if (const auto literal = state_.find_at_least({event.code}, premise.value)) {
            activity_.bump(literal->variable());
        }
    }
    state_.spend(4 * analyser_.involved().size());
    activity_.decay(strategy_.activity_decay);
}

// Adds the negation of a nogood as a clause and goes back to where it propagates.
void Cdcl::learn(const Nogood& nogood, Index glue) {
    Scribe* const scribe = network_.scribe();
    if (nogood.atoms.empty()) {
        if (scribe != nullptr) scribe->learn({});
        network_.mark_refuted();
        return;
    }
    backtrack(nogood.backjump_level);
    // If its two latest atoms share a level, undo that too. The clause then propagates nothing yet.
    if (nogood.atoms.size() > 1 && state_.is_true(nogood.atoms[0])) backtrack(state_.level() - 1);
    learnt_.clear();
    for (const Atom atom : nogood.atoms) {
        const bool is_new = atom.is_bound && !state_.find_at_least(atom.integer(), atom.value);
        learnt_.push_back(~state_.literal_for(atom, glue > 0));
        if (is_new) {
            register_new_variables();
            activity_.insert(learnt_.back().variable());
            activity_.bump(learnt_.back().variable());
        }
    }
    network_.clauses().proof().add(learnt_);
    if (scribe != nullptr) scribe->learn(learnt_);
    if (learnt_.size() == 1) {
        state_.assign(learnt_[0], Reason::decision());
        return;
    }
    const Reason reason = network_.clauses().attach(learnt_, glue);
    if (state_.is_false(learnt_[1])) state_.assign(learnt_[0], reason);
}

void Cdcl::exclude_solution(const std::vector<Variable>& variables) {
    std::vector<Atom> atoms;
    Explanation values(state_, atoms);
    std::vector<Atom> equality;
    for (const Variable variable : variables) {
        equality.clear();
        variable.append_equality(state_, variable.lb(state_), equality);
        for (const Atom atom : equality) values.atom(atom);
    }
    conflict_.clear();
    for (const Atom atom : atoms) network_.locate(atom, conflict_);
    learn(analyser_.minimised(conflict_), 0);
}

}  // namespace kcsat
