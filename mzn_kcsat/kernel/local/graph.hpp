// An acyclic graph of definitions and violations, kept up to date as variables change.
//
// This is the core of constraint-based local search (Van Hentenryck and Michel, 2005). A change is
// passed on only to the nodes that it reaches: if x goes from 2 to 5, a sum with the term 4x just
// gains 12, however long it is. A move is tried by making it, and is then kept or undone.
//
// A node may be required to lie in a range. Its distance from that range, times its weight, is its
// penalty.
#pragma once

#include <optional>

#include "local/formulas.hpp"
#include "local/trail.hpp"

namespace kcsat::local {

struct Requirement {
    Index node;
    Value low;
    Value high;  // if it is below `low`, the node must only differ from `low`
};

// A variable to change, and the value that would help, if one is known.
struct Advice {
    Index x = kNone;
    std::optional<Value> value;
};

class Graph {
public:
    struct Touch {
        Index node;
        Value before;
    };
    // A part of a sum: `amount` is added while the variable has the value.
    struct Entry {
        Index x;
        Value value;
        Value amount;
    };
    struct Term {
        Index node;
        Value weight;
    };

    // Only what leads to a requirement, the cost or a `read` node is kept up to date.
    Graph(std::vector<Formula> formulas, const std::vector<Requirement>& requirements, Index cost,
          const std::vector<Index>& read);

    Index size() const { return size_of(nodes_); }
    const Formula& formula(Index node) const { return formulas_[node]; }
    Value value(Index node) const { return nodes_[node].value; }
    Range reach(Index node) const { return reaches_[node]; }
    Index cost_node() const { return cost_; }
    Value cost() const { return value(cost_); }
    bool is_heeded(Index x) const { return is_live_[x]; }
    Rows<Term>::Row terms(Index sum) const { return terms_[sum]; }
    Rows<Entry>::Row entries(Index sum) const { return entries_[sum]; }
    // Fills in the value of every node from those of the variables.
    void evaluate_all(std::vector<Value>& values) const;

    void set(Index x, Value value) {
        if (value == nodes_[x].value) return;
        touch(x).value = value;
        send(x);
    }
    // Brings every node up to date with the variables.
    void settle();
    const std::vector<Touch>& touched() const { return touched_; }
    double penalty_change() const;
    bool breaks_something() const {
        return std::any_of(touched_.begin(), touched_.end(),
                           [&](const Touch& each) { return is_worse(each); });
    }
    bool is_worse(const Touch& each) const {
        return nodes_[each.node].is_required &&
               violation(each.node, value(each.node)) > violation(each.node, each.before);
    }
    void keep();
    void undo();
    Trail& trail() { return trail_; }

    const std::vector<Index>& required() const { return required_; }
    const std::vector<Index>& violated() const { return violated_; }
    Value violation(Index node, Value value) const {
        const Node& at = nodes_[node];
        if (at.low > at.high) return value == at.low ? 1 : 0;
        const Value near = std::clamp(value, -2 * kHuge, 2 * kHuge);
        return std::max<Value>({0, at.low - near, near - at.high});
    }
    Range range(Index node) const { return {nodes_[node].low, nodes_[node].high}; }
    // These two only between moves.
    void require_within(Index node, Range range);
    void set_weight(Index node, double weight) {
        penalty_ +=
            (weight - nodes_[node].weight) * static_cast<double>(violation(node, value(node)));
        nodes_[node].weight = weight;
    }
    double weight(Index node) const { return nodes_[node].weight; }
    double penalty() const { return violated_.empty() ? 0 : penalty_; }
    void recount_penalty();

    // In advice.cpp. These walk down from a node to a variable, at random.
    Advice advise_mending(Index node, Random& random);
    Advice advise(Index node, Value change, Random& random);
    // A variable that is in a sum together with x, or kNone.
    Index partner_of(Index x, Random& random) const;

    void spend(std::size_t units) { work_ += units; }
    std::uint64_t work() const { return work_; }

private:
    friend class Compiler;
    struct Node {
        Value value = 0;
        Value sent = 0;  // what its consumers have been told
        Value low = -kHuge;
        Value high = kHuge;
        double weight = 0;
        Index first_effects = kNone;  // for a variable: the row of `effects_` for its least value
        Kind kind = Kind::Sum;
        bool is_touched = false;
        bool is_queued = false;
        bool has_consumers = false;
        bool is_required = false;
        bool is_stale = false;  // a maximum whose greatest argument may have fallen
    };
    // How often each value occurs among the inputs of a node of repeats.
    struct Counts {
        Value least = 0;
        std::vector<Value> of_value;
    };

    Node& touch(Index node) {
        Node& at = nodes_[node];
        if (!at.is_touched) {
            at.is_touched = true;
            touched_.push_back({node, at.value});
        }
        return at;
    }
    void add(Index sum, Value weight, Value change) {
        Node& at = touch(sum);
        at.value = wrapping_sum(at.value, weight, change);
        if (at.has_consumers) enqueue(sum);
    }
    void enqueue(Index node);
    void send(Index node);
    void tell(Index consumer, Value before, Value after);
    void count(Index node, Value value, Value step);
    Value recompute(Index node);
    void note_violation(Index node);
    bool step_into_sum(Index& node, Value& change, Advice& advice, Random& random);
    Index repeated_input(Index node, Random& random);

    std::vector<Formula> formulas_;
    std::vector<Node> nodes_;
    std::vector<Range> reaches_;  // no value of a node lies outside its reach
    std::vector<bool> is_live_;
    Index cost_;

    Rows<Term> consumers_;
    Rows<Term> effects_;  // by variable and value: the sums that it adds to
    Rows<Term> terms_;
    Rows<Entry> entries_;
    TrailedLists selectors_;        // by node: the elements that now select it
    std::vector<Index> number_of_;  // of an element in `elements_`, or of repeats in `counts_`
    std::vector<Index> elements_;
    std::vector<Counts> counts_;

    std::vector<Index> queue_;  // a heap, with the earliest node on top
    std::vector<Touch> touched_;
    Trail trail_;
    std::vector<Value> scratch_;

    std::vector<Index> required_;
    std::vector<Index> violated_;
    std::vector<Index> place_in_violated_;
    double penalty_ = 0;
    std::uint64_t work_ = 0;
};

}  // namespace kcsat::local
