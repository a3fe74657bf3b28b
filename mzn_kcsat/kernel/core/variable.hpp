// A variable of the model as search sees it: an integer, or a literal that counts as 0 or 1.
#pragma once

#include "core/state.hpp"

namespace kcsat {

struct Variable {
    Index code = 0;
    bool is_integer = false;

    static Variable of(IntVar x) { return {x.code, true}; }
    static Variable of(Lit literal) { return {literal.code, false}; }
    IntVar integer() const { return {code}; }
    Lit literal() const { return {code}; }

    Value lb(const State& state) const {
        return is_integer ? state.lb(integer()) : static_cast<Value>(state.is_true(literal()));
    }
    Value ub(const State& state) const {
        return is_integer ? state.ub(integer()) : static_cast<Value>(!state.is_false(literal()));
    }
    bool is_fixed(const State& state) const { return lb(state) == ub(state); }

    Atom at_least(Value bound) const {
        if (is_integer) return Atom::at_least(integer(), bound);
        if (bound == 1) return Atom::of(literal());
        return Atom::of(bound < 1 ? kTrue : kFalse);
    }
    Atom at_most(Value bound) const {
        if (is_integer) return Atom::at_most(integer(), bound);
        if (bound == 0) return Atom::of(~literal());
        return Atom::of(bound > 0 ? kTrue : kFalse);
    }
    // Appends the one or two atoms that say it has `value`.
    void append_equality(const State& state, Value value, std::vector<Atom>& atoms) const {
        if (const auto found = is_integer ? state.find_equals(integer(), value) : std::nullopt) {
            atoms.push_back(Atom::of(*found));
        } else {
            atoms.insert(atoms.end(), {at_least(value), at_most(value)});
        }
    }
};

}  // namespace kcsat
