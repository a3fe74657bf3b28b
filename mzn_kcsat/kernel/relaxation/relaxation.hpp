// A linear relaxation as a propagator, and as a guide to branching.
//
// Allow fractions, and the model's linear constraints form a linear program whose optimum bounds
// the cost. The simplex solves it in floating point, which may err. So we take from it only a
// multiplier for each row, add up those multiples in integers, and propagate the sum like any
// linear inequality. From x + y >= 3 and x - y >= 1, that gives 2x >= 4. Any multipliers give a
// valid sum, so an error can only make the inference weaker. OR-Tools' CP-SAT works the same way.
//
// To branch, it splits a variable with a fractional value: x = 2.4 into x <= 2 or x >= 3. It picks
// the one whose splits have raised the bound most so far (pseudo-costs; Bénichou et al., 1971).
#pragma once

#include "core/network.hpp"
#include "propagators/sum.hpp"
#include "relaxation/accounts.hpp"
#include "relaxation/cuts.hpp"

namespace kcsat {

// It watches nothing. Search schedules it once the other propagators have reached a fixpoint.
class Relaxation final : public Propagator {
public:
    Relaxation(State& state, IntVar cost, const std::vector<LinearRow>& rows, Graphs graphs,
               Random& random);

    void subscribe(Network& network) override;
    bool propagate(State& state) override;
    void explain(const State& state, Question question, Explanation& why) const override;
    Value state_reason(Index detail) override;
    bool explains_cheaply(Index /*detail*/) const override { return false; }
    bool holds(const Assignment& values) const override;

    void make_continuous(IntVar x) { polytope_.make_continuous(x); }
    bool is_due() const {
        return !is_abandoned_ && !is_resting() && (runs_left_ > 0 || epoch_ != state_.epoch());
    }
    // Splits a variable with a fractional value. If all values are whole, it saves them as phases
    // for search to follow, and rests (is not solved again) until the next backtrack.
    std::optional<Atom> branch();
    // Its best bound so far on the cost at the root.
    std::optional<double> root_bound() const { return root_bound_; }
    // Whether it has ever finished solving and cutting there.
    bool has_left_root() const { return has_left_root_; }
    bool is_abandoned() const { return is_abandoned_; }

private:
    // What one unit of change to a column has added to the cost, on average.
    struct Pseudocost {
        double total = 0;
        double count = 0;
    };
    struct Split {
        Index column;
        bool is_up;
        double distance;
        double cost;
        Index level;
    };
    // A sum of rows that has propagated, kept so that its inferences can be explained.
    struct Derivation {
        std::vector<SumTerm<Value>> terms;
        Value bound;
        Index first_detail;           // the reason for term i has the detail `first_detail + i`
        std::vector<Term> multiples;  // of rows, for a certificate
        Lemma lemma;
    };

    // Changes at each backtrack, but not at a decision, which adds one to both epoch and level.
    std::uint64_t backtrack_stamp() const { return state_.epoch() - state_.level(); }
    bool is_resting() const { return resting_in_ == backtrack_stamp(); }
    std::size_t derivation_of(Index detail) const;
    bool enforce(const Inequality& inequality);
    void learn_from_split(Simplex::Outcome outcome);
    bool add_cuts();
    bool is_worth_rounding() const;
    double expected_gain(Index column, bool is_up, double distance) const;

    State& state_;
    Random& random_;
    IntVar cost_;
    Polytope polytope_;
    Graphs graphs_;
    std::optional<Accounts> accounts_;
    std::size_t given_rows_;
    Index root_level_ = 0;  // the range of unbounded integers, if any, is assumed first

    std::uint64_t epoch_ = 0;
    std::uint64_t resting_in_ = 0;
    Index runs_left_ = 0;
    bool is_optimal_ = false;
    bool is_abandoned_ = false;
    bool has_left_root_ = false;
    double last_cost_ = 0;
    double last_ceiling_ = 0;
    std::optional<double> root_bound_;
    std::vector<double> bounds_by_round_;

    std::vector<Derivation> derivations_;
    Value live_derivations_ = 0;

    std::vector<std::array<Pseudocost, 2>> pseudocosts_;
    Pseudocost average_;
    std::optional<Split> last_split_;
};

}  // namespace kcsat
