// The contract between the engine and a constraint that is not written as clauses.
#pragma once

#include <optional>
#include <stdexcept>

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

// An inference read as `x >= source + offset`.
struct Difference {
    IntVar source;
    Wide offset;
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
    // A watched bound rose by `gain`, or a watched literal became true. Returns false on a
    // conflict.
    virtual bool wake(Network& network, Index tag, std::uint64_t gain);
    // Gives the premises of an inference that was made with `lazily`.
    virtual void explain(const State& /*state*/, Question /*question*/,
                         Explanation& /*why*/) const {
        throw std::logic_error("a propagator gave a lazy reason that it cannot explain");
    }
    // Restates a lazy inference as a difference that holds under the premises put in `why`.
    virtual std::optional<Difference> as_difference(const State& /*state*/, Question /*question*/,
                                                    Explanation& /*why*/) const {
        return std::nullopt;
    }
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
    bool needs_range_ = false;  // it has an open variable
};

}  // namespace kcsat
