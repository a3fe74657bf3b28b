// Lets a costly propagator that is not needed for correctness skip runs while it finds nothing.
#pragma once

#include "core/state.hpp"

namespace kcsat {

class Backoff {
public:
    // Runs `propagate`, unless it is this turn's to be skipped.
    template <class Propagate>
    bool run(const State& state, Propagate propagate) {
        if (skips_left_ > 0 && state.level() > 0) {
            --skips_left_;
            return true;
        }
        const Index before = state.trail_size();
        const bool consistent = propagate();
        idle_runs_ = !consistent || state.trail_size() > before ? idle_runs_ / 4 : idle_runs_ + 1;
        skips_left_ = std::min(idle_runs_ / kIdleRunsPerSkip, kMostSkips);
        return consistent;
    }

private:
    static constexpr Index kIdleRunsPerSkip = 8;
    static constexpr Index kMostSkips = 64;

    Index idle_runs_ = 0;
    Index skips_left_ = 0;
};

// Sorts a list that is nearly in order already, as it is from one run of a propagator to the next.
template <class Item, class Key>
void resort(std::vector<Item>& items, Key key) {
    std::size_t moves = 0;
    for (std::size_t at = 1; at < items.size(); ++at) {
        const Item item = items[at];
        std::size_t place = at;
        for (; place > 0 && key(item) < key(items[place - 1]); --place)
            items[place] = items[place - 1];
        items[place] = item;
        moves += at - place;
        if (moves > 16 * items.size()) {
            std::stable_sort(items.begin(), items.end(), [&](const Item& one, const Item& other) {
                return key(one) < key(other);
            });
            return;
        }
    }
}

}  // namespace kcsat
