// Subtour elimination cuts (Dantzig, Fulkerson and Johnson, 1954).
//
// One arc into and out of each node still allows two separate loops. So some arc must leave any set
// of nodes, provided that a node inside it and one outside are both visited. There are too many
// sets to list. We join nodes along the arcs of greatest value first, as Kruskal's algorithm does,
// and test each group that forms. That is quicker than a minimum cut, but may miss a violated set.
#include <numeric>

#include "relaxation/cuts.hpp"

namespace kcsat {

namespace {

constexpr double kLeastViolation = 0.05;

class Separator {
public:
    Separator(Polytope& polytope, State& state, const Tour& tour)
        : polytope_(polytope), state_(state), tour_(tour), skipped_(tour.node_count) {
        for (const Digraph::Arc& arc : tour.arcs) {
            const double flow = polytope.value_of(arc.literal);
            if (arc.from == arc.to) {
                skipped_[arc.from] = flow;
            } else if (flow > 1e-6) {
                support_.push_back({arc.from, arc.to, flow});
            }
        }
        state.spend(4 * tour.arcs.size());
    }

    Index run() {
        std::stable_sort(support_.begin(), support_.end(),
                         [](const Flow& one, const Flow& other) { return one.flow > other.flow; });
        std::vector<Index> groups(tour_.node_count);
        std::iota(groups.begin(), groups.end(), 0);
        std::vector<bool> inside(tour_.node_count);
        Index count = 0;
        for (const Flow& joining : support_) {
            const Index kept = groups[joining.from];
            const Index merged = groups[joining.to];
            if (kept == merged) continue;
            std::replace(groups.begin(), groups.end(), merged, kept);
            for (Index node = 0; node < tour_.node_count; ++node)
                inside[node] = groups[node] == kept;
            state_.spend(groups.size() + support_.size());
            count += try_set(inside) ? 1 : 0;
        }
        return count;
    }

private:
    struct Flow {
        Index from;
        Index to;
        double flow;
    };

    Index most_visited(const std::vector<bool>& inside, bool side) const {
        Index best = kNone;
        for (Index node = 0; node < tour_.node_count; ++node) {
            if (inside[node] == side && (best == kNone || skipped_[node] < skipped_[best])) {
                best = node;
            }
        }
        return best;
    }

    bool try_set(const std::vector<bool>& inside) {
        const Index member = most_visited(inside, true);
        const Index outsider = most_visited(inside, false);
        if (outsider == kNone) return false;
        double shortfall = 1 - skipped_[member] - skipped_[outsider];
        for (const Flow& arc : support_) {
            if (inside[arc.from] && !inside[arc.to]) shortfall -= arc.flow;
        }
        if (shortfall < kLeastViolation) return false;
        // Counting the arcs within the smaller side says the same with the fewest terms.
        const bool side = 2 * std::count(inside.begin(), inside.end(), true) <= tour_.node_count;
        std::vector<WeightedVariable> terms;
        for (const Digraph::Arc& arc : tour_.arcs) {
            const bool is_within = inside[arc.from] == side && inside[arc.to] == side;
            const bool is_skip = arc.from == arc.to && (arc.to == member || arc.to == outsider);
            if (is_within != is_skip)
                terms.push_back({is_skip ? -1 : 1, Variable::of(arc.literal)});
        }
        state_.spend(tour_.arcs.size() + 8 * terms.size());
        std::optional<Inequality> cut =
            polytope_.over_columns(terms, std::count(inside.begin(), inside.end(), side) - 1);
        return cut && polytope_.excess(*cut) > kLeastViolation / 2 &&
               polytope_.add_cut(std::move(*cut), recipe_of(inside, side, member, outsider));
    }

    // Each node of the side takes at most one arc, and one of those leaves it.
    std::shared_ptr<const Recipe> recipe_of(const std::vector<bool>& inside, bool side,
                                            Index member, Index outsider) const {
        if (!polytope_.keeps_recipes()) return nullptr;
        std::vector<std::vector<WeightedVariable>> exits(tour_.node_count);
        std::vector<WeightedVariable> leaving;
        for (const Digraph::Arc& arc : tour_.arcs) {
            const bool is_skip = arc.from == arc.to && (arc.to == member || arc.to == outsider);
            if (inside[arc.from] == side) exits[arc.from].push_back({1, Variable::of(arc.literal)});
            if (is_skip || (inside[arc.from] == side && inside[arc.to] != side)) {
                leaving.push_back({-1, Variable::of(arc.literal)});
            }
        }
        Recipe recipe;
        recipe.addends.emplace_back(std::move(leaving), -1);
        for (Index node = 0; node < tour_.node_count; ++node) {
            if (inside[node] == side) recipe.addends.emplace_back(std::move(exits[node]), 1);
        }
        return std::make_shared<const Recipe>(std::move(recipe));
    }

    Polytope& polytope_;
    State& state_;
    const Tour& tour_;
    std::vector<double> skipped_;
    std::vector<Flow> support_;
};

}  // namespace

Index add_subtour_cuts(Polytope& polytope, State& state, const Tour& tour) {
    return Separator(polytope, state, tour).run();
}

}  // namespace kcsat
