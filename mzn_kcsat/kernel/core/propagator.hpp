// How to write a propagator.
//
// A propagator enforces one constraint by narrowing the domains of its variables. Because the
// solver learns from conflicts, each inference also needs a reason: facts that are true now and
// that, with the constraint, imply it. This is the whole of a propagator for x < y:
//
//     class Less final : public Propagator {
//     public:
//         Less(IntVar x, IntVar y) : Propagator(Priority::Short), x_(x), y_(y) {}
//
//         void subscribe(Network& network) override {
//             network.watch(x_, *this);   // run again when the lower bound of x rises
//             network.watch(-y_, *this);  // or when the upper bound of y falls
//         }
//         bool propagate(State& state) override {
//             return push(state, x_, y_) && push(state, -y_, -x_);
//         }
//         bool holds(const Assignment& values) const override { return values[x_] < values[y_]; }
//
//     private:
//         static bool push(State& state, IntVar low, IntVar high) {
//             const Wide bound = Wide{state.lb(low)} + 1;  // 128 bits cannot overflow
//             if (bound <= state.lb(high)) return true;
//             return state.raise(high, bound, Explanation(state).lb(low).reason());
//         }
//         IntVar x_, y_;
//     };
//
// `network.post<Less>(x, y)` adds it. `raise`, `lower`, `assign` and `fail` return false on a
// conflict, and the propagator must then return false at once. It need not reach a fixpoint by
// itself, since its own changes wake it too. Charge long loops to `state.spend`, which budgets
// count.
//
// Start so, and test against brute force with `--check-explanations`, which checks each reason
// against `holds`. Then, where it pays:
//
// - Explain on demand. Most inferences are never part of a conflict, so give `lazily(note)` as the
//   reason and implement `explain`. It may use only what was true before `Question::position`.
// - Explain weakly. If the conflict needs only y >= 5 of the inferred y >= 9, answer x >= 4, not
//   x >= 8: the learnt clause then applies more often.
// - Be incremental. Override `wake` to update a running total, and call `state.remember` on the
//   total first, so that backtracking restores it.
#pragma once

#include <optional>
#include <stdexcept>
#include <vector>

#include "core/state.hpp"

namespace kcsat {

class Network;

// Values for a propagator's variables, to test its constraint on.
class Assignment {
public:
    virtual ~Assignment() = default;
    virtual Wide operator[](IntVar x) const = 0;
    virtual bool operator[](Lit literal) const = 0;
};

// What conflict analysis wants to know about an earlier inference.
struct Question {
    Index detail;    // the note that the propagator left in the reason
    Index position;  // premises must have been true before this trail position
    Wide needed;     // for a bound: the part of it that the conflict relies on
};

// The sum of the terms, whose coefficients are positive, is at most the bound.
struct SumBound {
    struct Term {
        Wide coefficient;
        IntVar x;
    };
    std::vector<Term> terms;
    Wide bound = 0;

    // low + offset <= high
    static SumBound between(IntVar low, Wide offset, IntVar high) {
        return {{{1, low}, {1, -high}}, -offset};
    }
};

// Cheaper queues are emptied first.
enum class Priority : std::uint8_t { Short, Long, Global };

class Propagator {
public:
    explicit Propagator(Priority priority) : priority_(priority) {}
    virtual ~Propagator() = default;

    // Watches every variable of the constraint, on the sides that can lead to an inference.
    virtual void subscribe(Network& network) = 0;
    // Returns false on a conflict. Once its variables are all fixed it must find any violation.
    virtual bool propagate(State& state) = 0;
    // A watched bound rose by `gain`, or a watched literal became true; `tag` is the one given to
    // `watch`. By default it queues `propagate`. Returns false on a conflict.
    virtual bool wake(Network& network, Index tag, std::uint64_t gain);
    // Gives the premises of an inference that was made with `lazily`.
    virtual void explain(const State& /*state*/, Question /*question*/,
                         Explanation& /*why*/) const {
        throw std::logic_error("a propagator gave a lazy reason that it cannot explain");
    }
    // Restates a lazy inference about a bound as bounds on sums, of which one at least holds under
    // the premises put in `why`; none if it cannot. See core/creeping.hpp for their use.
    virtual std::vector<SumBound> as_sums(const State& /*state*/, Question /*question*/,
                                          Explanation& /*why*/) const {
        return {};
    }
    // For a certificate: states a row that implies a lazy inference, and returns that lemma. Most
    // need none, since the checker finds the constraint by itself.
    virtual Value state_reason(Index /*detail*/) { return 0; }
    // Whether clause minimisation can afford to ask for explanations.
    virtual bool explains_cheaply(Index /*detail*/) const { return true; }
    // The constraint's plain meaning, against which the checking mode audits explanations.
    virtual bool holds(const Assignment& values) const = 0;

protected:
    Reason lazily(Index detail) const { return {Reason::Kind::Lazy, id_, detail}; }

private:
    friend class Network;
    Index id_ = 0;
    Priority priority_;
    bool queued_ = false;
    bool needs_range_ = false;  // it has an unbounded variable: see `Network::range`
};

}  // namespace kcsat
