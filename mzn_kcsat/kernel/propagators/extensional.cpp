// Tables and automata, as clauses on which unit propagation keeps arc consistency.
//
// The allowed words are merged into a decision diagram: a layer of nodes for each variable, and a
// path for each word. Nodes and edges get literals. An edge needs its value and both its ends,
// while a node or a value needs one of its edges. So a value goes as soon as no whole path uses it.
#include <map>
#include <tuple>

#include "program/record.hpp"

namespace kcsat {

namespace {

// A deterministic automaton. States are numbered from 1, and 0 rejects.
struct Automaton {
    std::vector<Value> alphabet;
    std::vector<Value> transitions;  // a row of `alphabet.size()` targets for each state
    Value start = 1;
    std::vector<Value> accepting;
};

// control -> a*x + b*y = c, or != c, for each value of x and y. Needs small domains.
struct ValuePair {
    Value a;
    IntVar x;
    Value b;
    IntVar y;
    Value c;
};

// An edge of a decision diagram. Nodes are numbered within their layer, and node 0 of the first
// layer is the root.
struct Edge {
    Index from;
    Index to;
    Value label;

    auto key() const { return std::tie(from, to, label); }
    bool operator<(const Edge& other) const { return key() < other.key(); }
    bool operator==(const Edge& other) const { return key() == other.key(); }
};
using Layer = std::vector<Edge>;

// Merges the nodes that accept the same suffixes and drops those that accept none. The edges of the
// last layer must all lead to node 0.
void reduce(Network& network, std::vector<Layer>& layers) {
    std::vector<Index> merged{0};
    for (auto layer = layers.rbegin(); layer != layers.rend(); ++layer) {
        network.report_effort(4 * layer->size());
        Layer alive;
        for (const Edge& edge : *layer) {
            if (edge.to < merged.size() && merged[edge.to] != kNone) {
                alive.push_back({edge.from, merged[edge.to], edge.label});
            }
        }
        std::sort(alive.begin(), alive.end());
        alive.erase(std::unique(alive.begin(), alive.end()), alive.end());
        merged.assign(alive.empty() ? 0 : alive.back().from + 1, kNone);
        layer->clear();
        std::map<std::vector<std::pair<Index, Value>>, Index> nodes;
        for (auto edge = alive.begin(); edge != alive.end();) {
            const Index from = edge->from;
            std::vector<std::pair<Index, Value>> exits;
            for (; edge != alive.end() && edge->from == from; ++edge) {
                exits.emplace_back(edge->to, edge->label);
            }
            const auto [node, is_new] = nodes.try_emplace(std::move(exits), size_of(nodes));
            merged[from] = node->second;
            if (!is_new) continue;
            for (const auto& [to, label] : node->first) layer->push_back({node->second, to, label});
        }
    }
}

constexpr Wide kWidestListedGap = 16;

// Each value of x needs one of its supports.
void require_support(Network& network, IntVar x, std::map<Value, std::vector<Lit>>& supports) {
    State& state = network.state();
    Wide next = state.lb(x);
    for (auto& [value, clause] : supports) {
        if (value > next) {
            network.add_clause({state.at_most(x, next - 1), state.at_least(x, value)});
        }
        // Bounds alone would hide the gap from whatever counts values, such as a matching.
        for (; next < value && value - next <= kWidestListedGap; ++next) {
            network.add_clause({~state.equals(x, next)});
        }
        clause.push_back(~state.equals(x, value));
        network.add_clause(std::move(clause));
        next = Wide{value} + 1;
    }
    network.add_clause({state.at_most(x, next - 1)});
}

// One literal for each node on the path, and for each bundle of parallel edges (Abío, Gange,
// Mayer-Eichberger and Stuckey, CPAIOR 2016). Returns the literals of the next layer's nodes.
std::vector<Lit> encode_layer(Network& network, IntVar x, const Layer& layer,
                              const std::vector<Lit>& sources) {
    State& state = network.state();
    std::vector<std::size_t> starts;
    std::vector<Index> out_degree(sources.size());
    std::vector<Index> in_degree;
    for (std::size_t at = 0; at < layer.size(); ++at) {
        const Edge& edge = layer[at];
        if (at > 0 && edge.from == layer[at - 1].from && edge.to == layer[at - 1].to) continue;
        starts.push_back(at);
        in_degree.resize(std::max<std::size_t>(in_degree.size(), edge.to + 1));
        ++out_degree[edge.from];
        ++in_degree[edge.to];
    }
    starts.push_back(layer.size());

    std::vector<Lit> targets(in_degree.size(), kTrue);
    for (Index node = 0; node < targets.size() && targets.size() > 1; ++node) {
        if (in_degree[node] > 1) targets[node] = state.new_boolean();
    }
    std::vector<std::vector<Lit>> exits(sources.size());
    std::vector<std::vector<Lit>> entries(targets.size());
    std::map<Value, std::vector<Lit>> supports;
    for (std::size_t bundle = 0; bundle + 1 < starts.size(); ++bundle) {
        const auto [from, to, first_label] = layer[starts[bundle]];
        Lit taken = sources[from];
        if (out_degree[from] > 1) {
            const bool is_the_value =
                sources.size() == 1 && starts[bundle + 1] == starts[bundle] + 1;
            taken = is_the_value ? state.equals(x, first_label) : state.new_boolean();
        }
        if (in_degree[to] == 1 && targets.size() > 1) targets[to] = taken;
        std::vector<Lit> some_label{~taken};
        for (std::size_t at = starts[bundle]; at < starts[bundle + 1]; ++at) {
            some_label.push_back(state.equals(x, layer[at].label));
            supports[layer[at].label].push_back(taken);
        }
        network.add_clause(std::move(some_label));
        network.add_clause({~taken, sources[from]});
        network.add_clause({~taken, targets[to]});
        exits[from].push_back(taken);
        entries[to].push_back(taken);
    }
    const auto require_one = [&](Lit node, std::vector<Lit>& bundles) {
        bundles.push_back(~node);
        network.add_clause(std::move(bundles));
    };
    for (Index node = 0; node < sources.size(); ++node) require_one(sources[node], exits[node]);
    for (Index node = 0; node < targets.size(); ++node) require_one(targets[node], entries[node]);
    require_support(network, x, supports);
    return targets;
}

void post_diagram(Network& network, const std::vector<IntVar>& variables,
                  std::vector<Layer> layers) {
    reduce(network, layers);
    if (layers.front().empty()) return network.mark_refuted();
    std::vector<Lit> nodes{kTrue};
    for (std::size_t depth = 0; depth < layers.size(); ++depth) {
        nodes = encode_layer(network, variables[depth], layers[depth], nodes);
    }
}

// Two variables need no literals beyond their values (Gent, ECAI 2002).
void post_supports(Network& network, const std::vector<IntVar>& variables,
                   const std::vector<const Value*>& rows) {
    for (const std::size_t column : {0U, 1U}) {
        std::map<Value, std::vector<Lit>> supports;
        for (const Value* row : rows) {
            supports[row[column]].push_back(
                network.state().equals(variables[1 - column], row[1 - column]));
        }
        require_support(network, variables[column], supports);
    }
}

// The literal for the value of y that satisfies the equation with a value of x.
Lit partner(State& state, ValuePair pair, Value value) {
    const Wide rest = pair.c - Wide{pair.a} * value;
    return rest % pair.b == 0 ? state.equals(pair.y, rest / pair.b) : kFalse;
}

// The variables spell one of the rows, which lie end to end in `cells`.
void post_table(Network& network, const std::vector<IntVar>& variables,
                const std::vector<Value>& cells) {
    const std::size_t arity = variables.size();
    std::vector<const Value*> rows;
    for (std::size_t start = 0; start < cells.size(); start += arity) {
        std::size_t column = 0;
        while (column < arity && network.state().can_be(variables[column], cells[start + column])) {
            ++column;
        }
        if (column == arity) rows.push_back(&cells[start]);
    }
    if (rows.empty()) return network.mark_refuted();
    if (arity == 2) return post_supports(network, variables, rows);

    std::sort(rows.begin(), rows.end(), [&](const Value* one, const Value* other) {
        return std::lexicographical_compare(one, one + arity, other, other + arity);
    });
    // A trie: the target of each edge is numbered by the edge's place in its layer.
    std::vector<Layer> layers(arity);
    const Value* previous = nullptr;
    for (const Value* row : rows) {
        std::size_t depth = 0;
        while (previous != nullptr && depth < arity && previous[depth] == row[depth]) ++depth;
        for (; depth < arity; ++depth) {
            const Index from = depth == 0 ? 0 : layers[depth - 1].back().to;
            layers[depth].push_back(
                {from, depth + 1 == arity ? 0 : size_of(layers[depth]), row[depth]});
        }
        previous = row;
    }
    post_diagram(network, variables, std::move(layers));
}

void post_regular(Network& network, const std::vector<IntVar>& word, const Automaton& automaton) {
    const std::size_t width = automaton.alphabet.size();
    const std::size_t state_count = automaton.transitions.size() / width;
    std::vector<bool> accepts(state_count + 1);
    for (const Value accepting : automaton.accepting) {
        accepts.at(static_cast<std::size_t>(accepting)) = true;
    }
    std::vector<Layer> layers(word.size());
    std::vector<std::size_t> reached{static_cast<std::size_t>(automaton.start)};
    for (std::size_t depth = 0; depth < word.size(); ++depth) {
        std::vector<Index> node_of(state_count + 1, kNone);
        std::vector<std::size_t> next;
        for (std::size_t symbol = 0; symbol < width; ++symbol) {
            const Value label = automaton.alphabet[symbol];
            if (!network.state().can_be(word[depth], label)) continue;
            for (Index from = 0; from < reached.size(); ++from) {
                const auto target = static_cast<std::size_t>(
                    automaton.transitions.at((reached[from] - 1) * width + symbol));
                if (target == 0) continue;
                if (depth + 1 == word.size()) {
                    if (accepts.at(target)) layers[depth].push_back({from, 0, label});
                    continue;
                }
                if (node_of.at(target) == kNone) {
                    node_of[target] = size_of(next);
                    next.push_back(target);
                }
                layers[depth].push_back({from, node_of[target], label});
            }
        }
        network.report_effort(layers[depth].size());
        reached = std::move(next);
    }
    post_diagram(network, word, std::move(layers));
}

void post_matching_values(Network& network, Lit control, ValuePair pair) {
    State& state = network.state();
    if (state.is_false(control)) return;
    for (const ValuePair side : {pair, ValuePair{pair.b, pair.y, pair.a, pair.x, pair.c}}) {
        for (const Value value : state.values(side.x)) {
            network.add_clause(
                {~control, ~state.equals(side.x, value), partner(state, side, value)});
        }
    }
}

void post_clashing_values(Network& network, Lit control, ValuePair pair) {
    State& state = network.state();
    if (state.is_false(control)) return;
    for (const Value value : state.values(pair.x)) {
        const Lit clash = partner(state, pair, value);
        if (clash != kFalse) network.add_clause({~control, ~state.equals(pair.x, value), ~clash});
    }
}

void read_table(Record& record) {
    const std::vector<IntVar> variables = record.integers();
    const Span cells = record.numbers();
    require(!variables.empty() && cells.size() % variables.size() == 0, "a ragged table");
    post_table(record.network(), variables, cells.copy());
}

void read_regular(Record& record) {
    const std::vector<IntVar> word = record.integers();
    const Automaton automaton{record.numbers().copy(), record.numbers().copy(), record.number(),
                              record.numbers().copy()};
    require(!word.empty() && !automaton.alphabet.empty(), "an empty word or alphabet");
    post_regular(record.network(), word, automaton);
}

void read_value_pair(Record& record) {
    const Value control = record.number();
    const auto post = record.flag() ? post_matching_values : post_clashing_values;
    const ValuePair pair{record.number(), record.integer(), record.number(), record.integer(),
                         record.number()};
    require(pair.a != 0 && pair.b != 0, "a zero coefficient");
    post(record.network(), record.names().literal(control), pair);
}

const RecordKind kTable{"table", "[variables] [cells]", read_table};
const RecordKind kRegular{"regular", "[word] [alphabet] [transitions] start [accepting]",
                          read_regular};
const RecordKind kValuePair{"value_pair", "control is_equal a x b y c", read_value_pair};

}  // namespace
}  // namespace kcsat
