// Simplifies clauses once, before search, as SatELite does (Eén and Biere, SAT 2005).
//
// - Subsumption: (a or b) makes (a or b or c) redundant.
// - Self-subsuming resolution: (a or b) shortens (not a or b or c) to (b or c).
// - Bounded variable elimination: see elimination.cpp.
//
// Each literal has a list of the clauses in which it occurs, and each clause a signature that rules
// out most subsumption tests in one step. Every change can be logged as DRAT.
#pragma once

#include <optional>

#include "cnf/text.hpp"

namespace kcsat::cnf {

class Simplifier {
public:
    Simplifier(Literals clauses, std::int64_t variable_count, bool logs_proof);

    // Returns clauses that are satisfiable exactly if the original ones are, with the variables
    // that remain numbered from 1. Call it once.
    Formula simplify();
    // The DRAT lines that lead from the original clauses to those.
    std::string take_proof();
    // From the numbering of the simplified clauses back to the original one.
    std::vector<std::int64_t> original_model(Literals truths) const;
    std::string original_proof(std::string_view lines) const;

private:
    using Code = std::uint32_t;  // twice the variable, plus one if negated
    using Id = std::uint32_t;
    struct Clause {
        std::size_t start;
        std::uint64_t signature;  // one bit for each variable, modulo 64
        std::uint32_t size;       // 0 once it is removed
        bool is_queued;
        bool is_gate;
    };
    struct Codes {
        const Code* first;
        const Code* last;
        const Code* begin() const { return first; }
        const Code* end() const { return last; }
    };

    static Codes all_of(const std::vector<Code>& codes) {
        return {codes.data(), codes.data() + codes.size()};
    }
    Codes literals(Id id) const {
        const Code* const first = arena_.data() + clauses_[id].start;
        return {first, first + clauses_[id].size};
    }
    const std::vector<Id>& occurrences(Code literal);
    bool can_go_on() const { return !is_refuted_ && work_ < work_limit_; }
    void log(const char* prefix, Codes clause);
    void mark(Id id, std::int8_t value);

    void add(Codes clause);
    void settle(Id id);
    void remove(Id id);
    void strengthen(Id id, Code literal);
    void propagate();
    void subsume_queued();
    void subsume_with(Id id);
    Formula remaining_formula();

    // In elimination.cpp.
    bool eliminate_round();
    bool try_eliminating(Code pivot);
    bool mark_conjunction(Code output);
    bool collect_resolvents(Code pivot, bool has_gate);
    bool append_resolvent(Id marked, Id other, Code pivot);
    void replace_by_resolvents(Code pivot);

    std::vector<Code> arena_;
    std::vector<Clause> clauses_;
    // These are by literal.
    std::vector<std::vector<Id>> occurrences_;  // with removed clauses, until they are next read
    std::vector<std::uint32_t> counts_;
    std::vector<std::int8_t> truths_;
    std::vector<std::int8_t> marks_;

    std::vector<Code> units_;       // not yet propagated
    std::vector<Id> queue_;         // clauses that may subsume others
    std::vector<bool> is_touched_;  // by variable: whether to try eliminating it again
    std::vector<Code> resolvents_;  // each ended by 0
    // Removed clauses, each as its other literals, its pivot and 0: see `original_model`.
    std::vector<Code> witnesses_;
    std::vector<Code> original_variables_{0};

    bool is_refuted_ = false;
    std::uint64_t work_ = 0;
    std::uint64_t work_limit_;
    std::optional<std::string> proof_;
};

}  // namespace kcsat::cnf
