// Keeps successors that are already distinct to a single cycle.
//
// Chosen arcs form paths. With 1 -> 2 -> 3 chosen among five nodes, 3 -> 1 would close a cycle that
// leaves two out, so it is forbidden. A second propagator fails when the arcs that remain possible
// fall apart, since a cycle through all nodes needs a strongly connected graph.
#include "program/record.hpp"
#include "propagators/backoff.hpp"

namespace kcsat {

namespace {

struct Arc {
    Index from;
    Index to;
    Lit literal;
};

// The possible arcs of a successor graph.
struct Graph {
    std::vector<std::vector<Arc>> outgoing;  // without loops
    std::vector<std::vector<Arc>> incoming;
    std::vector<Lit> skipped;  // the node is its own successor

    Index size() const { return size_of(skipped); }

    bool is_single_cycle(const Assignment& values) const {
        std::vector<Index> next(size());
        std::vector<bool> has_predecessor(size());
        Index visited = 0;
        Index start = 0;
        for (Index node = 0; node < size(); ++node) {
            next[node] = node;
            for (const Arc& arc : outgoing[node]) {
                if (values[arc.literal]) next[node] = arc.to;
            }
            if (has_predecessor[next[node]] || (next[node] == node) != values[skipped[node]]) {
                return false;
            }
            has_predecessor[next[node]] = true;
            if (next[node] != node) {
                ++visited;
                start = node;
            }
        }
        Index length = 1;
        for (Index node = next[start]; node != start; node = next[node]) ++length;
        return visited == 0 || length == visited;
    }

    // A visited node for which `is_eligible` holds, the one known for longest, or kNone.
    template <class Predicate>
    Index oldest_visited(const State& state, Predicate is_eligible) const {
        Index oldest = kNone;
        for (Index node = 0; node < size(); ++node) {
            if (!state.is_false(skipped[node]) || !is_eligible(node)) continue;
            if (state.position_of(skipped[node]) == 0) return node;
            if (oldest == kNone ||
                state.position_of(skipped[node]) < state.position_of(skipped[oldest])) {
                oldest = node;
            }
        }
        return oldest;
    }
};

// A path of chosen arcs may not close while a visited node lies outside it, and a closed cycle
// leaves every other node out (Francis and Stuckey, Constraints 2014: check and prevent).
class NoSubtour final : public Propagator {
public:
    explicit NoSubtour(std::shared_ptr<const Graph> graph)
        : Propagator(Priority::Long), graph_(std::move(graph)) {}

    void subscribe(Network& network) override {
        for (Index node = 0; node < graph_->size(); ++node) {
            for (const Arc& arc : graph_->outgoing[node]) {
                network.watch(arc.literal, *this, size_of(arcs_));
                arcs_.push_back(arc);
            }
            network.watch(~graph_->skipped[node], *this, kNone);
        }
        chosen_.assign(graph_->size(), kNone);
        for (Index at = 0; at < arcs_.size(); ++at) {
            if (network.state().is_true(arcs_[at].literal)) chosen_[arcs_[at].from] = at;
        }
    }
    bool wake(Network& network, Index tag, std::uint64_t /*gain*/) override {
        if (tag != kNone) chosen_[arcs_[tag].from] = tag;
        network.schedule(*this);
        return true;
    }
    bool propagate(State& state) override {
        const Index size = graph_->size();
        state.spend(4 * std::size_t{size});
        next_.assign(size, kNone);
        path_of_.assign(size, kNone);
        has_predecessor_.assign(size, false);
        for (Index node = 0; node < size; ++node) {
            if (chosen_[node] == kNone || !state.is_true(arcs_[chosen_[node]].literal)) continue;
            next_[node] = arcs_[chosen_[node]].to;
            has_predecessor_[next_[node]] = true;
        }
        // Open paths first; what is left with an arc is on a cycle.
        for (const bool on_cycle : {false, true}) {
            for (Index node = 0; node < size; ++node) {
                if (next_[node] == kNone || path_of_[node] != kNone) continue;
                if (has_predecessor_[node] == on_cycle && !follow(state, node)) return false;
            }
        }
        return true;
    }
    bool holds(const Assignment& values) const override { return graph_->is_single_cycle(values); }

private:
    bool follow(State& state, Index head) {
        Index tail = head;
        for (path_of_[head] = head; next_[tail] != kNone && path_of_[next_[tail]] == kNone;) {
            tail = next_[tail];
            path_of_[tail] = head;
        }
        const auto is_outside = [&](Index node) { return path_of_[node] != head; };
        const auto explain_path = [&] {
            Explanation why(state);
            for (Index node = head; node != tail; node = next_[node]) {
                why.literal(arcs_[chosen_[node]].literal);
            }
            return why;
        };
        if (next_[tail] == head) {
            const Reason closed = explain_path().literal(arcs_[chosen_[tail]].literal).reason();
            for (Index node = 0; node < graph_->size(); ++node) {
                if (is_outside(node) && !state.assign(graph_->skipped[node], closed)) return false;
            }
            return true;
        }
        const std::vector<Arc>& exits = graph_->outgoing[tail];
        const auto closing = std::partition_point(exits.begin(), exits.end(),
                                                  [=](const Arc& arc) { return arc.to < head; });
        if (closing == exits.end() || closing->to != head || state.is_false(closing->literal)) {
            return true;
        }
        const Index witness = graph_->oldest_visited(state, is_outside);
        return witness == kNone ||
               state.assign(~closing->literal,
                            explain_path().literal(~graph_->skipped[witness]).reason());
    }

    std::shared_ptr<const Graph> graph_;
    std::vector<Arc> arcs_;
    std::vector<Index> chosen_;  // by node: its arc that was last true
    std::vector<Index> next_;
    std::vector<Index> path_of_;
    std::vector<bool> has_predecessor_;
};

// A node that a visited node cannot reach, or be reached from, is left out.
class Connected final : public Propagator {
public:
    explicit Connected(std::shared_ptr<const Graph> graph)
        : Propagator(Priority::Global), graph_(std::move(graph)) {}

    void subscribe(Network& network) override {
        for (Index node = 0; node < graph_->size(); ++node) {
            for (const Arc& arc : graph_->outgoing[node]) network.watch(~arc.literal, *this);
            network.watch(~graph_->skipped[node], *this);
        }
    }
    bool propagate(State& state) override {
        return backoff_.run(state, [&] {
            const Index root = graph_->oldest_visited(state, [](Index) { return true; });
            return root == kNone || (explore(state, root, true) && explore(state, root, false));
        });
    }
    bool holds(const Assignment& values) const override { return graph_->is_single_cycle(values); }

private:
    bool explore(State& state, Index root, bool forwards) {
        const auto& arcs = forwards ? graph_->outgoing : graph_->incoming;
        const auto far_end = [=](const Arc& arc) { return forwards ? arc.to : arc.from; };
        is_reached_.assign(graph_->size(), false);
        is_reached_[root] = true;
        reached_.assign(1, root);
        for (std::size_t at = 0; at < reached_.size() && reached_.size() < graph_->size(); ++at) {
            state.spend(arcs[reached_[at]].size());
            for (const Arc& arc : arcs[reached_[at]]) {
                if (is_reached_[far_end(arc)] || state.is_false(arc.literal)) continue;
                is_reached_[far_end(arc)] = true;
                reached_.push_back(far_end(arc));
            }
        }
        std::optional<Reason> cut;
        for (Index node = 0; node < graph_->size(); ++node) {
            if (is_reached_[node] || state.is_true(graph_->skipped[node])) continue;
            if (!cut) cut = explain_cut(state, root, forwards);
            if (!state.assign(graph_->skipped[node], *cut)) return false;
        }
        return true;
    }

    Reason explain_cut(State& state, Index root, bool forwards) const {
        Explanation why(state);
        why.literal(~graph_->skipped[root]);
        for (Index outside = 0; outside < graph_->size(); ++outside) {
            if (is_reached_[outside]) continue;
            if (state.is_true(graph_->skipped[outside])) {
                why.literal(graph_->skipped[outside]);
                continue;
            }
            for (const Arc& arc : (forwards ? graph_->incoming : graph_->outgoing)[outside]) {
                if (is_reached_[forwards ? arc.from : arc.to]) why.literal(~arc.literal);
            }
        }
        return why.reason();
    }

    std::shared_ptr<const Graph> graph_;
    std::vector<bool> is_reached_;
    std::vector<Index> reached_;
    Backoff backoff_;
};

// The nodes that are not their own successor form one cycle. Nodes are numbered from `first`.
// The caller makes sure that the successors are distinct nodes.
void post_single_cycle(Network& network, const std::vector<IntVar>& successors, Value first) {
    State& state = network.state();
    const auto graph = std::make_shared<Graph>();
    graph->outgoing.resize(successors.size());
    graph->incoming.resize(successors.size());
    for (Index from = 0; from < successors.size(); ++from) {
        graph->skipped.push_back(state.equals(successors[from], Wide{first} + from));
        for (Index to = 0; to < successors.size(); ++to) {
            const Lit literal = state.equals(successors[from], Wide{first} + to);
            if (to == from || state.is_false(literal)) continue;
            graph->outgoing[from].push_back({from, to, literal});
            graph->incoming[to].push_back({from, to, literal});
        }
    }
    network.post<NoSubtour>(graph);
    network.post<Connected>(graph);
}

void read_single_cycle(Record& record) {
    const Value first = record.number();
    post_single_cycle(record.network(), record.integers(), first);
}

const RecordKind kSingleCycle{"single_cycle", "first_node [successors]", read_single_cycle};

}  // namespace
}  // namespace kcsat
