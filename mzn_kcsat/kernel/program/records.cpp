// The constraint and search records of a program. Above each reader stand its fields: [a list] has
// its length first, and (a list) is as long as the one before it.
#include <cmath>

#include "program/loader.hpp"
#include "propagators/all_different.hpp"
#include "propagators/arithmetic.hpp"
#include "propagators/circuit.hpp"
#include "propagators/cumulative.hpp"
#include "propagators/disjunctive.hpp"
#include "propagators/energy.hpp"
#include "propagators/extensional.hpp"
#include "propagators/linear.hpp"
#include "propagators/reachability.hpp"
#include "propagators/selection.hpp"

namespace kcsat {

namespace {
constexpr double kLargestSum = 0x1p124;
}

const std::vector<Loader::RecordKind>& Loader::record_kinds() {
    static const std::vector<RecordKind> kinds{
        {"domain", &Loader::load_domain},
        {"variables", &Loader::load_variables},
        {"aliases", &Loader::load_aliases},
        {"at_least", &Loader::load_at_least},
        {"equals", &Loader::load_equals},
        {"clause", &Loader::load_clause},
        {"cnf", &Loader::load_cnf},
        {"implies_all", &Loader::load_implies_all},
        {"linear", &Loader::load_linear},
        {"value_pair", &Loader::load_value_pair},
        {"maximum", &Loader::load_maximum},
        {"element", &Loader::load_element},
        {"choice", &Loader::load_choice},
        {"product", &Loader::load_product},
        {"power", &Loader::load_power},
        {"distinct_values", &Loader::load_distinct_values},
        {"distinct_bounds", &Loader::load_distinct_bounds},
        {"table", &Loader::load_table},
        {"regular", &Loader::load_regular},
        {"cumulative", &Loader::load_cumulative},
        {"edge_finding", &Loader::load_edge_finding},
        {"single_cycle", &Loader::load_single_cycle},
        {"reachable", &Loader::load_reachable},
        {"relaxation", &Loader::load_relaxation},
        {"branching", &Loader::load_branching},
        {"hints", &Loader::load_hints},
        {"follow_annotations", &Loader::load_follow_annotations},
        {"prefer_low", &Loader::load_prefer_low},
    };
    return kinds;
}

std::vector<const char*> Loader::record_names() {
    std::vector<const char*> names;
    for (const RecordKind& kind : record_kinds()) names.push_back(kind.name);
    return names;
}

// [literals]
void Loader::load_clause(Reader& record) { network_.add_clause(literals(record.list())); }

// [clauses as in DIMACS, each ended by 0]
void Loader::load_cnf(Reader& record) {
    // In a program of Booleans alone, this keeps their numbers the same in the solver and its
    // proof.
    for (Index number = state_.boolean_count(); number < variable_count(); ++number)
        variable(number);
    std::vector<Lit> clause;
    for (const Value code : record.list()) {
        if (code != 0) {
            clause.push_back(literal(code > 0 ? code : code - (code < -kMaxValue ? 0 : 1)));
        } else {
            network_.add_clause(clause);
            clause.clear();
        }
    }
    require(clause.empty(), "a clause does not end");
}

// condition, [consequences]
void Loader::load_implies_all(Reader& record) {
    const Lit condition = literal(record.number());
    for (const Value code : record.list()) network_.add_clause({~condition, literal(code)});
}

// control, sign, bound, [coefficients] (variables): control -> sign * sum <= bound
void Loader::load_linear(Reader& record) {
    const Lit control = literal(record.number());
    const Wide sign = record.number() < 0 ? -1 : 1;
    const Value bound = record.number();
    const Span coefficients = record.list();
    const Span variables = record.take(coefficients.size());
    LinearSum sum;
    double reach = 0;
    for (std::size_t at = 0; at < variables.size(); ++at) {
        const Variable term = variable(variables[at]);
        if (term.is_integer) {
            sum.integers.push_back({sign * coefficients[at], term.integer()});
        } else {
            sum.booleans.push_back({sign * coefficients[at], term.literal()});
        }
        reach += std::abs(static_cast<double>(coefficients[at])) *
                 static_cast<double>(std::max(-term.lb(state_), term.ub(state_)));
    }
    if (reach > kLargestSum) throw std::overflow_error("a linear sum can exceed 124 bits");
    post_linear(network_, control, std::move(sum), bound);
}

// control, equal, a, x, b, y, c: control -> a*x + b*y = c, or != c
void Loader::load_value_pair(Reader& record) {
    const Span fields = record.take(7);
    const ValuePair pair{fields[2], integer(fields[3]), fields[4], integer(fields[5]), fields[6]};
    require(pair.a != 0 && pair.b != 0, "a zero coefficient");
    (fields[1] != 0 ? post_matching_values : post_clashing_values)(network_, literal(fields[0]),
                                                                   pair);
}

// result, [arguments]
void Loader::load_maximum(Reader& record) {
    const IntVar result = integer(record.number());
    const std::vector<IntVar> arguments = integers(record.list());
    require(!arguments.empty(), "the maximum of nothing");
    post_maximum(network_, arguments, result);
}

// result, [selecting literals] (options)
void Loader::load_element(Reader& record) {
    const IntVar result = integer(record.number());
    std::vector<Option> options;
    for (const Lit selected : literals(record.list())) {
        options.push_back({selected, integer(record.number())});
    }
    post_element(network_, std::move(options), result);
}

// result, [selecting literals] (values)
void Loader::load_choice(Reader& record) {
    const IntVar result = integer(record.number());
    std::vector<Point> options;
    for (const Lit selected : literals(record.list()))
        options.push_back({record.number(), selected});
    post_choice(network_, std::move(options), result);
}

// x, y, product
void Loader::load_product(Reader& record) {
    const std::vector<IntVar> operands = integers(record.take(3));
    post_product(network_, operands[0], operands[1], operands[2]);
}

// base, exponent, power
void Loader::load_power(Reader& record) {
    const std::vector<IntVar> operands = integers(record.take(3));
    post_power(network_, operands[0], operands[1], operands[2]);
}

// [variables]
void Loader::load_distinct_values(Reader& record) {
    post_distinct_values(network_, integers(record.list()));
}

// optional, [variables]
void Loader::load_distinct_bounds(Reader& record) {
    const bool optional = record.flag();
    post_distinct_bounds(network_, integers(record.list()), optional);
}

// [variables] [cells]
void Loader::load_table(Reader& record) {
    const std::vector<IntVar> variables = integers(record.list());
    const Span cells = record.list();
    require(!variables.empty() && cells.size() % variables.size() == 0, "a ragged table");
    post_table(network_, variables, cells.copy());
}

// [word] [alphabet] [transitions] start [accepting]
void Loader::load_regular(Reader& record) {
    const std::vector<IntVar> word = integers(record.list());
    const Automaton automaton{record.list().copy(), record.list().copy(), record.number(),
                              record.list().copy()};
    require(!word.empty() && !automaton.alphabet.empty(), "an empty word or alphabet");
    post_regular(network_, word, automaton);
}

// with energy reasoning, capacity, [starts] (durations) (demands)
void Loader::load_cumulative(Reader& record) {
    const bool with_energy = record.flag();
    const IntVar capacity = integer(record.number());
    const std::vector<IntVar> starts = integers(record.list());
    const std::vector<IntVar> durations = integers(record.take(starts.size()));
    const std::vector<IntVar> demands = integers(record.take(starts.size()));
    std::vector<Task> tasks;
    for (std::size_t at = 0; at < starts.size(); ++at) {
        tasks.push_back({starts[at], durations[at], demands[at]});
    }
    post_cumulative(network_, tasks, capacity);
    if (with_energy) post_energy(network_, tasks, capacity);
}

// [starts] (durations)
void Loader::load_edge_finding(Reader& record) {
    const std::vector<IntVar> starts = integers(record.list());
    post_edge_finding(network_, starts, integers(record.take(starts.size())));
}

// first node, [successors]
void Loader::load_single_cycle(Reader& record) {
    const Value first = record.number();
    post_single_cycle(network_, integers(record.list()), first);
}

// [from] [to] [literals]
std::vector<Digraph::Arc> Loader::arcs(Reader& record, Index node_count) {
    const Span from = record.list();
    const Span to = record.list();
    const std::vector<Lit> chosen = literals(record.list());
    require(from.size() == to.size() && to.size() == chosen.size(), "an arc lacks a field");
    std::vector<Digraph::Arc> found;
    for (std::size_t at = 0; at < from.size(); ++at) {
        found.push_back({static_cast<Index>(from[at]), static_cast<Index>(to[at]), chosen[at]});
        require(std::max(found[at].from, found[at].to) < node_count, "an arc to an unknown node");
    }
    return found;
}

// [literals of the nodes after the source] arcs
Digraph Loader::digraph(Reader& record) {
    Digraph graph{literals(record.list()), {}};
    graph.nodes.insert(graph.nodes.begin(), kTrue);
    graph.arcs = arcs(record, size_of(graph.nodes));
    return graph;
}

// graph
void Loader::load_reachable(Reader& record) { post_reachability(network_, digraph(record)); }

// cost, [rows: control, is an equation, bound, [coefficients] (variables)]
// [tours: node count, arcs] [graphs]
void Loader::load_relaxation(Reader& record) {
    const IntVar cost = integer(record.number());
    std::vector<LinearRow> rows;
    for (Reader fields(record.list()); !fields.at_end();) {
        LinearRow& row = rows.emplace_back();
        row.control = literal(fields.number());
        row.is_equation = fields.flag();
        row.bound = fields.number();
        require(!row.is_equation || row.control == kTrue, "an equation with a control");
        for (const Value coefficient : fields.list()) {
            row.terms.push_back({coefficient, variable(fields.number())});
        }
    }
    Graphs graphs;
    for (Reader fields(record.list()); !fields.at_end();) {
        const auto node_count = static_cast<Index>(fields.number());
        graphs.tours.push_back({node_count, arcs(fields, node_count)});
    }
    for (Reader fields(record.list()); !fields.at_end();) {
        graphs.reachabilities.push_back(digraph(fields));
    }
    require(!state_.is_open(cost) && !state_.is_open(-cost), "a relaxation of an unbounded cost");
    solver_.relax(cost, rows, std::move(graphs));
}

// selection, choice, [variables] [elements] [set ends]
void Loader::load_branching(Reader& record) {
    Branching branching;
    branching.selection = static_cast<Selection>(record.number());
    branching.choice = static_cast<Choice>(record.number());
    for (const Value number : record.list()) branching.variables.push_back(variable(number));
    branching.elements = record.list().copy();
    for (const Value end : record.list()) {
        require(
            end >= 0 && end <= size_of(branching.elements) && end <= size_of(branching.variables),
            "a set ends past its elements");
        branching.set_ends.push_back(static_cast<Index>(end));
    }
    solver_.annotated().add(std::move(branching));
}

// [variables] (values to try first)
void Loader::load_hints(Reader& record) {
    for (const Value number : record.list()) {
        const Variable hinted = variable(number);
        const Value value = record.number();
        solver_.annotated().add_hint(hinted, value);
        if (hinted.is_integer) {
            state_.save_value(hinted.integer(), std::max(value, -kMaxValue));
            if (const auto found = state_.find_equals(hinted.integer(), value))
                state_.save_phase(*found);
        } else {
            state_.save_phase(value > 0 ? hinted.literal() : ~hinted.literal());
        }
    }
}

// No fields. It comes after the branchings and the hints.
void Loader::load_follow_annotations(Reader& /*record*/) {
    solver_.annotated().make_value_literals();
}

// [integers]
void Loader::load_prefer_low(Reader& record) {
    for (const IntVar x : integers(record.list())) solver_.phases().prefer_low(x);
}

}  // namespace kcsat
