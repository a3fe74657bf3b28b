// Directed cuts for reachability (Wong, 1984): if a node is chosen, some chosen arc must enter each
// set that holds the node but not the source.
//
// Take the arcs' fractional values as capacities. If the maximum flow from the source to a node is
// less than the node's own value, the minimum cut is such a set, and is violated. The flow is found
// by shortest augmenting paths (Edmonds and Karp, 1972).
#include <numeric>

#include "relaxation/cuts.hpp"

namespace kcsat {

namespace {

constexpr double kLeastViolation = 0.02;
constexpr double kNoFlow = 1e-6;

class Separator {
public:
    Separator(Polytope& polytope, State& state, const Digraph& graph)
        : polytope_(polytope), state_(state), graph_(graph), exits_(graph.nodes.size()) {
        for (const auto [from, to, literal] : graph.arcs) {
            const double capacity = polytope.value_of(literal);
            if (capacity <= kNoFlow) continue;
            exits_[from].push_back(size_of(ends_));
            exits_[to].push_back(size_of(ends_) + 1);
            ends_.insert(ends_.end(), {to, from});
            capacities_.insert(capacities_.end(), {capacity, 0});
        }
        for (const Lit node : graph.nodes) demands_.push_back(polytope.value_of(node));
        state.spend(4 * (graph.arcs.size() + graph.nodes.size()));
    }

    Index run() {
        std::vector<Index> targets(graph_.nodes.size() - 1);
        std::iota(targets.begin(), targets.end(), 1);
        std::stable_sort(targets.begin(), targets.end(),
                         [&](Index one, Index other) { return demands_[one] > demands_[other]; });
        std::vector<bool> is_served(graph_.nodes.size());
        Index count = 0;
        for (const Index target : targets) {
            if (demands_[target] < kLeastViolation) break;
            if (is_served[target] || can_supply(target)) continue;
            explore(target, true);
            for (const Index node : queue_) is_served[node] = true;
            count += try_set(target) ? 1 : 0;
        }
        return count;
    }

private:
    // Follows the links that have room, or those that lead to `start` if `backwards`.
    void explore(Index start, bool backwards) {
        links_.assign(graph_.nodes.size(), kNone);
        links_[start] = 0;
        queue_.assign(1, start);
        for (std::size_t at = 0; at < queue_.size(); ++at) {
            state_.spend(2 + exits_[queue_[at]].size());
            for (const Index link : exits_[queue_[at]]) {
                const double room = room_[backwards ? link ^ 1U : link];
                if (links_[ends_[link]] != kNone || room <= kNoFlow) continue;
                links_[ends_[link]] = link;
                queue_.push_back(ends_[link]);
            }
        }
        state_.spend(links_.size() / 8);
    }

    bool can_supply(Index target) {
        room_ = capacities_;
        for (double lack = demands_[target]; lack >= kLeastViolation;) {
            explore(0, false);
            if (links_[target] == kNone) return false;
            double flow = lack;
            for (Index node = target; node != 0; node = ends_[links_[node] ^ 1U]) {
                flow = std::min(flow, room_[links_[node]]);
            }
            for (Index node = target; node != 0; node = ends_[links_[node] ^ 1U]) {
                room_[links_[node]] -= flow;
                room_[links_[node] ^ 1U] += flow;
            }
            lack -= flow;
        }
        return true;
    }

    // The set is what was last explored.
    bool try_set(Index target) {
        if (links_[0] != kNone) return false;
        std::vector<WeightedVariable> terms{{1, Variable::of(graph_.nodes[target])}};
        for (const auto [from, to, literal] : graph_.arcs) {
            if (links_[from] == kNone && links_[to] != kNone) {
                terms.push_back({-1, Variable::of(literal)});
            }
        }
        state_.spend(graph_.arcs.size() + 8 * terms.size());
        std::optional<Inequality> cut = polytope_.over_columns(terms, 0);
        return cut && polytope_.excess(*cut) > kLeastViolation / 2 &&
               polytope_.add_cut(std::move(*cut));
    }

    Polytope& polytope_;
    State& state_;
    const Digraph& graph_;
    std::vector<double> demands_;
    // Each arc with a value is two links: itself, and after that its reverse.
    std::vector<std::vector<Index>> exits_;
    std::vector<Index> ends_;
    std::vector<double> capacities_;
    std::vector<double> room_;
    std::vector<Index> links_;  // by node: how the last exploration came to it
    std::vector<Index> queue_;
};

}  // namespace

Index add_connection_cuts(Polytope& polytope, State& state, const Digraph& graph) {
    return Separator(polytope, state, graph).run();
}

}  // namespace kcsat
