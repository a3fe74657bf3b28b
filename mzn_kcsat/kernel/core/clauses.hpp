// Clauses and unit propagation: if all but one literal of a clause are false, the last is true.
//
// Each clause watches two of its literals, and is visited only when one of them becomes false
// (Moskewicz et al., Chaff, DAC 2001). Say (a or b or c) watches a and b. When a becomes false, its
// watch moves to c. When b does too, its watch has nowhere to go, so c is implied. Backtracking
// only unassigns literals, so it leaves the watches as they are.
//
// Three refinements save reading memory, which is where the time goes:
//
// - A watch carries a blocker, another literal of its clause. While that is true, the clause is not
//   read (Chu, Harwood and Stuckey, "Cache conscious data structures for Boolean satisfiability
//   solvers", 2009; MiniSat 2.1).
// - A binary clause is only its two watches, each with the other literal as its blocker.
// - A clause saves the position at which it last found a literal to watch. The next search starts
//   there, so that a long run of false literals is not read again and again (Gent, JAIR 2013).
//
// We owe this combination to Armin Biere's CaDiCaL. Clauses of three or more literals lie end to
// end in one array, the arena.
#pragma once

#include <vector>

#include "core/proof.hpp"
#include "core/state.hpp"

namespace kcsat {

class Scribe;

using ClauseRef = Index;

// A view of a clause in the arena: its size, its flags and glue, its cursor, then its literals.
class Clause {
public:
    static constexpr Index kHeader = 3;
    static constexpr Index kWatched = 2;  // the watched literals come first

    explicit Clause(Lit* words) : words_(words) {}

    Index size() const { return words_[0].code; }
    Lit* begin() const { return words_ + kHeader; }
    Lit* end() const { return begin() + size(); }
    Lit& operator[](Index at) const { return begin()[at]; }

    bool is_learnt() const { return has(kLearnt); }
    bool is_deleted() const { return has(kDeleted); }
    bool is_vivified() const { return has(kVivified); }
    void mark_vivified() const { words_[1].code |= kVivified; }
    // The number of decision levels among its literals (LBD), at its lowest so far.
    Index glue() const { return words_[1].code >> kGlueShift; }
    void set_glue(Index glue) const {
        words_[1].code = (words_[1].code & ((1U << kGlueShift) - 1)) | (glue << kGlueShift);
    }
    // How many more reductions it survives without taking part in a conflict.
    Index grace() const { return words_[1].code & kGrace; }
    void set_grace(Index grace) const { words_[1].code = (words_[1].code & ~kGrace) | grace; }

private:
    friend class Clauses;
    static constexpr Index kGrace = 3;
    static constexpr Index kLearnt = 4;
    static constexpr Index kDeleted = 8;
    static constexpr Index kVivified = 16;
    static constexpr Index kGlueShift = 5;

    bool has(Index flag) const { return (words_[1].code & flag) != 0; }
    // The saved position: where the last search for a literal to watch ended.
    Index& cursor() const { return words_[2].code; }

    Lit* words_;
};

class Clauses {
public:
    explicit Clauses(State& state) : state_(state) {}

    // Stores two or more literals and watches the first two. Returns the reason that the clause
    // gives for its first literal. A glue of 0 makes it permanent.
    Reason attach(const std::vector<Lit>& literals, Index glue);
    // Visits the clauses that watch the negation of `literal`, which has just become true. Returns
    // false on a conflict.
    bool propagate(Lit literal);

    ProofLog& proof() { return proof_; }
    void set_scribe(Scribe* scribe) { scribe_ = scribe; }
    Clause operator[](ClauseRef ref) { return Clause(&arena_[ref]); }
    const std::vector<ClauseRef>& learnts() const { return learnts_; }
    std::size_t permanent_count() const { return permanent_count_; }
    std::size_t arena_size() const { return arena_.size(); }

    // Takes effect at the next `compact`; until then the clause still propagates.
    void mark_deleted(ClauseRef ref) { arena_[ref + 1].code |= Clause::kDeleted; }
    // Drops deleted and satisfied clauses, and false literals: among the learnt clauses, or among
    // all. Only at the root, after propagation.
    void compact(bool everything);
    // For each Boolean variable, whether a learnt or binary clause mentions it.
    std::vector<bool> variables_in_learnts();

private:
    static constexpr ClauseRef kBinary = kNone;
    struct Watch {
        Lit blocker;
        ClauseRef ref;
    };

    // What became of a watch. After a conflict it stays too.
    enum class Visit : std::uint8_t { Stayed, Moved, Conflict };
    // The values of literals through one pointer, which can stay in a register during a pass.
    class Truth {
    public:
        explicit Truth(const State& state) : table_(state.truth_table()) {}
        bool is_true(Lit literal) const { return table_[literal.code] > 0; }
        bool is_false(Lit literal) const { return table_[literal.code] < 0; }

    private:
        const std::int8_t* table_;
    };

    // What one pass over a list of watches works with.
    struct Pass {
        Lit falsified;
        Truth truth;
        Lit* arena;
        std::size_t work;
    };

    Visit visit(Watch& entry, Pass& pass);
    Visit imply(Lit literal, Reason reason);
    static Lit* find_replacement(Clause clause, Truth truth);
    void watch(Lit first, Lit second, ClauseRef ref);
    void log_strengthening(Clause clause);
    void unwatch_from(ClauseRef start, bool everything);

    State& state_;
    ProofLog proof_;
    Scribe* scribe_ = nullptr;
    std::vector<Lit> arena_;
    std::vector<std::vector<Watch>> watches_;  // by the literal whose falsity wakes them
    std::vector<ClauseRef> learnts_;
    std::size_t permanent_count_ = 0;
};

}  // namespace kcsat
