// Clauses in one arena, with two watched literals each. Binary clauses live in the watch lists.
#pragma once

#include <vector>

#include "core/proof.hpp"
#include "core/state.hpp"

namespace kcsat {

using ClauseRef = Index;

// A view of a clause in the arena: three header words, then the literals.
class Clause {
public:
    static constexpr Index kHeader = 3;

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
    // Where the last search for a watch ended (Gent 2013): long clauses are not rescanned.
    Index& cursor() const { return words_[2].code; }

    Lit* words_;
};

class Clauses {
public:
    explicit Clauses(State& state) : state_(state) {}

    // Stores two or more literals and watches the first two. Returns the reason that the clause
    // gives for its first literal. A glue of 0 makes it permanent.
    Reason attach(const std::vector<Lit>& literals, Index glue);
    // Visits the clauses in which `literal` has just made a watched literal false.
    bool propagate(Lit literal);

    ProofLog& proof() { return proof_; }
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

    void watch(Lit first, Lit second, ClauseRef ref);
    void log_strengthening(Clause clause);
    void unwatch_from(ClauseRef start, bool everything);

    State& state_;
    ProofLog proof_;
    std::vector<Lit> arena_;
    std::vector<std::vector<Watch>> watches_;  // by the literal whose falsity wakes them
    std::vector<ClauseRef> learnts_;
    std::size_t permanent_count_ = 0;
};

}  // namespace kcsat
