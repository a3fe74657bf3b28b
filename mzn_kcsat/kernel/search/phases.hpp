// Which value to try first for the variable that search has picked: its phase.
//
// With phase saving (Pipatsrisawat and Darwiche, SAT 2007) a variable gets the value that it last
// had, so a backjump or restart does not lose the parts of the problem that were solved. The other
// two sources steer towards one whole assignment: the best attempt so far, or the last solution. A
// literal `[x >= v]` has no phase of its own. It follows the value wanted for x, so that all the
// bounds of x agree.
#pragma once

#include <vector>

#include "core/state.hpp"

namespace kcsat {

enum class Phase : std::uint8_t {
    Saved,     // as it last was
    Target,    // as on the longest trail without a conflict (Biere and Fleury, POS 2020)
    Solution,  // as in the last solution (Demirović, Chu and Stuckey, CP 2018)
};

class Phases {
public:
    struct Snapshot {
        std::vector<std::uint8_t> booleans;
        std::vector<Value> integers;
    };

    explicit Phases(const State& state) : state_(state) {}

    void set_source(Phase source) {
        source_ = source;
        target_length_ = 0;
    }
    // From now on x is always tried as low as it can be.
    void prefer_low(IntVar x) {
        prefers_low_.resize(std::size_t{2} * state_.integer_count());
        prefers_low_[x.code] = 1;
    }

    void on_solution() { copy_values(solution_); }
    const Snapshot& solution() const { return solution_; }
    void set_solution(Snapshot solution) { solution_ = std::move(solution); }
    void on_conflict() {
        if (source_ != Phase::Target) return;
        const Index length = state_.level_start(state_.level());
        if (length <= target_length_) return;
        target_length_ = length;
        copy_values(target_);
    }

    Value value_for(IntVar x) const {
        if (x.negated()) return -value_for(-x);
        if (x.code < prefers_low_.size()) {
            if (prefers_low_[x.code] != 0) return state_.lb(x);
            if (prefers_low_[(-x).code] != 0) return state_.ub(x);
        }
        const Snapshot* const snapshot = chosen();
        const bool known = snapshot != nullptr && x.variable() < snapshot->integers.size();
        return known ? snapshot->integers[x.variable()] : state_.saved_value(x);
    }
    // The decision to make on a Boolean variable. If it is about an integer x, and we steer towards
    // a target or a solution, decide x = wanted at once: ruling out the other values one by one
    // makes deep trees. With saved phases the small steps are kept, as they give shorter proofs.
    Atom decision_on(Index variable) const {
        const IntVar x = state_.meaning(variable).x;
        if (state_.role(variable) == Role::Plain) return Atom::of(literal_for(variable));
        const std::size_t values = state_.value_literals(x).size();
        if (values > (source_ == Phase::Saved ? kManyValues : 0)) {
            if (const Value wanted = value_for(x); state_.can_be(x, wanted)) {
                if (wanted == state_.lb(x)) return Atom::at_most(x, wanted);
                if (wanted == state_.ub(x)) return Atom::at_least(x, wanted);
                if (const auto equal = state_.find_equals(x, wanted)) return Atom::of(*equal);
            }
            if (values > kManyValues) return Atom::at_most(x, state_.lb(x));
        }
        return Atom::of(literal_for(variable));
    }

private:
    // An integer with more value literals than this always takes a value in one decision.
    static constexpr std::size_t kManyValues = 500;

    Lit literal_for(Index variable) const {
        const Meaning& about = state_.meaning(variable);
        if (state_.role(variable) == Role::Threshold) {
            return Lit::of(variable, value_for(about.x) >= about.value);
        }
        const Snapshot* const snapshot = chosen();
        const bool known = snapshot != nullptr && variable < snapshot->booleans.size();
        return Lit::of(variable,
                       known ? snapshot->booleans[variable] != 0 : state_.saved_phase(variable));
    }
    const Snapshot* chosen() const {
        if (source_ == Phase::Saved) return nullptr;
        return source_ == Phase::Target ? &target_ : &solution_;
    }
    // What is unassigned is filled in from the saved phases.
    void copy_values(Snapshot& snapshot) const {
        snapshot.booleans.resize(state_.boolean_count());
        for (Index variable = 0; variable < state_.boolean_count(); ++variable) {
            const Lit literal = Lit::of(variable);
            const bool value = state_.is_assigned(literal) ? state_.is_true(literal)
                                                           : state_.saved_phase(variable);
            snapshot.booleans[variable] = value ? 1 : 0;
        }
        snapshot.integers.resize(state_.integer_count());
        for (Index variable = 0; variable < state_.integer_count(); ++variable) {
            const IntVar x{2 * variable};
            snapshot.integers[variable] =
                std::clamp(state_.saved_value(x), state_.lb(x), state_.ub(x));
        }
    }

    const State& state_;
    Phase source_ = Phase::Saved;
    Snapshot solution_;
    Snapshot target_;
    Index target_length_ = 0;
    std::vector<std::uint8_t> prefers_low_;
};

}  // namespace kcsat
