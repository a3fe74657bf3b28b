// A program's variables, and what each is in the solver.
//
// A program numbers its own variables. Where a literal is expected, v means "v is 1" and ~v means
// "v is 0"; where an integer is expected, ~v means -v. A variable gets its place in the solver when
// it is first used, so a Boolean can simply be the literal that a record defines it as.
#pragma once

#include <optional>
#include <vector>

#include "core/network.hpp"
#include "core/variable.hpp"
#include "program/reader.hpp"

namespace kcsat {

class Variables {
public:
    struct Domain {
        std::vector<Range> ranges;
        bool open_below;
        bool open_above;
        bool is_eager;  // it gets all its bound literals at once

        bool is_boolean() const { return ranges.front().low >= 0 && ranges.back().high <= 1; }
    };

    explicit Variables(Network& network) : network_(network) {}

    void add_domain(Domain domain) { domains_.push_back(std::move(domain)); }
    void add(Value domain);
    // The target is a variable, or a negated Boolean.
    void make_alias(Value number, Value target);
    void define(Value code, Lit meaning);

    Index count() const { return size_of(slots_); }
    bool is_boolean(Value number) { return domains_[slot(number).domain].is_boolean(); }
    Variable variable(Value number);
    Lit literal(Value code);
    IntVar integer(Value code);
    // Gives the scribe each variable's name. One that is only a literal about an integer has none.
    void name_all(Span names, Scribe& scribe) const;

private:
    struct Slot {
        Index domain;
        Value alias;  // a literal or integer; the slot's own number if it is no alias
        std::optional<Lit> literal;
        std::optional<IntVar> integer;
    };

    Slot& slot(Value number);

    Network& network_;
    State& state_ = network_.state();
    std::vector<Domain> domains_;
    std::vector<Slot> slots_;
};

}  // namespace kcsat
