// Time-tabling for a resource of limited capacity.
//
// A task of length 5 that starts in 0..2 surely runs from 2 to 5: its compulsory part. Those parts
// add up to a profile, and each task is pushed past the times at which it no longer fits under the
// capacity. An explanation names one moment and the tasks that cover it, which makes learnt clauses
// more general than a whole span would (Schutt, Feydy, Stuckey and Wallace, Constraints 2011).
#include "propagators/cumulative.hpp"

#include "program/record.hpp"
#include "propagators/backoff.hpp"
#include "propagators/energy.hpp"

namespace kcsat {

namespace {

// `Time` must hold the sum of a start and a duration, and the sum of all demands.
template <class Time>
class TimeTable final : public Propagator {
public:
    TimeTable(std::vector<Task> tasks, IntVar capacity)
        : Propagator(Priority::Global), tasks_(std::move(tasks)), capacity_(capacity) {
        bounds_.resize(tasks_.size());
        for (Index at = 0; at < tasks_.size(); ++at) by_start_.push_back(at);
        by_end_ = by_start_;
    }

    void subscribe(Network& network) override { watch_tasks(network, *this, tasks_, capacity_); }

    bool propagate(State& state) override {
        build_profile(state);
        state.spend(6 * tasks_.size());
        if (profile_.empty()) return true;
        const Segment& peak = *std::max_element(
            profile_.begin(), profile_.end(),
            [](const Segment& one, const Segment& other) { return one.height < other.height; });
        if (peak.height > state.lb(capacity_)) {
            const Time needed = std::min<Time>(peak.height, Time{state.ub(capacity_)} + 1);
            Explanation why(state);
            explain_height(state, why, peak.begin + (peak.end - 1 - peak.begin) / 2, needed, kNone);
            if (!state.raise(capacity_, needed, why.reason())) return false;
        }
        limit_ = state.ub(capacity_);
        for (Index at = 0; at < tasks_.size(); ++at) {
            const Bounds& task = bounds_[at];
            if (task.duration == 0) continue;
            if (!limit_demand(state, at)) return false;
            if (task.earliest == task.latest || peak.height + task.demand <= limit_) continue;
            if (!push_later(state, at) || !push_earlier(state, at)) return false;
        }
        return true;
    }

    bool holds(const Assignment& values) const override {
        return fits_capacity(values, tasks_, capacity_);
    }

private:
    // A task as it was when the profile was built. It surely runs from `latest` until `end`.
    struct Bounds {
        Time earliest;
        Time latest;
        Time end;
        Time duration;
        Time demand;

        bool covers(Time time) const { return latest <= time && time < end; }
    };
    struct Segment {
        Time begin;
        Time end;
        Time height;
    };

    void build_profile(const State& state) {
        for (Index at = 0; at < tasks_.size(); ++at) {
            const Task& task = tasks_[at];
            const Time earliest = state.lb(task.start);
            const Time duration = state.lb(task.duration);
            bounds_[at] = {earliest, state.ub(task.start), earliest + duration, duration,
                           state.lb(task.demand)};
        }
        resort(by_start_, [&](Index at) { return bounds_[at].latest; });
        resort(by_end_, [&](Index at) { return bounds_[at].end; });
        profile_.clear();
        Time height = 0;
        Time since = 0;
        const auto step = [&](const Bounds& task, Time time, Time change) {
            if (task.latest >= task.end || change == 0) return;
            if (height > 0 && time > since) profile_.push_back({since, time, height});
            since = time;
            height += change;
        };
        auto starting = by_start_.begin();
        for (const Index ending : by_end_) {
            const Time time = bounds_[ending].end;
            for (; starting != by_start_.end() && bounds_[*starting].latest < time; ++starting) {
                step(bounds_[*starting], bounds_[*starting].latest, bounds_[*starting].demand);
            }
            step(bounds_[ending], time, -bounds_[ending].demand);
        }
    }

    auto first_segment_after(Time time) const {
        return std::partition_point(profile_.begin(), profile_.end(),
                                    [=](const Segment& segment) { return segment.end <= time; });
    }

    void explain_running(Explanation& why, Index at, Time time) const {
        why.at_most(tasks_[at].start, time)
            .at_least(tasks_[at].start, time + 1 - bounds_[at].duration)
            .at_least(tasks_[at].duration, bounds_[at].duration);
    }

    // Why the tasks other than `excluded` demand at least `needed` at `time`.
    void explain_height(State& state, Explanation& why, Time time, Time needed,
                        Index excluded) const {
        state.spend(tasks_.size());
        for (Index at = 0; at < tasks_.size() && needed > 0; ++at) {
            const Bounds& task = bounds_[at];
            if (at == excluded || !task.covers(time) || task.demand == 0) continue;
            explain_running(why, at, time);
            why.at_least(tasks_[at].demand, std::min(task.demand, needed));
            needed -= task.demand;
        }
    }

    // Why a task cannot run at `time`.
    Explanation explain_blocked(State& state, Index at, Time time) const {
        Explanation why(state);
        explain_height(state, why, time, limit_ + 1 - bounds_[at].demand, at);
        return why.at_most(capacity_, limit_)
            .at_least(tasks_[at].demand, bounds_[at].demand)
            .at_least(tasks_[at].duration, bounds_[at].duration);
    }

    bool blocks(const Segment& segment, const Bounds& task) const {
        return segment.height + task.demand > limit_ && !task.covers(segment.begin);
    }

    bool push_later(State& state, Index at) {
        const Bounds& task = bounds_[at];
        const IntVar start = tasks_[at].start;
        for (auto segment = first_segment_after(state.lb(start));
             segment != profile_.end() && segment->begin < state.lb(start) + task.duration;
             ++segment) {
            state.spend(1);
            if (!blocks(*segment, task)) continue;
            for (Index steps = 0; state.lb(start) < segment->end; ++steps) {
                if (steps == kMostSteps) return jump(state, at, *segment, true);
                const Time time = std::min(segment->end, state.lb(start) + task.duration) - 1;
                Explanation why = explain_blocked(state, at, time);
                why.at_least(start, time + 1 - task.duration);
                if (!state.raise(start, time + 1, why.reason())) return false;
            }
        }
        return true;
    }

    bool push_earlier(State& state, Index at) {
        const Bounds& task = bounds_[at];
        const IntVar start = tasks_[at].start;
        auto segment = first_segment_after(state.ub(start) + task.duration - 1);
        if (segment != profile_.end()) ++segment;
        while (segment != profile_.begin() && std::prev(segment)->end > state.ub(start)) {
            --segment;
            state.spend(1);
            if (!blocks(*segment, task)) continue;
            for (Index steps = 0; state.ub(start) + task.duration > segment->begin; ++steps) {
                if (steps == kMostSteps) return jump(state, at, *segment, false);
                const Time time = std::max<Time>(segment->begin, state.ub(start));
                Explanation why = explain_blocked(state, at, time);
                why.at_most(start, time);
                if (!state.lower(start, time - task.duration, why.reason())) return false;
            }
        }
        return true;
    }

    // A short task would cross a long segment in too many steps, so the whole of it is blamed.
    bool jump(State& state, Index at, const Segment& segment, bool later) {
        const IntVar start = tasks_[at].start;
        const Time duration = bounds_[at].duration;
        Explanation why = explain_blocked(state, at, segment.begin);
        explain_height(state, why, segment.end - 1, limit_ + 1 - bounds_[at].demand, at);
        if (later) {
            why.at_least(start, segment.begin + 1 - duration);
            return state.raise(start, segment.end, why.reason());
        }
        why.at_most(start, segment.end - 1);
        return state.lower(start, segment.begin - duration, why.reason());
    }

    bool limit_demand(State& state, Index at) {
        const Bounds& task = bounds_[at];
        const IntVar demand = tasks_[at].demand;
        if (state.is_fixed(demand) || task.latest >= task.end) return true;
        for (auto segment = first_segment_after(task.latest);
             segment != profile_.end() && segment->begin < task.end; ++segment) {
            const Time others = segment->height - task.demand;
            if (state.ub(demand) + others <= limit_) continue;
            const Time time = std::max(segment->begin, task.latest);
            Explanation why(state);
            explain_height(state, why, time, others, at);
            explain_running(why, at, time);
            why.at_most(capacity_, limit_);
            if (!state.lower(demand, limit_ - others, why.reason())) return false;
        }
        return true;
    }

    static constexpr Index kMostSteps = 4;

    std::vector<Task> tasks_;
    IntVar capacity_;
    Time limit_ = 0;
    std::vector<Bounds> bounds_;
    std::vector<Index> by_start_;
    std::vector<Index> by_end_;
    std::vector<Segment> profile_;  // in order of time; only where the height is positive
};

}  // namespace

void watch_tasks(Network& network, Propagator& propagator, const std::vector<Task>& tasks,
                 IntVar capacity) {
    for (const Task& task : tasks) {
        network.watch_bounds(task.start, propagator);
        network.watch(task.duration, propagator);
        network.watch(task.demand, propagator);
    }
    network.watch(-capacity, propagator);
}

bool fits_capacity(const Assignment& values, const std::vector<Task>& tasks, IntVar capacity) {
    for (const Task& starting : tasks) {
        Wide height = 0;
        for (const Task& task : tasks) {
            const Wide elapsed = values[starting.start] - values[task.start];
            if (elapsed >= 0 && elapsed < values[task.duration]) height += values[task.demand];
        }
        if (height > values[capacity]) return false;
    }
    return true;
}

void post_cumulative(Network& network, const std::vector<Task>& tasks, IntVar capacity) {
    const State& state = network.state();
    std::vector<Task> relevant;
    Wide reach = state.ub(capacity);
    for (const Task& task : tasks) {
        if (state.ub(task.duration) <= 0 || state.ub(task.demand) <= 0) continue;
        relevant.push_back(task);
        reach += magnitude(state.lb(task.start)) + magnitude(state.ub(task.start)) +
                 state.ub(task.duration) + state.ub(task.demand);
    }
    // Explanations take the first tasks that are enough, so the most demanding go first.
    std::stable_sort(relevant.begin(), relevant.end(), [&](const Task& one, const Task& other) {
        return state.ub(one.demand) > state.ub(other.demand);
    });
    if (reach < kMaxValue / 4) return network.post<TimeTable<Value>>(std::move(relevant), capacity);
    network.post<TimeTable<Wide>>(std::move(relevant), capacity);
}

namespace {

void read_cumulative(Record& record) {
    const bool with_energy = record.flag();
    const IntVar capacity = record.integer();
    const std::vector<IntVar> starts = record.integers();
    const std::vector<IntVar> durations = record.integers(starts.size());
    const std::vector<IntVar> demands = record.integers(starts.size());
    std::vector<Task> tasks;
    for (std::size_t at = 0; at < starts.size(); ++at) {
        tasks.push_back({starts[at], durations[at], demands[at]});
    }
    post_cumulative(record.network(), tasks, capacity);
    if (with_energy) post_energy(record.network(), tasks, capacity);
}

const RecordKind kCumulative{"cumulative", "with_energy capacity [starts] [durations] [demands]",
                             read_cumulative};

}  // namespace
}  // namespace kcsat
