// A growing list of clauses, with gates and counting constraints.
//
// A gate is a new variable that clauses make equal to a function of its inputs (Tseitin, 1968).
// For g = a and b, they are (not g or a), (not g or b) and (g or not a or not b). Asking again for
// the same gate gives the same variable. A guard is a literal under which a constraint holds; its
// negation is added to the clauses.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <unordered_map>
#include <utility>
#include <vector>

namespace kcsat::encoders {

// DIMACS numbering, in which variable 1 is the constant true.
using Literal = std::int64_t;
using Literals = std::vector<Literal>;
constexpr Literal kTrue = 1;
constexpr Literal kFalse = -1;

class Formula {
public:
    Literal variable_count = kTrue;
    // A 0 ends each clause.
    Literals output{kTrue, 0};

    Literal new_variable() { return ++variable_count; }

    // Constants are simplified away.
    void add(std::initializer_list<Literal> clause) { add(clause.begin(), clause.end()); }
    void add(const Literals& clause) { add(clause.data(), clause.data() + clause.size()); }
    // The clause made of both parts.
    void add(const Literals& start, std::initializer_list<Literal> rest);

    void implies_all(Literal guard, const Literals& literals);
    void at_most_one(Literal guard, const Literals& literals);
    void at_most(Literal guard, const Literals& literals, std::size_t most);

    // Each gate is equivalent to its function of the inputs.
    Literal conjunction(Literals inputs);
    Literal disjunction(Literal a, Literal b) { return -conjunction({-a, -b}); }
    Literal exclusive_or(Literal a, Literal b);
    // The sum bit and the carry.
    std::pair<Literal, Literal> full_adder(Literal a, Literal b, Literal c);

private:
    struct Hash {
        std::size_t operator()(const Literals& key) const;
    };
    using Gates = std::unordered_map<Literals, Literal, Hash>;

    void add(const Literal* begin, const Literal* end);
    // Appends the literals that are not false, and returns false if one is true.
    bool append(const Literal* begin, const Literal* end);
    // Literal i is true if at least i inputs are, up to `cap`.
    Literals count(const Literal* inputs, std::size_t size, std::size_t cap);
    // The gate's output, and whether it is new.
    std::pair<Literal, bool> find_or_make(Gates& gates, const Literals& inputs);

    Gates conjunctions_;
    Gates parities_;
};

}  // namespace kcsat::encoders
