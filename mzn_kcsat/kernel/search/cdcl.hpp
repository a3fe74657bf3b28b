// Conflict-driven clause learning (CDCL; Marques-Silva and Sakallah, GRASP, 1999).
//
// The loop propagates, and then decides a variable. On a conflict it works out which few facts
// caused it, learns a clause that forbids them together, and jumps back to the level at which that
// clause propagates. Propagators explain their inferences, so they take part in learning as clauses
// do (lazy clause generation; Ohrimenko, Stuckey and Codish, 2009).
//
// Assumptions are the first decisions, as in MiniSat (Eén and Sörensson, SAT 2003), so what is
// learnt under them also holds without them. When they cannot all hold, the ones to blame are the
// core. Unlike a SAT solver, this one is not done when every literal has a value: it goes on to
// decide the integers that are still unfixed. What to search for, and how long, is up to its
// caller.
#pragma once

#include <vector>

#include "relaxation/relaxation.hpp"
#include "search/activity.hpp"
#include "search/analysis.hpp"
#include "search/annotated.hpp"
#include "search/exchange.hpp"
#include "search/phases.hpp"
#include "search/restarts.hpp"

namespace kcsat {

enum class Status : std::uint8_t { Unknown, Satisfied, Refuted };

enum class Order : std::uint8_t {
    Activity,
    Annotated,  // the model's annotations first, then by activity
    Random,     // a uniformly random Boolean variable, set to true
    Relaxed,    // a variable that is fractional in the linear relaxation, then by activity
};

struct Strategy {
    Order order = Order::Activity;
    Phase phase = Phase::Saved;
    RestartPolicy restarts;
    double activity_decay = 0.95;
    bool learn_decisions = false;  // instead of the first unique implication point
    bool minimise = true;
    bool manage_learnts = true;  // strengthen and delete them
    bool relax = false;          // solve the linear relaxation before each decision
};

struct Statistics {
    std::uint64_t decisions = 0;
    std::uint64_t conflicts = 0;
    std::uint64_t restarts = 0;
    std::uint64_t backjumps = 0;
    std::uint64_t shared = 0;  // nogoods taken from other solvers
    Index peak_depth = 0;
    double learnt_worth = 0;  // each learnt clause adds 2^-glue
};

class Cdcl {
public:
    Cdcl(std::uint64_t seed, bool audited);

    Network& network() { return network_; }
    State& state() { return state_; }
    AnnotatedSearch& annotated() { return annotated_; }
    Phases& phases() { return phases_; }
    const Relaxation* relaxation() const { return relaxation_; }
    Relaxation& relax(IntVar cost, const std::vector<LinearRow>& rows, Graphs graphs);
    const Statistics& statistics() const { return statistics_; }

    // Undoes every decision, so that variables and constraints can be added.
    void return_to_root() { backtrack(0); }
    void set_strategy(const Strategy& strategy);
    // Replaces the assumptions. Guesses are decided after them: one that is already false when its
    // turn first comes is dropped, and any other is an assumption from then on.
    void assume(std::vector<Atom> assumptions, const std::vector<Atom>& guesses);

    // Searches for about `work` units; after Unknown, another call carries on where it stopped.
    // After Satisfied the solution is on the trail.
    Status solve(std::uint64_t work);
    void limit_conflicts(std::optional<Index> count) {
        conflict_limit_ = count ? statistics_.conflicts + *count : kNoLimit;
    }
    bool is_at_limit() const { return statistics_.conflicts >= conflict_limit_; }
    // After Refuted: the numbers of the assumptions that cannot hold together.
    const std::vector<Index>& core() const { return core_; }
    // After Refuted: whether that rests on `Network::range()`, and so holds only within 64 bits.
    bool core_needs_range() const { return core_needs_range_; }
    // After Satisfied: forbids, for good, the values that these variables have.
    void exclude_solution(const std::vector<Variable>& variables);

    // Adds the learnt clause "not all of these atoms". A glue of 0 makes it permanent.
    void add_nogood(const std::vector<Atom>& atoms, Index glue);
    // From now on it offers its nogoods there, and takes those of others when it restarts.
    void join(std::shared_ptr<Exchange> exchange) { member_.emplace(std::move(exchange), state_); }
    // The score of a Boolean variable, and the sums of the scores of each integer's literals.
    double activity_of(Lit literal) const { return activity_.score(literal.variable()); }
    std::vector<double> integer_activities();

private:
    static constexpr auto kNoLimit = std::numeric_limits<std::uint64_t>::max();
    // What `take_assumption` did: decided one, found that all hold, or found one false.
    enum class Step : std::uint8_t { Decided, Complete, Blocked };

    void backtrack(Index level);
    void register_new_variables();
    void summarise_long_trail();
    void decide(Atom atom);
    Step take_assumption();
    void find_core(Atom denied);
    std::optional<Atom> choose();
    std::optional<Atom> choose_boolean();
    std::optional<Atom> choose_random_boolean();
    std::optional<Atom> choose_integer_bound();
    void handle_conflict();
    void learn(const Nogood& nogood, Index glue);
    bool take_shared();
    void bump_involved();

    // In reduction.cpp.
    void manage_learnts();
    void delete_stale_learnts();
    void vivify_learnts(std::uint64_t work);
    void vivify(ClauseRef ref);

    Network network_;
    State& state_ = network_.state();
    Random random_;
    Analyser analyser_{network_};
    Activity activity_;
    Phases phases_{state_};
    AnnotatedSearch annotated_{state_, random_};
    Relaxation* relaxation_ = nullptr;  // owned by the network
    Restarts restarts_;
    Strategy strategy_;
    Statistics statistics_;
    std::uint64_t conflict_limit_ = kNoLimit;

    std::vector<Atom> assumptions_;  // then the guesses
    Index first_untried_guess_ = 0;
    Value next_assumption_ = 0;
    Index assumed_levels_ = 0;  // restarts keep the levels that decide assumptions
    std::vector<Index> core_;
    bool core_needs_range_ = false;

    Value next_integer_ = 0;
    std::vector<std::uint8_t> failed_guesses_;  // for each integer, conflicts after deciding it
    Index guessed_integer_ = kNone;

    std::vector<Premise> conflict_;
    std::vector<Lit> learnt_;
    std::optional<Exchange::Member> member_;
    bool may_take_shared_ = false;  // since that undoes all decisions
    std::uint64_t next_reduction_ = 0;
    std::uint64_t reductions_ = 0;
    std::uint64_t work_at_reduction_ = 0;
    std::uint64_t work_at_simplification_ = 0;
    std::uint64_t root_literals_at_simplification_ = 0;
};

}  // namespace kcsat
