// Branching as the model's search annotations ask.
#pragma once

#include <deque>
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
    Value first_unfixed = 0;
};

class AnnotatedSearch {
public:
    AnnotatedSearch(State& state, Random& random) : state_(state), random_(random) {}

    void add(Branching branching) { branchings_.push_back(std::move(branching)); }
    // Nothing once every annotated variable is fixed.
    std::optional<Atom> decide();
    // Weighs a variable that took part in a conflict, for dom_w_deg.
    void blame(Variable variable);

private:
    Variable select(const Branching& branching);
    long double cost(Selection selection, Variable variable);
    Atom choose(Choice choice, IntVar x);
    Value pick_value(Choice choice, IntVar x);
    Atom decide_on_sets(const Branching& branching);
    double& weight(Variable variable);

    State& state_;
    Random& random_;
    std::deque<Branching> branchings_;  // the trail points into them, so they must not move
    Value first_open_ = 0;
    std::vector<double> weights_;
    // A value without a literal takes two decisions: this is the second.
    std::optional<Atom> pending_;
    std::uint64_t pending_epoch_ = 0;
};

}  // namespace kcsat
