// Finds a variable whose change could move a node in a wanted direction.
//
// Most variables have no bearing on a violated constraint, so moves are best sought among those
// that do, as in WalkSAT (Selman, Kautz and Cohen, 1994). The walk goes down from the node: to
// lower a sum, pick a term that can fall; to lower a maximum, pick an argument that reaches it.
#include "local/graph.hpp"

namespace kcsat::local {

namespace {

constexpr Index kLongestWalk = 40;
constexpr Index kRandomProbes = 24;

// A random place for which `suits` holds, or kNone. Random probes first keep the choice fair.
template <class Suits>
Index find_place(Index count, Random& random, Graph& graph, Suits suits) {
    Index at = 0;
    for (Index probes = 0; probes < count + kRandomProbes && count > 0; ++probes) {
        at = probes < std::min(kRandomProbes, count) ? random.below(count)
             : at + 1 == count                       ? 0
                                                     : at + 1;
        if (!suits(at)) continue;
        graph.spend(2 + probes / 3);
        return at;
    }
    graph.spend(count / 3);
    return kNone;
}

Value any_direction(Random& random) { return random.below(2) == 0 ? 1 : -1; }

}  // namespace

Advice Graph::advise_mending(Index node, Random& random) {
    const Node& at = nodes_[node];
    if (at.low > at.high) return advise(node, 0, random);
    return advise(node, saturated(Wide{std::clamp(at.value, at.low, at.high)} - at.value), random);
}

// A change of 0 asks for any other value.
Advice Graph::advise(Index node, Value change, Random& random) {
    Advice advice;
    for (Index steps = 0; steps < kLongestWalk; ++steps) {
        const Formula& each = formulas_[node];
        const Value own = value(node);
        const Index count = size_of(each.inputs);
        switch (nodes_[node].kind) {
            case Kind::Variable:
                if (change == 0) return {node, std::nullopt};
                return {node, nearest_in(each.numbers, saturated(Wide{own} + change))};
            case Kind::Sum:
                if (!step_into_sum(node, change, advice, random)) return advice;
                continue;
            case Kind::Test:
            case Kind::Distance: {
                node = each.input(0);
                const Value x = value(node);
                const Span ends = each.numbers;
                change = ends.empty() ? 0 : saturated(Wide{nearest_in(ends, x)} - x);
                if (change != 0 || ends.size() != 2 || ends[0] == ends[1]) continue;
                const bool goes_up = ends[0] <= reach(node).low ||
                                     (ends[1] < reach(node).high && random.below(2) == 0);
                change = saturated(goes_up ? Wide{ends[1]} + 1 - x : Wide{ends[0]} - 1 - x);
                continue;
            }
            case Kind::Element:
                if (random.below(2) == 0) break;
                node = each.input(1 + place_of(value(each.input(0)), count - 1));
                continue;
            case Kind::Maximum:
            case Kind::Minimum: {
                const bool any_will_do = (change > 0) == (each.kind == Kind::Maximum);
                const Index at = find_place(count, random, *this, [&](Index place) {
                    return any_will_do || value(each.input(place)) == own;
                });
                node = each.input(at == kNone ? 0 : at);
                change = saturated(Wide{own} + change - value(node));
                continue;
            }
            case Kind::Absolute:
                node = each.input(0);
                if (value(node) < 0) change = -change;
                continue;
            case Kind::Cases: {
                Index chosen = 0;
                for (Index at = count - 1; at > 0; at -= 2)
                    chosen = value(each.input(at - 1)) != 0 ? at : chosen;
                if (random.below(2) == 0) break;
                node = each.input(chosen);
                continue;
            }
            case Kind::Repeats:
                node = repeated_input(node, random);
                change = 0;
                continue;
            default: break;
        }
        node = each.input(each.kind == Kind::Element ? 0 : random.below(count));
        change = 0;
    }
    return advice;
}

// Returns whether the walk goes on. If not, it may have left advice.
bool Graph::step_into_sum(Index& node, Value& change, Advice& advice, Random& random) {
    const auto terms = terms_[node];
    const auto entries = entries_[node];
    const bool rises = (change == 0 ? any_direction(random) : change) > 0;
    const Index at = find_place(terms.size() + entries.size(), random, *this, [&](Index place) {
        if (place >= terms.size()) {
            const Entry& entry = entries[place - terms.size()];
            return change == 0 || (value(entry.x) == entry.value) != ((entry.amount > 0) == rises);
        }
        const Term& term = terms[place];
        const Range bounds = reach(term.node);
        return change == 0 ||
               value(term.node) != ((term.weight > 0) == rises ? bounds.high : bounds.low);
    });
    if (at == kNone) return false;
    if (at >= terms.size()) {
        const Entry& entry = entries[at - terms.size()];
        advice.x = entry.x;
        if (value(entry.x) != entry.value) advice.value = entry.value;
        return false;
    }
    const Term& term = terms[at];
    const Value steps = saturated(ceil_divide(magnitude(change), magnitude(term.weight)));
    change = (term.weight > 0) == rises ? steps : -steps;
    node = term.node;
    return true;
}

Index Graph::repeated_input(Index node, Random& random) {
    const Formula& each = formulas_[node];
    const Index at = find_place(size_of(each.inputs), random, *this, [&](Index place) {
        if (number_of_[node] == kNone) return true;
        const Counts& counts = counts_[number_of_[node]];
        return counts.of_value[static_cast<std::size_t>(value(each.input(place)) - counts.least)] >
               1;
    });
    return each.input(at == kNone ? 0 : at);
}

Index Graph::partner_of(Index x, Random& random) const {
    auto sums = consumers_[x];
    if (const Index first = nodes_[x].first_effects; first != kNone) {
        const auto effects = effects_[first + static_cast<Index>(value(x) - reach(x).low)];
        if (random.below(sums.size() + effects.size() + 1) >= sums.size()) sums = effects;
    }
    if (sums.empty()) return kNone;
    Index sum = sums[random.below(sums.size())].node;
    // The cost relates all variables, so it is the least telling.
    if (sum == cost_) sum = sums[random.below(sums.size())].node;
    const auto terms = terms_[sum];
    const auto entries = entries_[sum];
    if (terms.empty() && entries.empty()) {
        const Formula& each = formulas_[sum];
        return each.input(random.below(size_of(each.inputs)));
    }
    const Index at = random.below(terms.size() + entries.size());
    return at < terms.size() ? terms[at].node : entries[at - terms.size()].x;
}

}  // namespace kcsat::local
