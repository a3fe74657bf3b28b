#include "core/audit.hpp"

#include <map>
#include <string>
#include <typeinfo>

namespace kcsat {

namespace {

constexpr Index kMostEnumerated = 4096;
constexpr Index kSamples = 64;
constexpr Value kMostLiftings = 4;

// The assignments within the root domains that satisfy some atoms.
class Box final : public Assignment {
public:
    explicit Box(const State& state) : state_(state) {}

    void include(Atom atom) { dimension(atom); }
    void require(Atom atom) {
        if (!atom.is_bound && state_.role(atom.literal().variable()) == Role::Threshold) {
            atom = state_.bound_of(atom.literal());
        }
        Dimension& axis = dimension(atom);
        if (atom.is_bound && atom.integer().negated()) {
            axis.high = std::min(axis.high, -atom.value);
        } else if (atom.is_bound) {
            axis.low = std::max(axis.low, atom.value);
        } else {
            literals_.push_back(atom.literal());
        }
    }

    bool has_solution(const Propagator& propagator, Random& random) {
        Wide size = 1;
        for (auto& [key, axis] : dimensions_) {
            if (axis.low > axis.high) return false;
            axis.value = axis.low;
            size = std::min<Wide>(size * (Wide{axis.high} - axis.low + 1), kMostEnumerated + 1);
        }
        const bool exhaustive = size <= kMostEnumerated;
        for (Wide tried = 0; tried < (exhaustive ? size : kSamples); ++tried) {
            if (is_member() && propagator.holds(*this)) return true;
            exhaustive ? advance() : resample(random);
        }
        return false;
    }

    Wide operator[](IntVar x) const override {
        const Value value = dimensions_.at({true, x.variable()}).value;
        return x.negated() ? -value : value;
    }
    bool operator[](Lit literal) const override {
        const Index variable = literal.variable();
        if (state_.is_assigned(literal) && state_.position_of(literal) == 0) {
            return state_.is_true(literal);
        }
        const Meaning& about = state_.meaning(variable);
        if (state_.role(variable) == Role::Plain) {
            return (dimensions_.at({false, variable}).value != 0) != literal.negated();
        }
        const bool positive = state_.role(variable) == Role::Equality
                                  ? (*this)[about.x] == about.value
                                  : (*this)[about.x] >= about.value;
        return positive != literal.negated();
    }

private:
    struct Dimension {
        Value low;
        Value high;
        Value value;
    };

    Dimension& dimension(Atom atom) {
        const Index variable = atom.code / 2;
        if (!atom.is_bound && state_.role(variable) == Role::Plain) {
            return dimensions_.try_emplace({false, variable}, Dimension{0, 1, 0}).first->second;
        }
        const IntVar x{2 * (atom.is_bound ? variable : state_.meaning(variable).x.variable())};
        const Dimension whole{state_.root_lb(x), state_.root_ub(x), 0};
        return dimensions_.try_emplace({true, x.variable()}, whole).first->second;
    }
    bool is_member() const {
        for (const auto& [key, axis] : dimensions_) {
            if (!key.first) continue;
            const IntVar x{2 * key.second};
            if (state_.round_up(x, axis.value) != axis.value) return false;
            const std::optional<Lit> literal = state_.find_equals(x, axis.value);
            if (literal && !(*this)[*literal]) return false;
        }
        return std::all_of(literals_.begin(), literals_.end(), [&](Lit at) { return (*this)[at]; });
    }
    void advance() {
        for (auto& [key, axis] : dimensions_) {
            if (axis.value < axis.high) {
                ++axis.value;
                return;
            }
            axis.value = axis.low;
        }
    }
    // A wrong bound shows at the corners first.
    void resample(Random& random) {
        for (auto& [key, axis] : dimensions_) {
            const Index pick = random.below(3);
            axis.value = pick == 0 ? axis.low : axis.high;
            if (pick == 2) axis.value = random.between(axis.low, axis.high);
        }
    }

    const State& state_;
    std::map<std::pair<bool, Index>, Dimension> dimensions_;  // by (is an integer, variable)
    std::vector<Lit> literals_;
};

[[noreturn]] void reject(const Propagator& propagator, const char* fault) {
    throw std::logic_error(std::string("bad explanation from ") + typeid(propagator).name() + ": " +
                           fault);
}

}  // namespace

void Auditor::add_to_scope(const Propagator& propagator, Atom about) {
    scopes_[&propagator].push_back(about);
}

void Auditor::verify(const Propagator& propagator, Index first_new, bool consistent) {
    if (state_.level() == 0) return;  // root inferences are never explained
    for (Index position = first_new; position < state_.trail_size(); ++position) {
        const Event& event = state_.event(position);
        if (!event.is_bound()) {
            verify_inference(propagator, event.reason, position, 0, Atom::of(~Lit{event.code}));
            continue;
        }
        // Analysis may ask for any part of a bound change, so the weaker parts are tried too.
        const BoundChange& change = state_.changes()[event.change];
        Value part = change.after;
        for (Value tried = 0; tried < kMostLiftings && part > change.before; ++tried) {
            const Value needed = state_.weakest_equivalent(change.x, part);
            verify_inference(propagator, event.reason, position, needed,
                             Atom::at_most(change.x, needed - 1));
            part = needed - 1;
        }
    }
    if (!consistent) {
        const Failure& failure = state_.failure();
        verify_inference(propagator, failure.reason, state_.trail_size(), failure.needed,
                         failure.opposing);
    }
}

void Auditor::verify_inference(const Propagator& propagator, Reason reason, Index position,
                               Wide needed, Atom denial) {
    ++count_;
    std::vector<Atom> premises;
    if (reason.kind == Reason::Kind::Lazy) {
        Explanation why(state_, premises);
        propagator.explain(state_, {reason.detail, position, needed}, why);
    } else if (reason.kind == Reason::Kind::Stored) {
        const auto first = state_.stored_premises().begin() + reason.index;
        premises.assign(first, first + reason.detail);
    } else {
        premises.push_back(Atom::of(Lit{reason.index}));
    }
    Box box(state_);
    for (const Atom member : scopes_[&propagator]) box.include(member);
    for (const Atom premise : premises) {
        const bool held = premise.is_bound
                              ? state_.lb_before(premise.integer(), position) >= premise.value
                              : state_.true_before(premise.literal(), position);
        if (!held) reject(propagator, "a premise did not hold");
        box.require(premise);
    }
    box.require(denial);
    if (box.has_solution(propagator, random_)) reject(propagator, "the conclusion does not follow");
}

}  // namespace kcsat
