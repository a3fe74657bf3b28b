// Keeps a costly propagator that is not needed for correctness to a small part of the work, unless
// it earns more by what it finds.
#pragma once

#include "core/state.hpp"

namespace kcsat {

class Allowance {
public:
    // The part is divided among `sharers` propagators. With none, there is no limit.
    explicit Allowance(Value sharers) : sharers_(static_cast<double>(sharers)) {}

    bool is_unlimited() const { return sharers_ == 0; }

    // Runs `propagate`, unless it is in debt. The root is always worth a run.
    template <class Propagate>
    bool run(const State& state, Propagate propagate) {
        if (is_unlimited()) return propagate();
        const std::uint64_t start = state.work();
        balance_ += kPart * static_cast<double>(start - std::exchange(paid_to_, start)) / sharers_;
        if (balance_ < 0 && state.level() > 0) return true;
        const Index before = state.trail_size();
        const bool consistent = propagate();
        const auto cost = static_cast<double>(state.work() - start);
        double reward = state.trail_size() > before ? kRunsPerInference : 0;
        if (!consistent) reward = kRunsPerConflict;
        balance_ = std::min(balance_ + (reward - 1) * cost, kMostRunsSaved * cost);
        return consistent;
    }

private:
    static constexpr double kPart = 0.02;
    static constexpr double kRunsPerInference = 1;
    static constexpr double kRunsPerConflict = 4;
    static constexpr double kMostRunsSaved = 20;

    double sharers_;
    double balance_ = 0;
    std::uint64_t paid_to_ = 0;
};

}  // namespace kcsat
