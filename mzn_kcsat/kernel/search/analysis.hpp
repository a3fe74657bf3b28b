// Conflict analysis: from a conflict to a nogood, a set of facts that cannot all hold.
//
// Start with the facts that clash, and keep replacing the latest by its premises until only one is
// left from the conflict's level: the first unique implication point (Zhang, Madigan, Moskewicz and
// Malik, ICCAD 2001). If a was decided earlier, the decision d implies b, a and b imply c, and b
// and c clash, then {b, c} becomes {b, a}. The clause "not b or not a" is learnt, and propagates at
// the level of a. Facts that follow from the others are then dropped (minimisation). A nogood's
// glue is its number of decision levels, and low glue marks a useful clause (Audemard and Simon,
// IJCAI 2009).
//
// Unlike a SAT solver's, this analysis works on trail events, which may be bounds with no literal.
// A bound is explained only as far as the conflict needs it, so propagators can give weaker
// premises and the learnt clause is more general (lifting; Feydy and Stuckey, CP 2009).
#pragma once

#include <vector>

#include "core/network.hpp"

namespace kcsat {

// True atoms that cannot all hold, latest first.
struct Nogood {
    std::vector<Atom> atoms;
    Index backjump_level = 0;  // where all but the first are still true
    Index glue = 0;
};

class Analyser {
public:
    explicit Analyser(Network& network) : network_(network), state_(network.state()) {}

    // Resolves a conflict up to the first unique implication point of its highest level.
    const Nogood& first_uip(const std::vector<Premise>& conflict, bool minimise);
    // Resolves a conflict until only decisions are left.
    const Nogood& decisions(const std::vector<Premise>& conflict);
    // Drops the premises that follow from the others, and resolves nothing.
    const Nogood& minimised(const std::vector<Premise>& conflict);
    // Every premise that the last analysis met.
    const std::vector<Premise>& involved() const { return involved_; }
    // The number of distinct levels among assigned literals.
    Index glue_of(Clause clause);

private:
    // Needed: met in resolution. Minimisation finds other events Redundant, if they follow from the
    // nogood, or else Essential.
    enum class Status : std::uint8_t { Unseen, Needed, Redundant, Essential };
    struct Mark {
        Value value = 0;
        Status status = Status::Unseen;
    };

    void begin();
    bool mark(Premise premise);
    void resolve(Index position);
    void refresh(Clause clause);
    void minimise_kept(std::size_t first);
    bool is_redundant(Premise premise, Index depth);
    bool stamp_level(Index level);
    const Nogood& finish();
    void trace(Scribe& scribe);

    Network& network_;
    State& state_;
    std::vector<Mark> marks_;  // by trail position
    std::vector<Index> marked_;
    std::vector<Index> kept_;
    std::vector<Premise> premises_;
    std::vector<Premise> involved_;
    std::vector<std::uint64_t> level_stamps_;
    std::vector<std::uint64_t> integer_stamps_;
    std::uint64_t stamp_ = 0;
    Nogood nogood_;
};

// The greatest glue in the first two tiers of learnt clauses: see reduction.cpp.
constexpr Index kCoreGlue = 2;
constexpr Index kMiddleGlue = 6;

}  // namespace kcsat
