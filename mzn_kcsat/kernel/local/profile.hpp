// The load on a resource over time, as tasks are placed on it one by one.
#pragma once

#include <algorithm>
#include <vector>

#include "local/formulas.hpp"

namespace kcsat::local {

class Profile {
public:
    void clear() { steps_.assign(1, {-kMaxValue, 0, kNone}); }

    // The earliest time from `start` on at which the load stays within `room` for the duration.
    // If that is later, `blocker` is an owner whose task ends then.
    Value earliest(Value start, Value duration, Value room, Index& blocker,
                   std::size_t& work) const {
        std::size_t at = step_at(start);
        const std::size_t first = at;
        for (; at + 1 < steps_.size() && steps_[at].from < start + duration; ++at) {
            if (steps_[at].load <= room) continue;
            start = steps_[at + 1].from;
            blocker = steps_[at + 1].ended;
        }
        work += 2 + (at - first) / 3;
        return start;
    }

    void add(Value start, Value duration, Value demand, Index owner) {
        const std::size_t first = split(start);
        const std::size_t last = split(start + duration);
        for (std::size_t at = first; at < last; ++at) steps_[at].load += demand;
        steps_[last].ended = owner;
    }

private:
    struct Step {
        Value from;
        Value load;
        Index ended;
    };
    static constexpr std::size_t kNearTheEnd = 6;

    // Tasks come roughly in order of time, so the end is looked at first.
    std::size_t step_at(Value time) const {
        std::size_t at = steps_.size() - 1;
        for (std::size_t tries = 0; tries < kNearTheEnd; ++tries, --at) {
            if (steps_[at].from <= time) return at;
        }
        const auto after = std::partition_point(
            steps_.begin(), steps_.begin() + static_cast<std::ptrdiff_t>(at) + 1,
            [=](const Step& step) { return step.from <= time; });
        return static_cast<std::size_t>(after - steps_.begin()) - 1;
    }
    std::size_t split(Value time) {
        const std::size_t at = step_at(time);
        if (steps_[at].from == time) return at;
        steps_.insert(steps_.begin() + static_cast<std::ptrdiff_t>(at) + 1,
                      {time, steps_[at].load, kNone});
        return at + 1;
    }

    std::vector<Step> steps_;
};

}  // namespace kcsat::local
