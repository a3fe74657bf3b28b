// Conflict analysis over trail events.
//
// A bound event is resolved only as far as the conflict needs it, so propagators can give weaker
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

// Learnt clauses are kept by glue: for good up to the first bound, and twice as long as the rest up
// to the second (Oh, SAT 2015).
constexpr Index kCoreGlue = 2;
constexpr Index kMiddleGlue = 6;

}  // namespace kcsat
