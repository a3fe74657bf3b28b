// Branching as the model's search annotations ask.
//
// A branching is a list of variables with a variable selection and a value choice, as in the
// FlatZinc specification. For x in 1..9 and y in 1..3, `first_fail` selects y, which has the fewest
// values, and `indomain_min` decides y <= 1. A branching lasts until its variables are fixed, and
// then the next begins. Until the first solution, the hints of a warm start come before them all.
//
// A priority search selects among groups of branchings by a variable that stands for each, and
// stays with a group until it is finished (Feydy and others, "Priority Search with MiniZinc",
// 2017).
//
// Unlike depth-first search, this never takes a right branch. When a decision fails, the learnt
// clause rules it out, and the variable is selected afresh. So "x = 5" has to be one literal for
// its failure to leave "x != 5". As two bounds, x >= 5 and then x <= 5, it would leave x > 5.
//
// `dom_w_deg` is from Boussemart, Hemery, Lecoutre and Sais, "Boosting Systematic Search by
// Weighting Constraints" (2004). Here the weights are on the variables that take part in conflicts.
#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <vector>

#include "core/variable.hpp"

namespace kcsat {

enum class Selection : std::uint8_t {
    InputOrder,
    FirstFail,
    AntiFirstFail,
    Smallest,
    Largest,
    MaxRegret,
    DomWDeg,
    Random,
    SmallestLargest,
    LargestSmallest,
};

enum class Choice : std::uint8_t {
    Min,
    Max,
    Median,
    Middle,
    Random,
    Split,
    ReverseSplit,
    RandomSplit,
    Interval,
    ExcludeMin,
    ExcludeMax,
    ExcludeMedian,
    ExcludeRandom,
};

struct Branching {
    Selection selection = Selection::InputOrder;
    Choice choice = Choice::Min;
    std::vector<Variable> variables;
    // For sets, `variables` holds the membership literals of one set after another.
    std::vector<Value> elements;  // the element that each literal stands for
    std::vector<Index> set_ends;  // where each set's literals end
    // For a priority search: the branchings after it form a group for each of its variables.
    std::vector<Index> group_sizes;
    Value first_unfixed = 0;
    Value group = 0;                // the one that a priority search is in,
    Value group_level = kMaxValue;  // since this level
};

class AnnotatedSearch {
public:
    AnnotatedSearch(State& state, Random& random) : state_(state), random_(random) {}

    void add(Branching branching) { branchings_.push_back(std::move(branching)); }
    void add_hint(Variable variable, Value value) { hints_.push_back({variable, value}); }
    // From now on, decisions come from a propagator instead.
    void follow(std::function<std::optional<Atom>()> guide) { guide_ = std::move(guide); }
    // Makes the literals [x = v] that hints, medians and middles decide. Only at the root.
    void make_value_literals();
    void on_solution() { hints_.clear(); }
    // Nothing once every annotated variable is fixed.
    std::optional<Atom> decide();
    // Weighs a variable that took part in a conflict, for dom_w_deg.
    void blame(Variable variable);

private:
    struct Hint {
        Variable variable;
        Value value;
    };

    std::optional<Atom> follow_hints();
    bool is_finished(Index first, Index end);
    std::optional<Atom> decide_among(Index first, Index end);
    std::optional<Atom> decide_by_priority(Index at);
    Atom decide_on(const Branching& branching);
    Variable select(const Branching& branching);
    long double cost(Selection selection, Variable variable);
    Atom choose(Choice choice, IntVar x);
    Value pick_value(Choice choice, IntVar x);
    Atom decide_on_sets(const Branching& branching);
    double& weight(Variable variable);

    State& state_;
    Random& random_;
    std::function<std::optional<Atom>()> guide_;
    std::deque<Branching> branchings_;  // the trail points into them, so they must not move
    Value first_open_ = 0;
    std::vector<Hint> hints_;
    Value next_hint_ = 0;
    std::vector<double> weights_;
    // A value without a literal takes two decisions: this is the second.
    std::optional<Atom> pending_;
    std::uint64_t pending_epoch_ = 0;
};

}  // namespace kcsat
