// A bound on the cost from prices on the sums (Lagrangian relaxation; Held and Karp, 1971).
//
// Drop the sums that link the variables, and charge a price for each unit by which one is broken.
// Each variable then takes its cheapest value by itself, and the total is a lower bound under any
// prices. Raising the prices of broken sums improves it, towards the bound of the linear
// relaxation. A step only reads the model once, so this works at sizes that the simplex method
// cannot afford. Prices are fixed-point integers, so the bound is exact.
#pragma once

#include "local/graph.hpp"

namespace kcsat::local {

class Prices {
public:
    // The cost must be separable, and no ceiling must have been set.
    explicit Prices(Graph& graph);

    // `target` is the cost of a solution. Returns false once more steps would not help.
    bool improve(Value target, std::uint64_t work);
    std::optional<Value> bound() const { return bound_; }

private:
    struct Row {
        Value low;
        Value high;
        double scale;
        double price = 0;  // positive for its upper end, negative for its lower
        double direction = 0;
    };
    struct Use {
        Index row;
        Value amount;
    };
    // A variable's values that matter: its two ends if it is only in terms, or else all.
    struct Column {
        Index first_option;
        Index option_count;
    };

    bool add_row(Index sum, std::vector<std::pair<Index, Graph::Entry>>& entries,
                 std::vector<std::pair<Index, Graph::Term>>& terms);
    Wide solve_relaxed();
    void step(double value, Value target);

    Graph& graph_;
    std::vector<Row> rows_;  // the first is the cost, whose `low` is its constant, negated
    std::vector<Column> columns_;
    Rows<Use> uses_;  // by option
    std::size_t size_ = 0;
    std::vector<Value> fixed_prices_;
    std::vector<Value> totals_;
    std::optional<Value> bound_;
    double best_ = -std::numeric_limits<double>::infinity();
    double step_size_ = 1;
    Index idle_steps_ = 0;
};

}  // namespace kcsat::local
