#include "costs/ordering.hpp"

#include <cmath>
#include <numeric>
#include <queue>
#include <tuple>
#include <utility>

namespace kcsat::costs {
namespace {

using Weight = std::int64_t;  // the logarithm of a number of values
using Key = std::tuple<Weight, Weight, int>;
using Queue = std::priority_queue<Key, std::vector<Key>, std::greater<>>;

constexpr double kWeightOfBit = 16;
constexpr Weight kNever = Weight{1} << 60;
// An order with less work than this for each variable is not worth improving.
constexpr double kSlightWork = 200;
// A bucket is eliminated in one go, so its work is limited too.
constexpr double kMostAssignmentsPerCell = 32;
constexpr int kMostNeighbours = 200;
constexpr std::int64_t kSpareEffort = 100'000'000;
constexpr std::int64_t kEffortPerVariable = 20'000;
constexpr int kSmoothingRounds = 100;
constexpr std::int64_t kMostSmoothingPerVariable = 1000;

Weight weight_of(double count) {
    return std::lround(std::log2(std::max(2.0, count)) * kWeightOfBit);
}

struct Graph {
    std::vector<Scope> neighbours;
    std::vector<Weight> weights;

    explicit Graph(const Network& network) : neighbours(network.sizes.size()) {
        std::vector<int> seen_from(size(), -1);
        for (int x = 0; x < size(); ++x) {
            weights.push_back(weight_of(network.sizes[x]));
            seen_from[x] = x;
            for (const int table : network.tables_on[x]) {
                for (const int y : network.tables[table]->scope) {
                    if (std::exchange(seen_from[y], x) != x) neighbours[y].push_back(x);
                }
            }
        }
    }

    int size() const { return static_cast<int>(neighbours.size()); }
};

// Eliminates greedily, and keeps each variable's weighted fill up to date edge by edge.
class Greedy {
public:
    Greedy(const Graph& graph, Weight heaviest, std::size_t most_neighbours)
        : weights_(graph.weights),
          neighbours_(graph.size()),
          fills_(graph.size()),
          loads_(graph.size()),
          is_touched_(graph.size()),
          is_gone_(graph.size()),
          heaviest_(heaviest),
          most_neighbours_(most_neighbours),
          most_effort_(kSpareEffort + kEffortPerVariable * graph.size()) {
        for (int x = 0; x < graph.size(); ++x) {
            touch(x);
            for (const int y : graph.neighbours[x]) {
                if (y < x) join(x, y);
            }
            if (effort > most_effort_) break;
        }
    }

    // Stops when every variable that is left has too many neighbours, or the graph is too dense.
    std::vector<int> run(bool by_fill) {
        const auto key_of = [&](int x) -> Key {
            if (loads_[x] > heaviest_ || neighbours_[x].size() > most_neighbours_)
                return {kNever, 0, x};
            return by_fill ? Key{fills_[x], loads_[x], x} : Key{loads_[x], fills_[x], x};
        };
        std::vector<int> order;
        Queue queue;
        while (true) {
            for (const int x : touched_) {
                is_touched_[x] = false;
                if (std::get<0>(key_of(x)) != kNever) queue.push(key_of(x));
            }
            effort += 20 * static_cast<std::int64_t>(touched_.size());
            touched_.clear();
            if (queue.empty() || effort > most_effort_) return order;
            const Key key = queue.top();
            queue.pop();
            const int x = std::get<2>(key);
            if (is_gone_[x] || key != key_of(x)) continue;
            order.push_back(x);
            eliminate(x);
        }
    }

    std::int64_t effort = 0;

private:
    void touch(int x) {
        if (!is_touched_[x]) touched_.push_back(x);
        is_touched_[x] = true;
    }

    void join(int x, int y) {
        if (neighbours_[x].size() > neighbours_[y].size()) std::swap(x, y);
        Scope& few = neighbours_[x];
        Scope& many = neighbours_[y];
        ++effort;
        if (std::binary_search(few.begin(), few.end(), y)) return;
        effort += 2 * static_cast<std::int64_t>(few.size());
        Weight common = 0;
        for (const int z : few) {
            if (!std::binary_search(many.begin(), many.end(), z)) continue;
            common += weights_[z];
            fills_[z] -= weights_[x] * weights_[y];
            touch(z);
        }
        fills_[x] += weights_[y] * (loads_[x] - common);
        fills_[y] += weights_[x] * (loads_[y] - common);
        loads_[x] += weights_[y];
        loads_[y] += weights_[x];
        few.insert(std::lower_bound(few.begin(), few.end(), y), y);
        many.insert(std::lower_bound(many.begin(), many.end(), x), x);
    }

    void eliminate(int x) {
        is_gone_[x] = true;
        const Scope clique = neighbours_[x];
        for (auto one = clique.begin(); one != clique.end() && fills_[x] > 0; ++one) {
            for (auto other = clique.begin(); other != one; ++other) join(*one, *other);
        }
        for (const int y : clique) {
            loads_[y] -= weights_[x];
            fills_[y] -= weights_[x] * (loads_[y] - (loads_[x] - weights_[y]));
            neighbours_[y].erase(std::lower_bound(neighbours_[y].begin(), neighbours_[y].end(), x));
            touch(y);
        }
    }

    std::vector<Weight> weights_;
    std::vector<Scope> neighbours_;
    std::vector<Weight> fills_, loads_;  // a load is the weight of all neighbours
    std::vector<bool> is_touched_, is_gone_;
    std::vector<int> touched_;
    Weight heaviest_;
    std::size_t most_neighbours_;
    std::int64_t most_effort_;
};

// Each component in turn, from the first of its variables in `starts`.
std::vector<int> breadth_first(const Graph& graph, const std::vector<int>& starts) {
    std::vector<int> order;
    std::vector<bool> is_seen(graph.size());
    const auto see = [&](int x) {
        if (!is_seen[x]) order.push_back(x);
        is_seen[x] = true;
    };
    std::size_t next = 0;
    for (const int start : starts) {
        for (see(start); next < order.size(); ++next) {
            for (const int y : graph.neighbours[order[next]]) see(y);
        }
    }
    return order;
}

// Takes the variable of the front that adds least to it. Ties go to the first in `guide`.
std::vector<int> sweep(const Graph& graph, const std::vector<int>& guide) {
    std::vector<Weight> growths(graph.size());
    std::vector<int> ranks(graph.size());
    for (int x = 0; x < graph.size(); ++x) {
        ranks[guide[x]] = x;
        growths[x] = -graph.weights[x];
        for (const int y : graph.neighbours[x]) growths[x] += graph.weights[y];
    }
    std::vector<bool> is_seen(graph.size());
    std::vector<bool> is_gone(graph.size());
    Queue front;
    const auto see = [&](int x) {
        if (is_seen[x]) return;
        is_seen[x] = true;
        front.emplace(growths[x], ranks[x], x);
        for (const int y : graph.neighbours[x]) {
            growths[y] -= graph.weights[x];
            if (is_seen[y] && !is_gone[y]) front.emplace(growths[y], ranks[y], y);
        }
    };
    std::vector<int> order;
    for (const int start : guide) {
        for (see(start); !front.empty();) {
            const int x = std::get<2>(front.top());
            front.pop();
            if (is_gone[x]) continue;
            is_gone[x] = true;
            order.push_back(x);
            for (const int y : graph.neighbours[x]) see(y);
        }
    }
    return order;
}

// Moves each variable's place towards those of its neighbours, which straightens a slanting front.
std::vector<int> smoothed(const Graph& graph, std::vector<int> order) {
    std::vector<double> places(graph.size());
    for (int place = 0; place < graph.size(); ++place) places[order[place]] = place;
    for (int round = 0; round < kSmoothingRounds; ++round) {
        for (const int x : order) {
            double total = places[x];
            for (const int y : graph.neighbours[x]) total += places[y];
            places[x] = total / static_cast<double>(graph.neighbours[x].size() + 1);
        }
        std::reverse(order.begin(), order.end());
    }
    std::stable_sort(order.begin(), order.end(),
                     [&](int x, int y) { return places[x] < places[y]; });
    return order;
}

// Models tend to state their constraints from one end to the other.
std::vector<int> by_last_table(const Network& network, std::vector<int> order) {
    std::vector<std::size_t> lasts(order.size());
    for (std::size_t number = 0; number < network.tables.size(); ++number) {
        const Scope& scope = network.tables[number]->scope;
        for (const int x : scope) lasts[x] = scope.size() > 1 ? number : lasts[x];
    }
    std::stable_sort(order.begin(), order.end(), [&](int x, int y) { return lasts[x] < lasts[y]; });
    return order;
}

// Eliminates on scopes alone, while `visit` accepts a variable, its separator and its assignments.
template <typename Visit>
bool rehearse(const Network& network, const std::vector<int>& order, const Visit& visit) {
    std::vector<int> ranks(order.size());
    for (std::size_t rank = 0; rank < order.size(); ++rank)
        ranks[order[rank]] = static_cast<int>(rank);
    const auto first_of = [&](const Scope& scope) {
        return *std::min_element(scope.begin(), scope.end(),
                                 [&](int x, int y) { return ranks[x] < ranks[y]; });
    };
    std::vector<Scope> bags(order.size());
    for (const int x : order) {
        Scope bag = united(bags[x], {x});
        bags[x] = Scope();
        double determined = 1;
        for (const int number : network.tables_on[x]) {
            const Table& table = *network.tables[number];
            if (first_of(table.scope) != x) continue;
            bag = united(bag, table.scope);
            if (table.is_function) determined *= network.sizes[table.scope.back()];
        }
        bag.erase(std::find(bag.begin(), bag.end(), x));
        if (!visit(x, bag, determined)) return false;
        if (!bag.empty()) bags[first_of(bag)] = united(bags[first_of(bag)], bag);
    }
    return true;
}

void consider(const Network& network, std::vector<int> variables, double most_cells, Order& best) {
    Order order;
    order.is_narrow =
        rehearse(network, variables, [&](int x, const Scope& rest, double determined) {
            double cells = 1;
            for (const int y : rest) cells *= network.sizes[y];
            order.width = std::max(order.width, static_cast<int>(rest.size()));
            const double assignments = cells * network.sizes[x] / determined;
            order.work += cells + assignments;
            order.bits += cells * bits_for(network.sizes[x]);
            best.effort += 100 + 10 * static_cast<std::int64_t>(rest.size());
            return cells <= most_cells && assignments <= kMostAssignmentsPerCell * most_cells &&
                   (!best.is_narrow || order.work < best.work);
        });
    if (!order.is_narrow) return;
    order.variables = std::move(variables);
    order.effort = best.effort;
    best = std::move(order);
}

std::vector<int> followed_by(std::vector<int> first, const std::vector<int>& all) {
    std::vector<bool> is_taken(all.size());
    for (const int x : first) is_taken[x] = true;
    for (const int x : all) {
        if (!is_taken[x]) first.push_back(x);
    }
    return first;
}

Order best_order(const Network& network, double most_cells) {
    const Graph graph(network);
    std::vector<int> natural(graph.size());
    std::iota(natural.begin(), natural.end(), 0);
    std::vector<int> inwards = breadth_first(graph, natural);
    std::reverse(inwards.begin(), inwards.end());
    const std::vector<int> from_afar = breadth_first(graph, inwards);
    const std::vector<int> swept = sweep(graph, from_afar);
    Order best;
    for (const bool by_fill : {true, false}) {
        Greedy greedy(graph, weight_of(most_cells) + weight_of(2), natural.size());
        const std::vector<int> order = followed_by(greedy.run(by_fill), swept);
        best.effort += greedy.effort;
        if (by_fill) best.variables = order;
        consider(network, order, most_cells, best);
        if (best.is_narrow && best.work < kSlightWork * graph.size() && best.width <= 2)
            return best;
    }
    for (const auto& order :
         {swept, sweep(graph, natural), from_afar, natural, by_last_table(network, natural)}) {
        consider(network, order, most_cells, best);
    }
    std::int64_t smoothing = 0;
    for (const Scope& others : graph.neighbours)
        smoothing += kSmoothingRounds * static_cast<std::int64_t>(others.size()) / 4;
    if (smoothing > kMostSmoothingPerVariable * graph.size() ||
        (best.is_narrow && best.work < static_cast<double>(smoothing)))
        return best;
    best.effort += smoothing;
    const std::vector<int> straight = smoothed(graph, from_afar);
    for (const auto& order : {straight, sweep(graph, straight)})
        consider(network, order, most_cells, best);
    return best;
}

}  // namespace

Order find_order(const Network& network, double most_cells) {
    Order order = best_order(network, most_cells);
    if (order.is_narrow) return order;
    int left = static_cast<int>(order.variables.size());
    rehearse(network, order.variables, [&](int /*x*/, const Scope& rest, double /*determined*/) {
        const int count = static_cast<int>(rest.size());
        --left;
        order.width = std::max(order.width, count > kMostNeighbours ? left : count);
        order.effort += 100 + count;
        return count <= kMostNeighbours;
    });
    return order;
}

std::vector<int> find_fringe(const Network& network, double most_cells) {
    return Greedy(Graph(network), weight_of(most_cells), 2).run(true);
}

Elimination decompose(std::size_t count, const std::vector<Scope>& scopes) {
    Network network(std::vector<int>(count, 2));
    for (const Scope& scope : scopes)
        network.share(std::make_shared<const Table>(Table{scope, {}, false}));
    const Order order = find_order(network, std::ldexp(1, kMostNeighbours));
    Elimination found;
    rehearse(network, order.variables, [&](int x, const Scope& rest, double /*determined*/) {
        if (rest.size() > kMostNeighbours) return false;
        found.first.push_back(x);
        found.second.push_back(rest);
        return true;
    });
    return found;
}

}  // namespace kcsat::costs
