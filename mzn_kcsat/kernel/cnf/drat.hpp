// A forward checker for text DRAT (Wetzler, Heule and Hunt, SAT 2014). It shares no code with the
// solver.
//
// A proof adds and deletes clauses. An added clause, a lemma, is accepted if making all its
// literals false leads to a conflict by unit propagation (RUP): from (a or b) and (a or not b), the
// lemma (a) passes. Failing that, it is accepted if all its resolvents on its first literal pass
// that test (RAT). The proof is a refutation once unit propagation alone finds a conflict. Unlike
// drat-trim, which works backwards by default, this checks every lemma, needed or not.
#pragma once

#include <unordered_map>

#include "cnf/scanner.hpp"
#include "cnf/text.hpp"

namespace kcsat::cnf {

class DratChecker {
public:
    DratChecker(Literals clauses, std::int64_t variable_count);

    // Checks some more whole lines. Throws a TextError at the first bad step.
    void feed(std::string_view lines);
    // Throws a TextError unless the steps so far are a refutation. Returns the lemmas checked.
    std::size_t finish() const;

private:
    using Code = std::uint32_t;  // twice the variable, plus one if negated
    using Offset = std::size_t;  // in the arena: a clause's size, whether it is live, its literals
    struct Watch {
        Offset clause;
        Code blocker;
    };
    static constexpr Offset kNoReason = ~Offset{0};

    Code code_of(std::int64_t literal);
    void append_literal(std::int64_t literal);
    void take_step();
    void clear_step();
    void add_step();
    void delete_step();
    bool is_step_redundant();
    bool has_only_implied_resolvents(Code pivot);
    std::uint64_t step_hash() const;

    Code size_of(Offset clause) const { return arena_[clause]; }
    bool is_live(Offset clause) const { return arena_[clause + 1] != 0; }
    Code* begin(Offset clause) { return arena_.data() + clause + 2; }
    Code* end(Offset clause) { return begin(clause) + size_of(clause); }

    void assign(Code literal, Offset reason);
    // These return false on a conflict.
    bool deny(const Code* first, const Code* last, Code except);
    bool propagate();
    bool visit_watches(Code falsified);
    void undo(std::size_t trail_size);

    std::int64_t variable_count_;
    // A proof may bring in variables with any numbers; they are given the next free ones.
    std::unordered_map<std::int64_t, Code> extension_variables_;
    std::vector<Code> arena_;
    std::unordered_multimap<std::uint64_t, Offset> by_hash_;
    std::vector<std::vector<Watch>> watches_;
    std::vector<std::int8_t> truths_;  // by literal
    std::vector<Offset> reasons_;      // by literal
    std::vector<Code> trail_;
    std::size_t propagated_ = 0;
    bool is_refuted_ = false;

    std::vector<Code> step_;
    std::vector<bool> is_in_step_;
    bool is_deletion_ = false;
    std::size_t lemmas_ = 0;
    std::size_t next_line_ = 1;
    std::size_t last_line_ = 1;  // that has a word on it
};

}  // namespace kcsat::cnf
