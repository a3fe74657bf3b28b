// Writes down an engine's reasoning as the steps of a certificate.
//
// A learnt clause is followed by hints: the events that conflict analysis resolved away, in the
// order of the trail. An event that a clause implied is hinted by that clause. For any other, the
// hint is just the bound or literal, and the checker finds the constraint that implies it. So no
// propagator needs to know about certificates, and no premise is written. A clause of the encoding
// is stated when it is first used, as a lemma without hints.
//
// The shape is that of Pumpkin's DRCP proofs, whose nogoods list the steps that derive them.
#pragma once

#include <memory>
#include <unordered_map>
#include <vector>

#include "core/ledger.hpp"
#include "core/network.hpp"
#include "core/variable.hpp"

namespace kcsat {

class Scribe {
public:
    Scribe(Network& network, std::shared_ptr<Ledger> ledger)
        : network_(network), state_(network.state()), ledger_(std::move(ledger)) {}

    Ledger& ledger() { return *ledger_; }
    // Says what a variable is called in the certificate. A negative name is ~n, for "not n".
    void name(Variable variable, Value name);
    // Says that a Boolean is whether the variable of that name has a value.
    void name_test(Lit literal, Value name, Value value);
    void write_term(Variable variable);

    // States what has become true at the root since the last call, and then any conflict there.
    void state_root(bool has_failed = false);
    void note_forgotten_root() { root_stated_ = 1; }
    // The next trace ends in the failure that the state holds.
    void note_failure() { has_failure_ = true; }
    // Takes the events that lead from a nogood to its conflict, in the order of the trail.
    void trace(const std::vector<Premise>& events);

    // These state what was last traced: as a learnt clause, or as the reason why assumptions fail.
    void learn(const std::vector<Lit>& clause);
    void state_core(const std::vector<Atom>& nogood, Atom denied);
    void keep_cores(bool keeps) { keeps_cores_ = keeps; }

    void forget(Clause clause);
    // The clause is about to lose its false literals.
    void shorten(Clause clause);

private:
    // A lemma, or else an atom with a tag for what inferred it.
    struct Hint {
        Lemma lemma;
        Index tag;
        Atom atom;
    };
    struct Stored {
        Lemma lemma;
        Index copies;
    };

    Atom meaning_of(Lit literal) const;
    std::uint64_t key_of(Atom atom) const;
    template <class Literals>
    std::uint64_t key_of_clause(const Literals& clause) const;
    void write_atom(Atom atom);
    void write_hints();
    Lemma state_clause(const std::vector<Atom>& atoms, bool has_hints);
    void remember(std::uint64_t key, Lemma lemma);
    void add_hint(Reason reason, Atom concluded);
    void add_clause_hint(Atom concluded);
    void add_failure_hint();

    Network& network_;
    State& state_;
    std::shared_ptr<Ledger> ledger_;
    std::vector<std::optional<Value>> integer_names_;
    std::vector<std::optional<Value>> boolean_names_;
    std::vector<std::optional<Value>> tested_values_;    // by Boolean
    std::unordered_map<std::uint64_t, Stored> clauses_;  // by a hash of their atoms
    std::vector<Hint> hints_;
    std::vector<Atom> atoms_;
    Index root_stated_ = 1;  // the position of the first root event that is not
    Lemma core_ = 0;
    bool has_failure_ = false;
    bool keeps_cores_ = false;
};

}  // namespace kcsat
