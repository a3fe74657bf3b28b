// Variables, their current values, and the trail: the list of events that led to those values, each
// with its reason. Backtracking undoes the trail from its end, and conflict analysis reads it.
//
// An event makes a literal true or raises a bound. Classic lazy clause generation needs a literal
// for every bound that it reaches. Here, as in OR-Tools' CP-SAT, a bound change needs none, so a
// wide domain costs no more than a narrow one. The threshold literals `[x >= v]` that do exist
// follow the bound: raising x from 2 to 7 is one event, and `[x >= 4]` and `[x >= 6]` become true
// at its position. So a literal can be made at any time, even after it became true, and conflict
// analysis makes one only for a bound that ends up in a learnt clause.
//
// Value literals `[x = v]` exist only where a constraint asks for them. The root is level 0, before
// any decision: what holds there holds for good, and is never explained.
#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "core/types.hpp"

namespace kcsat {

// Why an event happened. The last three kinds keep bounds and value literals in step; with v the
// value of literal number `detail` of the integer x = `index`, they stand for the rules shown.
struct Reason {
    enum class Kind : std::uint8_t {
        Decision,
        Literal,  // index: the one true literal that implies it
        Clause,   // index: a clause whose first literal it is
        Stored,   // index, detail: start and length of premises written down in advance
        Lazy,     // index: a propagator, asked on demand; detail: its own note
        Passed,   // x > v, so x != v
        Skipped,  // x >= v, x != v, ..., x != w, so x > w
        Fixed,    // x >= v and x <= v, so x = v
    };
    Kind kind = Kind::Decision;
    Index index = 0;
    Index detail = 0;

    static Reason decision() { return {}; }
    static Reason implied_by(Lit literal) { return {Kind::Literal, literal.code, 0}; }
};

struct Event {
    Index code;    // of a literal or an integer
    Index change;  // its number in `State::changes()`; kNone for a literal
    Index level;
    Reason reason;

    bool is_bound() const { return change != kNone; }
};

struct BoundChange {
    Value before;
    Value after;
    IntVar x;
    Index position;
    Index previous;  // the change of x before this one, or kNone
};

// An inference that contradicted the trail. Its reason and `opposing` cannot all hold.
struct Failure {
    Reason reason;
    Atom opposing;
    Wide needed = 0;  // for a bound: how much of it the reason must explain
};

// A value of an integer with a literal about it.
struct Point {
    Value value;
    Lit literal;
};

// A Boolean variable stands for itself, for `[x >= v]` or for `[x = v]`, or waits to be reused.
enum class Role : std::uint8_t { Plain, Threshold, Equality, Retired };

// What a Boolean variable says about an integer.
struct Meaning {
    IntVar x;
    Value value = 0;           // positive literal: x >= value, or x = value
    Value opposite_bound = 0;  // negative threshold: -x >= opposite_bound
    bool disposable = false;   // only learnt clauses mention it
};

class State {
public:
    State();

    Lit new_boolean();
    // An integer is open below, or above, if the model gives it no such bound: see `is_open`.
    IntVar new_integer(const std::vector<Range>& domain, bool open_below, bool open_above);
    Index boolean_count() const { return size_of(roles_); }
    Index integer_count() const { return size_of(lower_) / 2; }

    // The literal `[x >= bound]`, made if need be. It lives for good unless it is disposable.
    Lit at_least(IntVar x, Wide bound, bool disposable = false);
    Lit at_most(IntVar x, Wide bound) { return at_least(-x, -bound); }
    // The literal `[x = value]`, made if need be. Only at the root.
    Lit equals(IntVar x, Wide value);
    Lit literal_for(Atom atom, bool disposable);
    std::optional<Lit> find_at_least(IntVar x, Value bound) const;
    std::optional<Lit> find_equals(IntVar x, Value value) const;
    // Frees the disposable literals for which `is_used` is false. Only at the root.
    void retire_thresholds(const std::vector<bool>& is_used);

    bool is_true(Lit literal) const { return truth_[literal.code] > 0; }
    bool is_false(Lit literal) const { return truth_[literal.code] < 0; }
    bool is_assigned(Lit literal) const { return truth_[literal.code] != 0; }
    const std::int8_t* truth_table() const { return truth_.data(); }
    bool is_true(Atom atom) const {
        return atom.is_bound ? lb(atom.integer()) >= atom.value : is_true(atom.literal());
    }
    bool is_false(Atom atom) const {
        return atom.is_bound ? ub(atom.integer()) < atom.value : is_false(atom.literal());
    }
    Value lb(IntVar x) const { return lower_[x.code]; }
    Value ub(IntVar x) const { return -lower_[x.code ^ 1U]; }
    Value root_lb(IntVar x) const { return root_lower_[x.code]; }
    Value root_ub(IntVar x) const { return -root_lower_[x.code ^ 1U]; }
    bool is_fixed(IntVar x) const { return lb(x) == ub(x); }
    // Whether x has no real lower bound yet. Its stored bound is then a placeholder, and nothing
    // may be concluded from it.
    bool is_open(IntVar x) const { return root_lb(x) == -kMaxValue && sides_[x.code].open; }
    bool can_be(IntVar x, Wide value) const;
    // The least declared value of x that is at least `bound`, which must not exceed them all.
    Value round_up(IntVar x, Value bound) const {
        return sides_[x.code].ranges.empty() ? bound : round_over_holes(x, bound);
    }
    // The least bound that still means `x >= bound`: for x in {1, 5}, x >= 5 is x >= 2.
    Value weakest_equivalent(IntVar x, Value bound) const { return 1 - round_up(-x, 1 - bound); }
    Wide domain_size(IntVar x) const;
    std::vector<Value> values(IntVar x) const;
    const std::vector<Point>& value_literals(IntVar x) const { return sides_[x.code].values; }

    Role role(Index variable) const { return roles_[variable]; }
    const Meaning& meaning(Index variable) const { return meanings_[variable]; }
    // The bound that a threshold literal stands for.
    Atom bound_of(Lit threshold) const {
        const Meaning& about = meanings_[threshold.variable()];
        return threshold.negated() ? Atom::at_least(-about.x, about.opposite_bound)
                                   : Atom::at_least(about.x, about.value);
    }

    // Inferences. Each returns false on a conflict, which `failure` then describes.
    bool assign(Lit literal, Reason reason) {
        if (is_false(literal)) return record_failure(reason, Atom::of(~literal), 0);
        if (!is_true(literal)) assign_unassigned(literal, reason);
        return true;
    }
    bool raise(IntVar x, Wide bound, Reason reason) {
        return bound <= lb(x) || raise_strictly(x, bound, reason);
    }
    bool lower(IntVar x, Wide bound, Reason reason) { return raise(-x, -bound, reason); }
    bool assign(Atom atom, Reason reason) {
        return atom.is_bound ? raise(atom.integer(), atom.value, reason)
                             : assign(atom.literal(), reason);
    }
    bool fail(Reason reason) { return assign(kFalse, reason); }
    void assign_unassigned(Lit literal, Reason reason) {
        if (roles_[literal.variable()] == Role::Threshold) {
            const Atom bound = bound_of(literal);
            push_bound(bound.integer(), bound.value, reason);
            return;
        }
        set_true(literal, next_position());
        events_.push_back({literal.code, kNone, level(), reason});
    }
    const Failure& failure() const { return failure_; }

    // Keep the value literals and the bounds of an integer in step.
    bool follow_value_literal(Lit literal);
    bool follow_bound(const BoundChange& change);

    Index level() const { return size_of(levels_); }
    void open_level();
    // Calls `on_unassigned(variable)` for each Boolean variable that loses its value.
    template <class Callback>
    void backtrack(Index target, Callback on_unassigned);
    // Root events are never explained, so they need not be kept once they are propagated.
    void forget_root_events();
    // Restores `slot` to its present value when the current level is undone.
    void remember(Value& slot) {
        if (level() > 0) remembered_.emplace_back(&slot, slot);
    }
    // Differs after every decision and every backtrack.
    std::uint64_t epoch() const { return epoch_; }

    Index trail_size() const { return size_of(events_); }
    // The position of the first event of a level above the root.
    Index level_start(Index of_level) const { return levels_[of_level - 1].events; }
    const Event& event(Index position) const { return events_[position]; }
    const std::vector<BoundChange>& changes() const { return changes_; }
    // Where a true literal or bound became true: 0 if at the root.
    Index position_of(Lit literal) const { return positions_[literal.variable()]; }
    Index position_of(IntVar x, Value bound) const {
        if (bound <= root_lb(x)) return 0;
        const BoundChange* change = &changes_[last_change_[x.code]];
        for (Index steps = 0; change->before >= bound; ++steps) {
            if (steps == kLongestWalk) return changes_[search_by_bound(x, bound)].position;
            change = &changes_[change->previous];
        }
        return change->position;
    }
    // The last change of x before a position, or kNone.
    Index change_before(IntVar x, Index position) const {
        Index change = last_change_[x.code];
        for (Index steps = 0; change != kNone && changes_[change].position >= position; ++steps) {
            if (steps == kLongestWalk) return changes_[search_by_position(x, position)].previous;
            change = changes_[change].previous;
        }
        return change;
    }
    Value lb_before(IntVar x, Index position) const {
        Value bound = lb(x);
        Index change = last_change_[x.code];
        for (Index steps = 0; change != kNone && changes_[change].position >= position; ++steps) {
            if (steps == kLongestWalk) return changes_[search_by_position(x, position)].before;
            bound = changes_[change].before;
            change = changes_[change].previous;
        }
        return bound;
    }
    bool true_before(Lit literal, Index position) const {
        return is_true(literal) && position_of(literal) < position;
    }
    Index level_of(Lit literal) const { return events_[position_of(literal)].level; }
    std::uint64_t root_literal_count() const { return root_literals_; }

    // Literals that became true since the queue was last cleared, oldest first.
    std::vector<Lit>& literal_queue() { return literal_queue_; }
    std::vector<Atom>& stored_premises() { return stored_premises_; }

    // Backtracking records the values it undoes, unless this is turned off.
    void set_phase_saving(bool on) { saves_phases_ = on; }
    bool saved_phase(Index variable) const { return saved_phases_[variable] != 0; }
    void save_phase(Lit literal) { saved_phases_[literal.variable()] = literal.negated() ? 0 : 1; }
    Value saved_value(IntVar x) const { return saved_values_[x.code]; }
    void save_value(IntVar x, Value value) {
        saved_values_[x.code] = value;
        saved_values_[x.code ^ 1U] = -value;
    }

    // Work is the solver's clock: about one unit per memory access, the same on every run.
    void spend(std::size_t units) { work_ += units; }
    std::uint64_t work() const { return work_; }

private:
    // What is kept for x, with values in rising order. The side of -x holds the mirror image.
    struct Side {
        std::vector<Point> thresholds;
        Index true_thresholds = 0;
        bool open = false;
        std::vector<Point> values;
        std::vector<Range> ranges;  // empty if the declared domain has no holes
    };
    struct Level {
        Index events;
        Index stored_premises;
        Index remembered;
    };

    // An integer's changes form a linked list. After this many steps along it, binary search in an
    // array of them takes over.
    static constexpr Index kLongestWalk = 32;
    const std::vector<Index>& history_of(IntVar x) const;
    // The first change of x that reaches a bound, or a position. There must be one.
    Index search_by_bound(IntVar x, Value bound) const;
    Index search_by_position(IntVar x, Index position) const;

    Index next_position() const { return levels_.empty() ? 0 : trail_size(); }
    void set_true(Lit literal, Index position) {
        set_truth(literal, position);
        literal_queue_.push_back(literal);
        if (position == 0) ++root_literals_;
    }
    void set_truth(Lit literal, Index position) {
        truth_[literal.code] = 1;
        truth_[literal.code ^ 1U] = -1;
        positions_[literal.variable()] = position;
    }
    void clear_truth(Lit literal) { truth_[literal.code] = truth_[literal.code ^ 1U] = 0; }
    bool record_failure(Reason reason, Atom opposing, Wide needed) {
        failure_ = {reason, opposing, needed};
        return false;
    }
    bool raise_strictly(IntVar x, Wide bound, Reason reason);
    void push_bound(IntVar x, Value bound, Reason reason);
    void insert_threshold(Atom bound, Lit literal);
    bool settle_on_value(IntVar x, Index point);
    Value round_over_holes(IntVar x, Value bound) const;

    std::vector<std::int8_t> truth_;
    std::vector<Index> positions_;
    std::vector<Role> roles_;
    std::vector<Meaning> meanings_;
    std::vector<std::uint8_t> saved_phases_;
    std::vector<Index> retired_;

    std::vector<Value> lower_;
    std::vector<Value> root_lower_;
    std::vector<Index> last_change_;
    std::vector<Value> saved_values_;
    std::vector<Side> sides_;

    std::vector<Event> events_;  // position 0 stands for all that holds at the root
    std::vector<BoundChange> changes_;
    mutable std::map<Index, std::vector<Index>> histories_;  // dropped when changes are undone
    std::vector<Level> levels_;
    std::vector<Lit> literal_queue_;
    std::vector<Atom> stored_premises_;
    std::vector<std::pair<Value*, Value>> remembered_;
    Failure failure_;
    bool saves_phases_ = true;
    std::uint64_t epoch_ = 1;
    std::uint64_t root_literals_ = 0;
    std::uint64_t work_ = 0;
};

template <class Callback>
void State::backtrack(Index target, Callback on_unassigned) {
    if (target >= level()) return;
    const Level mark = levels_[target];
    for (Index position = trail_size(); position-- > mark.events;) {
        const Event& undone = events_[position];
        if (!undone.is_bound()) {
            const Lit literal{undone.code};
            clear_truth(literal);
            if (saves_phases_) save_phase(literal);
            on_unassigned(literal.variable());
            continue;
        }
        const BoundChange& change = changes_.back();
        lower_[undone.code] = change.before;
        last_change_[undone.code] = change.previous;
        if (saves_phases_ && saved_value(change.x) < change.after) {
            save_value(change.x, change.after);
        }
        Side& side = sides_[undone.code];
        while (side.true_thresholds > 0 &&
               side.thresholds[side.true_thresholds - 1].value > change.before) {
            const Lit literal = side.thresholds[--side.true_thresholds].literal;
            clear_truth(literal);
            on_unassigned(literal.variable());
        }
        changes_.pop_back();
    }
    for (; remembered_.size() > mark.remembered; remembered_.pop_back()) {
        *remembered_.back().first = remembered_.back().second;
    }
    histories_.clear();
    events_.resize(mark.events);
    stored_premises_.resize(mark.stored_premises);
    levels_.resize(target);
    literal_queue_.clear();
    ++epoch_;
}

// The index of the first point whose value is at least `value`.
inline Index first_point_from(const std::vector<Point>& points, Value value) {
    if (points.empty() || value <= points.front().value) return 0;
    // Most lists hold consecutive values, where the offset is the answer.
    const auto offset =
        static_cast<std::uint64_t>(value) - static_cast<std::uint64_t>(points.front().value);
    if (offset < points.size() && points[offset].value == value) return static_cast<Index>(offset);
    const auto found = std::partition_point(points.begin(), points.end(),
                                            [=](const Point& at) { return at.value < value; });
    return static_cast<Index>(found - points.begin());
}

// Collects the premises of an inference, leaving out what holds at the root.
class Explanation {
public:
    Explanation(const State& state, std::vector<Atom>& premises)
        : state_(state), premises_(premises), start_(size_of(premises)) {}
    // Premises that are written down now and kept until their level is undone.
    explicit Explanation(State& state) : Explanation(state, state.stored_premises()) {}

    Explanation& literal(Lit premise) {
        if (premise != kTrue) premises_.push_back(Atom::of(premise));
        return *this;
    }
    Explanation& at_least(IntVar x, Wide bound) {
        if (bound > state_.root_lb(x)) {
            premises_.push_back(Atom::at_least(x, static_cast<Value>(bound)));
        } else if (state_.is_open(x)) {
            // However weak, a bound on an open side rests on the assumed range.
            premises_.push_back(Atom::at_least(x, 1 - kMaxValue));
        }
        return *this;
    }
    Explanation& at_most(IntVar x, Wide bound) { return at_least(-x, -bound); }
    Explanation& lb(IntVar x) { return at_least(x, state_.lb(x)); }
    Explanation& ub(IntVar x) { return lb(-x); }
    Explanation& atom(Atom premise) {
        return premise.is_bound ? at_least(premise.integer(), premise.value)
                                : literal(premise.literal());
    }
    // Valid only for premises that are written down in advance.
    Reason reason() const { return {Reason::Kind::Stored, start_, size_of(premises_) - start_}; }

private:
    const State& state_;
    std::vector<Atom>& premises_;
    Index start_;
};

}  // namespace kcsat
