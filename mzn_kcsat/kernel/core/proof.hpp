// Writes a DRAT proof (Wetzler, Heule and Hunt, SAT 2014) for a problem that is only clauses.
//
// Each learnt clause is a line such as `3 -7 0`, and each deleted one a line `d 3 -7 0`. A checker
// replays them: see cnf/drat.hpp. Boolean variable v is written as v.
#pragma once

#include <array>
#include <charconv>
#include <string>
#include <vector>

#include "core/state.hpp"

namespace kcsat {

class ProofLog {
public:
    void start() { is_on_ = true; }
    bool is_on() const { return is_on_; }
    // The lines written since the last call.
    std::string take() { return std::exchange(text_, {}); }

    template <class Literals>
    void add(const Literals& clause) {
        if (!is_on_) return;
        for (const Lit literal : clause) {
            if (literal.negated()) text_ += '-';
            std::array<char, 12> digits{};
            char* const first = digits.data();
            text_.append(first,
                         std::to_chars(first, first + digits.size(), literal.variable()).ptr);
            text_ += ' ';
        }
        text_ += "0\n";
    }
    template <class Literals>
    void remove(const Literals& clause) {
        if (!is_on_) return;
        text_ += "d ";
        add(clause);
    }
    // A root fact must stand as a clause of its own before the clause that implied it can go.
    void add_root_facts(const State& state) {
        if (!is_on_) return;
        is_stated_.resize(state.boolean_count());
        for (Index variable = 1; variable < state.boolean_count(); ++variable) {
            const Lit literal = Lit::of(variable);
            if (is_stated_[variable] || !state.is_assigned(literal)) continue;
            is_stated_[variable] = true;
            add(std::array<Lit, 1>{state.is_true(literal) ? literal : ~literal});
        }
    }

private:
    bool is_on_ = false;
    std::string text_;
    std::vector<bool> is_stated_;
};

}  // namespace kcsat
