// Every chosen node of a graph must be reachable from its source.
//
// A search from the source along the arcs that are still possible finds the nodes that are cut off.
// They are left out, and the explanation is the cut: the false arcs that would lead to them (as in
// de Uña, Gange, Schachte and Stuckey, "Steiner tree problems with side constraints", AAAI 2016).
#include "propagators/reachability.hpp"

#include "program/record.hpp"

namespace kcsat {

namespace {

// Leaves out the nodes that are cut off from the source. It keeps a tree of possible arcs, which
// backtracking cannot harm, and sleeps until one of those is lost.
class Reachability final : public Propagator {
public:
    explicit Reachability(const Digraph& graph)
        : Propagator(Priority::Long),
          graph_(graph),
          outgoing_(graph.nodes.size()),
          incoming_(graph.nodes.size()),
          parent_arcs_(graph.nodes.size(), kNone) {
        for (Index arc = 0; arc < graph.arcs.size(); ++arc) {
            outgoing_[graph.arcs[arc].from].push_back(arc);
            incoming_[graph.arcs[arc].to].push_back(arc);
        }
    }

    void subscribe(Network& network) override {
        for (Index arc = 0; arc < graph_.arcs.size(); ++arc) {
            network.watch(~graph_.arcs[arc].literal, *this, arc);
        }
        for (const Lit node : graph_.nodes) network.mention(Atom::of(node), *this);
    }
    bool wake(Network& network, Index arc, std::uint64_t /*gain*/) override {
        if (parent_arcs_[graph_.arcs[arc].to] == arc) network.schedule(*this);
        return true;
    }
    bool propagate(State& state) override {
        grow_tree(state);
        for (Index node = 0; node < graph_.nodes.size(); ++node) {
            if (is_reached_[node] != 0 || state.is_false(graph_.nodes[node])) continue;
            const Reason cut = cut_off(state, node);
            for (const Index lost : queue_) {
                if (!state.assign(~graph_.nodes[lost], cut)) return false;
            }
        }
        return true;
    }
    bool holds(const Assignment& values) const override {
        std::vector<bool> is_reached(graph_.nodes.size());
        is_reached[0] = true;
        for (bool has_grown = true; std::exchange(has_grown, false);) {
            for (const auto [from, to, literal] : graph_.arcs) {
                if (!is_reached[from] || is_reached[to] || !values[literal]) continue;
                is_reached[to] = has_grown = true;
            }
        }
        for (Index node = 0; node < graph_.nodes.size(); ++node) {
            if (!is_reached[node] && values[graph_.nodes[node]]) return false;
        }
        return true;
    }

private:
    void grow_tree(State& state) {
        is_reached_.assign(graph_.nodes.size(), 0);
        is_reached_[0] = 1;
        queue_.assign(1, 0);
        for (std::size_t at = 0; at < queue_.size(); ++at) {
            state.spend(2 + outgoing_[queue_[at]].size());
            for (const Index arc : outgoing_[queue_[at]]) {
                const auto [from, to, literal] = graph_.arcs[arc];
                if (is_reached_[to] != 0 || state.is_false(literal)) continue;
                is_reached_[to] = 1;
                parent_arcs_[to] = arc;
                queue_.push_back(to);
            }
        }
    }

    // Lists the nodes that can still reach this one. The reason is that no arc enters them.
    Reason cut_off(State& state, Index node) {
        is_inside_.resize(graph_.nodes.size());
        is_inside_[node] = 1;
        queue_.assign(1, node);
        for (std::size_t at = 0; at < queue_.size(); ++at) {
            state.spend(2 + 2 * incoming_[queue_[at]].size());
            for (const Index arc : incoming_[queue_[at]]) {
                const auto [from, to, literal] = graph_.arcs[arc];
                if (is_inside_[from] != 0 || state.is_false(literal)) continue;
                is_inside_[from] = 1;
                queue_.push_back(from);
            }
        }
        Explanation why(state);
        for (const Index inside : queue_) {
            for (const Index arc : incoming_[inside]) {
                if (is_inside_[graph_.arcs[arc].from] == 0) why.literal(~graph_.arcs[arc].literal);
            }
        }
        for (const Index inside : queue_) is_inside_[inside] = 0;
        return why.reason();
    }

    Digraph graph_;
    std::vector<std::vector<Index>> outgoing_;
    std::vector<std::vector<Index>> incoming_;
    std::vector<Index> parent_arcs_;  // a node that is cut off keeps the last one it had
    std::vector<std::uint8_t> is_reached_;
    std::vector<std::uint8_t> is_inside_;
    std::vector<Index> queue_;
};

}  // namespace

std::vector<Digraph::Arc> arcs_of(Variables& names, Index node_count, Span tails, Span heads,
                                  Span literals) {
    std::vector<Digraph::Arc> arcs;
    for (std::size_t at = 0; at < tails.size(); ++at) {
        arcs.push_back({static_cast<Index>(tails[at]), static_cast<Index>(heads[at]),
                        names.literal(literals[at])});
        require(std::max(arcs[at].from, arcs[at].to) < node_count, "an arc to an unknown node");
    }
    return arcs;
}

Digraph digraph_of(Variables& names, Span nodes, Span tails, Span heads, Span literals) {
    Digraph graph{{kTrue}, {}};
    for (const Value code : nodes) graph.nodes.push_back(names.literal(code));
    graph.arcs = arcs_of(names, size_of(graph.nodes), tails, heads, literals);
    return graph;
}

void post_reachability(Network& network, const Digraph& graph) {
    std::vector<std::vector<Lit>> entrances;
    entrances.reserve(graph.nodes.size());
    for (const Lit node : graph.nodes) entrances.push_back({~node});
    for (const auto [from, to, literal] : graph.arcs) {
        if (from != to) entrances[to].push_back(literal);
    }
    for (Index node = 1; node < entrances.size(); ++node) network.add_clause(entrances[node]);
    network.post<Reachability>(graph);
}

namespace {

void read_reachable(Record& record) {
    const Span nodes = record.numbers();
    const Span tails = record.numbers();
    const Span heads = record.numbers(tails.size());
    const Span arcs = record.numbers(tails.size());
    post_reachability(record.network(), digraph_of(record.names(), nodes, tails, heads, arcs));
}

const RecordKind kReachable{"reachable", "[nodes_after_the_source] [tails] [heads] [arcs]",
                            read_reachable};

}  // namespace
}  // namespace kcsat
