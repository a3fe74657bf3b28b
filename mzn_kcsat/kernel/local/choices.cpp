#include "local/choices.hpp"

#include <cmath>

namespace kcsat::local {

namespace {
constexpr Index kMostUniformValues = 6;
constexpr Value kWidestUniformRange = 64;
}  // namespace

Choices::Choices(const Graph& graph) : graph_(graph), prices_(graph.size()) {
    for (const Graph::Term& term : graph.terms(graph.cost_node())) {
        if (graph.formula(term.node).kind == Kind::Variable) {
            prices_[term.node].slope = term.weight;
        } else {
            is_separable_ = false;
        }
    }
    std::vector<Index> priced;
    for (const auto& [x, value, amount] : graph.entries(graph.cost_node())) {
        Prices& prices = prices_[x];
        if (prices.first == kNone) {
            prices.first = size_of(costs_);
            prices.least = graph.reach(x).low;
            costs_.resize(costs_.size() +
                          static_cast<std::size_t>(graph.reach(x).high - prices.least + 1));
            priced.push_back(x);
        }
        costs_[prices.first + static_cast<Index>(value - prices.least)] = amount;
    }
    ranked_.resize(costs_.size());
    for (const Index x : priced) {
        std::vector<Value> ranked = values(x);
        std::stable_sort(ranked.begin(), ranked.end(),
                         [&](Value one, Value other) { return cost(x, one) < cost(x, other); });
        std::copy(ranked.begin(), ranked.end(), ranked_.begin() + prices_[x].first);
        prices_[x].count = size_of(ranked);
    }
}

std::vector<Value> Choices::values(Index x) const {
    const Span ends = graph_.formula(x).numbers;
    std::vector<Value> found;
    for (std::size_t at = 0; at < ends.size(); at += 2) {
        for (Value value = ends[at]; value <= ends[at + 1]; ++value) found.push_back(value);
    }
    return found;
}

Value Choices::cheapest(Index x, Random& random) const {
    const Prices& prices = prices_[x];
    const Range reach = graph_.reach(x);
    if (prices.first != kNone) return ranked_[prices.first];
    if (prices.slope != 0) return prices.slope > 0 ? reach.low : reach.high;
    const bool is_wide = reach.high - reach.low > kWidestUniformRange || reach.high == 1;
    return nearest_in(graph_.formula(x).numbers,
                      is_wide ? 0 : random.between(reach.low, reach.high));
}

Value Choices::pick(Index x, Random& random) const {
    const Prices& prices = prices_[x];
    if (prices.count > kMostUniformValues) {
        const double fraction = random.fraction();
        const double rank = (prices.count + 3) * std::exp((fraction * std::sqrt(fraction) - 1) *
                                                          std::log((prices.count + 3) / 3.0)) -
                            3;
        return ranked_[prices.first +
                       std::min(static_cast<Index>(std::max(rank, 0.0)), prices.count - 1)];
    }
    const Value own = graph_.value(x);
    Range range = graph_.reach(x);
    if (const Range wanted = graph_.range(x); wanted.low <= range.low && range.low < wanted.high) {
        range.high = std::min(range.high, wanted.high);
    }
    const Value width = range.high - range.low;
    Value value = 0;
    if (width == 0) return range.low;
    if (width <= kWidestUniformRange || random.below(4) == 0) {
        value = range.low +
                static_cast<Value>(random.fraction() *
                                   static_cast<double>(own > range.high ? width + 1 : width));
        if (value >= own) ++value;
    } else {
        const auto step =
            static_cast<Value>(std::pow(static_cast<double>(width), random.fraction()));
        value = random.below(2) == 0 ? own + step : own - step;
    }
    return nearest_in(graph_.formula(x).numbers, value);
}

}  // namespace kcsat::local
