// A task as propagators see it that run once forwards in time and once backwards.
#pragma once

#include "core/state.hpp"

namespace kcsat {

// The part of a task that its least duration covers. Mirrored, time runs backwards.
struct Job {
    IntVar start;
    IntVar duration;
    bool is_mirrored;
    Value release = 0;
    Value deadline = 0;
    Value length = 0;

    // Its start in its own time is `signed_start() - shift()`.
    IntVar signed_start() const { return is_mirrored ? -start : start; }
    Value shift() const { return is_mirrored ? length : 0; }
    void read_bounds(const State& state) {
        length = state.lb(duration);
        release = state.lb(signed_start()) - shift();
        deadline = state.ub(signed_start()) - shift() + length;
    }
    void explain_release(Explanation& why, Value from) const {
        why.at_least(signed_start(), from + shift()).at_least(duration, length);
    }
    void explain_window(Explanation& why, Value from, Value until) const {
        explain_release(why, from);
        why.at_most(signed_start(), until - length + shift());
    }
};

}  // namespace kcsat
