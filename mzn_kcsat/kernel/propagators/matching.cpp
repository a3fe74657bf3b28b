// Matching and flow, for all_different, inverse and counts of values.
//
// Takers and givers are joined by edges, each a literal. A taker needs at least so many true edges,
// and a giver allows at most so many. For all_different, each variable needs one value and each
// value serves one variable. A flow that meets all needs is kept, and repaired by augmenting paths.
// If x and y in {2, 4} need all that 2 and 4 can give, they form a Hall set, and z can have
// neither. Such sets are the strongly connected parts of the residual graph from which no spare
// giver can be reached (Régin, AAAI 1994 and 1996). The explanation is that the set's edges to
// other givers are false (Downing, Feydy and Stuckey, "Explaining flow-based propagation", 2012).
#include <map>

#include "program/record.hpp"
#include "propagators/allowance.hpp"

namespace kcsat {
namespace {

// A taker needs at least x + offset edges, and a giver allows at most that many.
struct Amount {
    IntVar x;
    Value offset;
};

// Takers and givers are numbered together as nodes, the takers first.
struct Edge {
    Index taker;
    Index giver;
    Lit literal;
    bool is_used = false;
};

// It only adds strength: other constraints enforce the needs and the limits.
class Matching final : public Propagator {
public:
    Matching(Lit control, Value sharers, Index taker_count, const std::vector<Amount>& amounts,
             std::vector<Edge> edges)
        : Propagator(Priority::Global),
          control_(control),
          allowance_(sharers),
          taker_count_(taker_count),
          edges_(std::move(edges)) {
        for (const Amount amount : amounts) nodes_.emplace_back(amount);
        for (Index at = 0; at < edges_.size(); ++at) {
            nodes_[edges_[at].taker].edges.push_back(at);
            nodes_[edges_[at].giver].edges.push_back(at);
        }
    }

    // Edges are lost far more often than chosen, so on an allowance only a choice wakes it.
    void subscribe(Network& network) override {
        network.watch(control_, *this);
        for (const Edge& edge : edges_) {
            network.watch(allowance_.is_unlimited() ? ~edge.literal : edge.literal, *this, 0,
                          control_);
        }
        for (Index node = 0; node < nodes_.size(); ++node) {
            const IntVar x = bounded_side(node);
            network.mention(Atom::at_least(x, 0), *this);
            if (!network.state().is_fixed(x)) network.watch(x, *this, 0, control_);
        }
    }
    bool propagate(State& state) override {
        if (state.is_false(control_)) return true;
        return allowance_.run(state, [&] {
            release(state);
            if (!meet_needs(state)) return state.assign(~control_, explain_reached(state, kTrue));
            return !state.is_true(control_) || prune(state);
        });
    }
    bool holds(const Assignment& values) const override {
        for (Index node = 0; node < nodes_.size() && values[control_]; ++node) {
            const Node& at = nodes_[node];
            Wide excess = -values[at.amount.x] - at.amount.offset;
            for (const Index edge : at.edges) excess += values[edges_[edge].literal] ? 1 : 0;
            if (is_taker(node) ? excess < 0 : excess > 0) return false;
        }
        return true;
    }

private:
    struct Node {
        explicit Node(Amount its_amount) : amount(its_amount) {}

        Amount amount;
        std::vector<Index> edges;
        Value used = 0;
        Value spare = 0;  // a taker's unmet need, or what a giver has left
        std::uint64_t visit = 0;
        Index came_by = kNone;
        Index rank = 0;  // the rest is for Tarjan's algorithm
        Index lowest = 0;
        Index next_edge = 0;
        Index part = kNone;
    };
    // The part of all nodes from which a spare giver can be reached.
    static constexpr Index kLoose = kNone - 1;

    bool is_taker(Index node) const { return node < taker_count_; }
    // The integer whose rising makes the constraint tighter.
    IntVar bounded_side(Index node) const {
        return is_taker(node) ? nodes_[node].amount.x : -nodes_[node].amount.x;
    }
    static Index other_end(const Edge& edge, Index node) { return edge.taker + edge.giver - node; }
    // In the residual graph, a taker can start to use an edge, and a giver can take one back.
    bool leaves(const State& state, const Edge& edge, Index node) const {
        return is_taker(node) ? !edge.is_used && !state.is_false(edge.literal) : edge.is_used;
    }
    void flip(Edge& edge) {
        edge.is_used = !edge.is_used;
        for (const Index end : {edge.taker, edge.giver}) {
            nodes_[end].used += edge.is_used ? 1 : -1;
            nodes_[end].spare -= edge.is_used ? 1 : -1;
        }
    }

    // Drops what the last flow may no longer use, or no longer needs.
    void release(State& state) {
        for (Index node = 0; node < nodes_.size(); ++node) {
            Node& at = nodes_[node];
            const Value bound = is_taker(node) ? state.lb(at.amount.x) : state.ub(at.amount.x);
            at.spare = std::max<Value>(0, bound + at.amount.offset) - at.used;
        }
        for (Edge& edge : edges_) {
            if (edge.is_used && (state.is_false(edge.literal) || nodes_[edge.taker].spare < 0 ||
                                 nodes_[edge.giver].spare < 0)) {
                flip(edge);
            }
        }
        state.spend(2 * nodes_.size() + edges_.size() / 2);
    }

    bool meet_needs(State& state) {
        for (Index taker = 0; taker < taker_count_; ++taker) {
            while (nodes_[taker].spare > 0) {
                Index node = reach_from(state, taker);
                if (node == kNone) return false;
                while (node != taker) {
                    Edge& edge = edges_[nodes_[node].came_by];
                    flip(edge);
                    node = other_end(edge, node);
                }
            }
        }
        return true;
    }

    // Returns the nearest spare giver. If there is none, `reached_` is a Hall set.
    Index reach_from(State& state, Index start) {
        reached_.assign(1, start);
        nodes_[start].visit = ++visit_;
        for (std::size_t head = 0; head < reached_.size(); ++head) {
            const Index node = reached_[head];
            state.spend(nodes_[node].edges.size());
            for (const Index edge : nodes_[node].edges) {
                const Index next = other_end(edges_[edge], node);
                if (nodes_[next].visit == visit_ || !leaves(state, edges_[edge], node)) continue;
                nodes_[next].visit = visit_;
                nodes_[next].came_by = edge;
                if (!is_taker(next) && nodes_[next].spare > 0) return next;
                reached_.push_back(next);
            }
        }
        return kNone;
    }

    Reason explain_reached(State& state, Lit condition) const {
        Explanation why(state);
        why.literal(condition);
        for (const Index node : reached_) {
            why.lb(bounded_side(node));
            if (!is_taker(node)) continue;
            state.spend(2 * nodes_[node].edges.size());
            for (const Index at : nodes_[node].edges) {
                const Edge& edge = edges_[at];
                if (!edge.is_used && nodes_[edge.giver].visit != visit_) why.literal(~edge.literal);
            }
        }
        return why.reason();
    }

    // An edge that enters a Hall set is false, and one that the set uses outside it is true.
    bool prune(State& state) {
        find_loose_nodes(state);
        rank_ = 0;
        for (Index node = 0; node < nodes_.size(); ++node) {
            if (nodes_[node].part == kNone) find_parts_from(state, node);
        }
        if (rank_ == 0) return true;
        // All reasons are written first, since each inference changes the graph.
        inferences_.clear();
        reasons_.assign(nodes_.size(), std::nullopt);
        state.spend(edges_.size());
        for (const Edge& edge : edges_) {
            const Index inside = edge.is_used ? edge.taker : edge.giver;
            const Index part = nodes_[inside].part;
            if (part == kLoose || part == nodes_[other_end(edge, inside)].part ||
                state.is_assigned(edge.literal)) {
                continue;
            }
            std::optional<Reason>& reason = reasons_[part];
            if (!reason) {
                reach_from(state, inside);
                reason = explain_reached(state, control_);
            }
            inferences_.emplace_back(edge.is_used ? edge.literal : ~edge.literal, *reason);
        }
        return std::all_of(inferences_.begin(), inferences_.end(),
                           [&](const auto& each) { return state.assign(each.first, each.second); });
    }

    void find_loose_nodes(State& state) {
        reached_.clear();
        for (Index node = 0; node < nodes_.size(); ++node) {
            Node& at = nodes_[node];
            at.rank = at.next_edge = 0;
            at.part = !is_taker(node) && at.spare > 0 ? kLoose : kNone;
            if (at.part == kLoose) reached_.push_back(node);
        }
        for (std::size_t head = 0; head < reached_.size(); ++head) {
            const Index node = reached_[head];
            state.spend(nodes_[node].edges.size());
            for (const Index edge : nodes_[node].edges) {
                const Index previous = other_end(edges_[edge], node);
                if (nodes_[previous].part == kNone && leaves(state, edges_[edge], previous)) {
                    nodes_[previous].part = kLoose;
                    reached_.push_back(previous);
                }
            }
        }
    }

    // Tarjan's algorithm, without recursion. A part is named after its first node.
    void find_parts_from(State& state, Index start) {
        const auto enter = [&](Index node) {
            nodes_[node].rank = nodes_[node].lowest = ++rank_;
            path_.push_back(node);
            unplaced_.push_back(node);
            state.spend(4 + 2 * nodes_[node].edges.size());
        };
        enter(start);
        while (!path_.empty()) {
            const Index node = path_.back();
            Node& at = nodes_[node];
            if (at.next_edge == at.edges.size()) {
                path_.pop_back();
                for (; at.lowest == at.rank && at.part == kNone; unplaced_.pop_back()) {
                    nodes_[unplaced_.back()].part = node;
                }
                continue;
            }
            const Edge& edge = edges_[at.edges[at.next_edge]];
            const Index next = other_end(edge, node);
            if (nodes_[next].part == kNone && leaves(state, edge, node)) {
                if (nodes_[next].rank == 0) {
                    enter(next);  // this edge is looked at again on the way back
                    continue;
                }
                at.lowest = std::min(at.lowest, nodes_[next].lowest);
            }
            ++at.next_edge;
        }
    }

    Lit control_;
    Allowance allowance_;
    Index taker_count_;
    std::vector<Edge> edges_;
    std::vector<Node> nodes_;

    std::uint64_t visit_ = 0;
    Index rank_ = 0;
    std::vector<Index> reached_;
    std::vector<Index> path_;
    std::vector<Index> unplaced_;
    std::vector<std::optional<Reason>> reasons_;  // by part
    std::vector<std::pair<Lit, Reason>> inferences_;
};

void read_distinct_matching(Record& record) {
    const Lit control = record.literal();
    const Value sharers = record.number();
    const std::vector<IntVar> variables = record.integers();
    State& state = record.state();
    std::map<Value, Index> givers;
    std::vector<Edge> edges;
    for (Index taker = 0; taker < variables.size(); ++taker) {
        for (const Value value : state.values(variables[taker])) {
            const Index giver = size_of(variables) + size_of(givers);
            edges.push_back({taker, givers.try_emplace(value, giver).first->second,
                             state.equals(variables[taker], value)});
        }
    }
    const Amount one{record.names().integer(0), 0};
    record.network().post<Matching>(control, sharers, size_of(variables),
                                    std::vector(variables.size() + givers.size(), one),
                                    std::move(edges));
}

void read_flow(Record& record) {
    const Value sharers = record.number();
    const Value taker_count = record.number();
    const std::vector<IntVar> variables = record.integers();
    const Span offsets = record.numbers(variables.size());
    const std::vector<Lit> literals = record.literals();
    const Span takers = record.numbers(literals.size());
    const Span givers = record.numbers(literals.size());
    std::vector<Amount> amounts;
    amounts.reserve(variables.size());
    for (Index at = 0; at < variables.size(); ++at) amounts.push_back({variables[at], offsets[at]});
    require(0 <= taker_count && taker_count <= size_of(amounts), "a flow with too many takers");
    std::vector<Edge> edges;
    for (Index at = 0; at < literals.size(); ++at) {
        require(0 <= takers[at] && takers[at] < taker_count && taker_count <= givers[at] &&
                    givers[at] < size_of(amounts),
                "an edge that does not join a taker to a giver");
        edges.push_back(
            {static_cast<Index>(takers[at]), static_cast<Index>(givers[at]), literals[at]});
    }
    record.network().post<Matching>(kTrue, sharers, static_cast<Index>(taker_count), amounts,
                                    std::move(edges));
}

const RecordKind kDistinctMatching{"distinct_matching", "control sharers [variables]",
                                   read_distinct_matching};
const RecordKind kFlow{
    "flow", "sharers taker_count [variables] [offsets] [literals] [takers] [givers]", read_flow};

}  // namespace
}  // namespace kcsat
