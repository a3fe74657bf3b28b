// What each variable can be, and what each of its values costs by itself.
#pragma once

#include "local/graph.hpp"

namespace kcsat::local {

struct Change {
    Index x;
    Value value;
};
using Move = std::vector<Change>;

class Choices {
public:
    explicit Choices(const Graph& graph);

    // Whether the cost is a constant plus a part for each variable.
    bool is_separable() const { return is_separable_; }
    // The part of the cost that depends on this variable alone.
    Value cost(Index x, Value value) const {
        const Prices& prices = prices_[x];
        const Value linear = wrapping_sum(0, prices.slope, value);
        return prices.first == kNone
                   ? linear
                   : linear + costs_[prices.first + static_cast<Index>(value - prices.least)];
    }
    bool is_priced(Index x) const { return prices_[x].first != kNone || prices_[x].slope != 0; }
    Value cost_change(const Move& move) const {
        Value change = 0;
        for (const auto& [x, value] : move) change += cost(x, value) - cost(x, graph_.value(x));
        return change;
    }
    bool allows(Index x, Value value) const {
        const Span ends = graph_.formula(x).numbers;
        return ends.size() == 2 ? ends[0] <= value && value <= ends[1]
                                : nearest_in(ends, value) == value;
    }
    std::vector<Value> values(Index x) const;
    Value cheapest(Index x, Random& random) const;
    // A value to try, likelier if it is cheap or, in a wide domain, near the present one.
    Value pick(Index x, Random& random) const;

private:
    struct Prices {
        Value slope = 0;
        Value least = 0;
        Index first = kNone;  // in `costs_` and `ranked_`
        Index count = 0;      // of its ranked values
    };

    const Graph& graph_;
    std::vector<Prices> prices_;
    std::vector<Value> costs_;
    std::vector<Value> ranked_;  // cheapest first
    bool is_separable_ = true;
};

}  // namespace kcsat::local
