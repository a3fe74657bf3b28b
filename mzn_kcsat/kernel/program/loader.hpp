// Builds a solver from a program: the flat records that `mzn_kcsat.encoding.program` writes.
//
// A program numbers its own variables. Where a literal is expected, v means "v is 1" and ~v means
// "v is 0"; where an integer is expected, ~v means -v. A variable gets its place in the solver when
// it is first used, so a Boolean can simply be the literal that a record defines it as.
#pragma once

#include <optional>
#include <vector>

#include "program/reader.hpp"
#include "search/cdcl.hpp"

namespace kcsat {

class Loader {
public:
    explicit Loader(Cdcl& solver) : solver_(solver), network_(solver.network()) {}

    // The names of the record kinds, in order of their codes.
    static std::vector<const char*> record_names();

    void load(Span program);
    Index variable_count() const { return size_of(slots_); }
    // Only for variables of a program that has been loaded in full.
    Variable variable(Value number);

private:
    struct Domain {
        std::vector<Range> ranges;
        bool open_below;
        bool open_above;
        bool is_eager;

        bool is_boolean() const { return ranges.front().low >= 0 && ranges.back().high <= 1; }
    };
    struct Slot {
        Index domain;
        Value alias;  // a literal or integer; the slot's own number if it is no alias
        std::optional<Lit> literal;
        std::optional<IntVar> integer;
    };
    struct RecordKind {
        const char* name;
        void (Loader::*load)(Reader&);
    };
    static const std::vector<RecordKind>& record_kinds();

    Slot& slot(Value number);
    bool is_boolean(Value number) { return domains_[slot(number).domain].is_boolean(); }
    Lit literal(Value code);
    IntVar integer(Value code);
    std::vector<Lit> literals(Span codes);
    std::vector<IntVar> integers(Span codes);
    std::vector<Digraph::Arc> arcs(Reader& record, Index node_count);
    Digraph digraph(Reader& record);
    void define(Value code, Lit meaning);

    void load_domain(Reader& record);
    void load_variables(Reader& record);
    void load_aliases(Reader& record);
    void load_at_least(Reader& record);
    void load_equals(Reader& record);
    void load_clause(Reader& record);
    void load_cnf(Reader& record);
    void load_implies_all(Reader& record);
    void load_linear(Reader& record);
    void load_value_pair(Reader& record);
    void load_maximum(Reader& record);
    void load_element(Reader& record);
    void load_choice(Reader& record);
    void load_product(Reader& record);
    void load_power(Reader& record);
    void load_distinct_values(Reader& record);
    void load_distinct_bounds(Reader& record);
    void load_table(Reader& record);
    void load_regular(Reader& record);
    void load_cumulative(Reader& record);
    void load_edge_finding(Reader& record);
    void load_single_cycle(Reader& record);
    void load_reachable(Reader& record);
    void load_relaxation(Reader& record);
    void load_branching(Reader& record);
    void load_hints(Reader& record);
    void load_follow_annotations(Reader& record);
    void load_prefer_low(Reader& record);

    Cdcl& solver_;
    Network& network_;
    State& state_ = network_.state();
    std::vector<Domain> domains_;
    std::vector<Slot> slots_;
};

}  // namespace kcsat
