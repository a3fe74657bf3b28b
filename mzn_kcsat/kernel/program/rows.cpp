// The records of the linear relaxation.
#include "program/record.hpp"
#include "search/cdcl.hpp"

namespace kcsat {
namespace {

// Rows lie end to end in `lengths`, `coefficients` and `variables`. So do the arcs of the graphs,
// and the nodes of those that are no tours.
void read_relaxation(Record& record) {
    const IntVar cost = record.integer();
    const std::vector<Lit> controls = record.literals();
    const Span are_equations = record.numbers(controls.size());
    const Span bounds = record.numbers(controls.size());
    const Span lengths = record.numbers(controls.size());
    const Span coefficients = record.numbers();
    Reader weights(coefficients);
    Reader variables(record.numbers(coefficients.size()));
    std::vector<LinearRow> rows(controls.size());
    for (std::size_t at = 0; at < rows.size(); ++at) {
        LinearRow& row = rows[at];
        row.control = controls[at];
        row.is_equation = are_equations[at] != 0;
        row.bound = bounds[at];
        require(!row.is_equation || row.control == kTrue, "an equation with a control");
        for (const Value weight : weights.take(static_cast<std::size_t>(lengths[at]))) {
            row.terms.push_back({weight, record.names().variable(variables.number())});
        }
    }

    const Span are_tours = record.numbers();
    const Span node_counts = record.numbers(are_tours.size());
    const Span arc_counts = record.numbers(are_tours.size());
    Reader nodes(record.numbers());
    Reader tails(record.numbers());
    Reader heads(record.numbers());
    Reader arcs(record.numbers());
    Graphs graphs;
    for (std::size_t at = 0; at < are_tours.size(); ++at) {
        const auto node_count = static_cast<Index>(node_counts[at]);
        const auto count = static_cast<std::size_t>(arc_counts[at]);
        if (are_tours[at] != 0) {
            graphs.tours.push_back(
                {node_count, arcs_of(record.names(), node_count, tails.take(count),
                                     heads.take(count), arcs.take(count))});
        } else {
            graphs.reachabilities.push_back(digraph_of(record.names(), nodes.take(node_count),
                                                       tails.take(count), heads.take(count),
                                                       arcs.take(count)));
        }
    }
    require(!record.state().is_open(cost) && !record.state().is_open(-cost),
            "a relaxation of an unbounded cost");
    Relaxation& relaxation = record.solver().relax(cost, rows, std::move(graphs));
    for (const IntVar x : record.integers()) relaxation.make_continuous(x);
}

const RecordKind kRelaxation{"relaxation",
                             "cost [controls] [are_equations] [bounds] [lengths] [coefficients] "
                             "[variables] [are_tours] [node_counts] [arc_counts] [nodes] [tails] "
                             "[heads] [arcs] [continuous]",
                             read_relaxation};

}  // namespace
}  // namespace kcsat
