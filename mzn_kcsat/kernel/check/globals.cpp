// What the predicates of kcsat's MiniZinc library mean.
#include <map>
#include <set>
#include <utility>

#include "check/call.hpp"

namespace kcsat {
namespace {

using Values = Call::Values;

bool are_distinct(Values values) {
    std::sort(values.begin(), values.end());
    return std::adjacent_find(values.begin(), values.end()) == values.end();
}

bool all_different(const Call& call) { return are_distinct(call.values(0)); }

bool all_assumed(const Call& call) {
    const Values values = call.values(0);
    return std::find(values.begin(), values.end(), 0) == values.end();
}

// low, high, the variable
bool drawn(const Call& call) {
    return call.number(0) <= call.value(2) && call.value(2) <= call.number(1);
}

// Search gives these variables their values.
bool steered(const Call& /*call*/) { return true; }

// variables, free values
bool all_different_except(const Call& call) {
    Values counted;
    for (const Value value : call.values(0)) {
        if (!call.contains(1, value)) counted.push_back(value);
    }
    return are_distinct(counted);
}

bool table(const Call& call) {
    const Values values = call.values(0);
    const Span cells = call.numbers(1);
    require(!values.empty(), "a table without columns");
    for (std::size_t row = 0; row + values.size() <= cells.size(); row += values.size()) {
        if (std::equal(values.begin(), values.end(), cells.begin() + row)) return true;
    }
    return false;
}

// word, alphabet, transitions, start, accepting
bool regular(const Call& call) {
    Values alphabet;
    const Span ends = call.numbers(1);
    for (std::size_t at = 0; at < ends.size(); at += 2) {
        for (Wide letter = ends[at]; letter <= ends[at + 1]; ++letter) {
            alphabet.push_back(static_cast<Value>(letter));
        }
    }
    Value state = call.number(3);
    for (const Value letter : call.values(0)) {
        if (state == 0 || !call.contains(1, letter)) return false;
        const auto column =
            std::lower_bound(alphabet.begin(), alphabet.end(), letter) - alphabet.begin();
        state = item_at(call.numbers(2), Wide{state - 1} * alphabet.size() + column, 0).value_or(0);
    }
    return call.contains(4, state);
}

// word, sources, labels, targets, costs, start, accepting, total
bool walk(const Call& call) {
    std::map<Value, std::vector<std::size_t>> exits;
    for (std::size_t edge = 0; edge < call.numbers(1).size(); ++edge) {
        exits[call.numbers(1)[edge]].push_back(edge);
    }
    std::set<std::pair<Value, Wide>> reached{{call.number(5), 0}};  // states, with what was paid
    for (const Value letter : call.values(0)) {
        for (const auto& [state, paid] : std::exchange(reached, {})) {
            for (const std::size_t edge : exits[state]) {
                if (!call.contains_at(2, edge, letter)) continue;
                reached.emplace(call.numbers(3)[edge], paid + call.numbers(4)[edge]);
            }
        }
    }
    return std::any_of(reached.begin(), reached.end(), [&](const auto& end) {
        return call.contains(6, end.first) && end.second == call.value(7);
    });
}

// forward, its first index, backward, its first index
bool inverse(const Call& call) {
    const Values forward = call.values(0);
    const Values backward = call.values(2);
    for (std::size_t at = 0; at < forward.size(); ++at) {
        if (item_at(backward, forward[at], call.number(3)) != Wide{call.number(1)} + at)
            return false;
    }
    return forward.size() == backward.size();
}

// starts, durations, demands, capacity
bool cumulative(const Call& call) {
    const Values starts = call.values(0);
    const Values durations = call.values(1);
    const Values demands = call.values(2);
    std::vector<std::pair<Wide, Wide>> steps;  // releases sort before claims at the same time
    for (std::size_t task = 0; task < starts.size(); ++task) {
        if (durations.at(task) < 0 || demands.at(task) < 0) return false;
        steps.emplace_back(starts[task], demands[task]);
        steps.emplace_back(Wide{starts[task]} + durations[task], -demands[task]);
    }
    std::sort(steps.begin(), steps.end());
    Wide height = 0;
    for (const auto& [time, change] : steps) {
        height += change;
        if (height > call.value(3)) return false;
    }
    return true;
}

// starts, durations
template <bool kStrict>
bool disjunctive(const Call& call) {
    const Values starts = call.values(0);
    const Values durations = call.values(1);
    std::vector<std::pair<Wide, Wide>> spans;
    for (std::size_t task = 0; task < starts.size(); ++task) {
        if (durations.at(task) < 0) return false;
        if (kStrict || durations[task] > 0) {
            spans.emplace_back(starts[task], Wide{starts[task]} + durations[task]);
        }
    }
    std::sort(spans.begin(), spans.end());
    const auto overlap = [](const auto& one, const auto& next) { return one.second > next.first; };
    return std::adjacent_find(spans.begin(), spans.end(), overlap) == spans.end();
}

// successors, first node
template <bool kMaySkip>
bool circuit(const Call& call) {
    const Values successors = call.values(0);
    const Value first = call.number(1);
    Values visited;
    for (std::size_t at = 0; at < successors.size(); ++at) {
        const Value node = first + static_cast<Value>(at);
        if (successors[at] != node) visited.push_back(node);
    }
    if (!kMaySkip && visited.size() < successors.size()) return false;
    std::optional<Value> node = visited.empty() ? 0 : visited.front();
    for (std::size_t steps = 1; steps <= visited.size(); ++steps) {
        node = item_at(successors, *node, first);
        if (!node || (node == visited.front()) != (steps == visited.size())) return false;
    }
    return true;
}

// The first arguments are items, weights, and the values whose loads are wanted.
std::vector<Wide> loads_of(const Call& call) {
    std::map<Value, Wide> totals;
    const Values items = call.values(0);
    for (std::size_t at = 0; at < items.size(); ++at) totals[items[at]] += call.numbers(1)[at];
    std::vector<Wide> found;
    for (const Value value : call.numbers(2)) found.push_back(totals[value]);
    return found;
}

bool loads(const Call& call) {
    const std::vector<Wide> found = loads_of(call);
    const Values claimed = call.values(3);
    return std::equal(found.begin(), found.end(), claimed.begin(), claimed.end());
}

bool load_limits(const Call& call) {
    const std::vector<Wide> found = loads_of(call);
    for (std::size_t at = 0; at < found.size(); ++at) {
        if (found[at] < call.numbers(3)[at] || found[at] > call.numbers(4)[at]) return false;
    }
    return true;
}

// left, right, whether they may be equal
bool lexicographic(const Call& call) {
    return call.number(2) != 0 ? call.values(0) <= call.values(1) : call.values(0) < call.values(1);
}

// earlier, later, items
bool value_precede(const Call& call) {
    for (const Value item : call.values(2)) {
        if (item == call.number(1)) return false;
        if (item == call.number(0)) return true;
    }
    return true;
}

enum class Shape : std::uint8_t { Connected, Tree, Path };

// tails, heads, edges, nodes, first node, root, (for a path, its end,) whether it is directed
template <Shape kShape>
bool subgraph(const Call& call) {
    const Values edges = call.values(2);
    const Values nodes = call.values(3);
    const Value first = call.number(4);
    const bool is_directed = call.number(kShape == Shape::Path ? 7 : 6) != 0;
    const auto is_chosen = [&](Value node) { return item_at(nodes, node, first) == 1; };
    std::map<Value, Values> following;
    std::size_t edge_count = 0;
    for (std::size_t edge = 0; edge < edges.size(); ++edge) {
        if (edges[edge] == 0) continue;
        const Value tail = call.numbers(0)[edge];
        const Value head = call.numbers(1)[edge];
        if (!is_chosen(tail) || !is_chosen(head)) return false;
        following[tail].push_back(head);
        if (!is_directed) following[head].push_back(tail);
        ++edge_count;
    }
    if (!is_chosen(call.value(5))) return false;
    Values order{call.value(5)};  // breadth first from the root
    std::set<Value> reached{call.value(5)};
    bool branches = false;
    for (std::size_t at = 0; at < order.size(); ++at) {
        for (const Value next : following[order[at]]) {
            if (reached.insert(next).second) order.push_back(next);
        }
        branches = branches || order.size() > at + 2;
    }
    if (Wide{order.size()} != std::count(nodes.begin(), nodes.end(), 1)) return false;
    if (kShape != Shape::Connected && edge_count + 1 != order.size()) return false;
    return kShape != Shape::Path || (!branches && order.back() == call.value(6));
}

}  // namespace

const std::vector<Predicate>& global_predicates() {
    static const std::vector<Predicate> predicates{
        {"fzn_assume", 1, all_assumed},
        {"fzn_on_restart_uniform_int", 3, drawn},
        {"fzn_on_restart_status fzn_on_restart_complete", 1, steered},
        {"fzn_on_restart_sol_int fzn_on_restart_sol_bool", 2, steered},
        {"fzn_on_restart_last_val_int fzn_on_restart_last_val_bool", 2, steered},
        {"kcsat_all_different", 1, all_different},
        {"kcsat_all_different_except", 2, all_different_except},
        {"kcsat_table_int kcsat_table_bool", 2, table},
        {"kcsat_regular", 5, regular},
        {"kcsat_walk", 8, walk},
        {"kcsat_inverse", 4, inverse},
        {"kcsat_cumulative", 4, cumulative},
        {"kcsat_disjunctive", 2, disjunctive<false>},
        {"kcsat_disjunctive_strict", 2, disjunctive<true>},
        {"kcsat_circuit", 2, circuit<false>},
        {"kcsat_subcircuit", 2, circuit<true>},
        {"kcsat_loads", 4, loads},
        {"kcsat_load_limits", 5, load_limits},
        {"kcsat_lex_int kcsat_lex_bool", 3, lexicographic},
        {"kcsat_value_precede", 3, value_precede},
        {"kcsat_reachable", 7, subgraph<Shape::Connected>},
        {"kcsat_tree", 7, subgraph<Shape::Tree>},
        {"kcsat_path", 8, subgraph<Shape::Path>},
    };
    return predicates;
}

}  // namespace kcsat
