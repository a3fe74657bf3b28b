// The checking mode: verifies each inference of a propagator as it is made.
//
// The premises must already hold, and no assignment may satisfy the constraint and the premises
// but not the conclusion. Small scopes are enumerated in full, larger ones are sampled.
#pragma once

#include <unordered_map>
#include <vector>

#include "core/propagator.hpp"

namespace kcsat {

class Auditor {
public:
    explicit Auditor(State& state) : state_(state) {}

    void add_to_scope(const Propagator& propagator, Atom about);
    // Throws std::logic_error if an event from `first_new` on, or the conflict, is unjustified.
    void verify(const Propagator& propagator, Index first_new, bool consistent);
    std::uint64_t count() const { return count_; }

private:
    void verify_inference(const Propagator& propagator, Reason reason, Index position, Wide needed,
                          Atom denial);

    State& state_;
    std::unordered_map<const Propagator*, std::vector<Atom>> scopes_;
    Random random_{0};
    std::uint64_t count_ = 0;
};

}  // namespace kcsat
