// Reasoning about areas on a cumulative resource.
//
// A task's energy is its length times its demand, and a window of time offers its width times the
// capacity. If the tasks that must lie inside a window leave too little for another one, that one
// is pushed out, even where no compulsory part is in its way.
#include "propagators/energy.hpp"

#include "propagators/backoff.hpp"
#include "propagators/job.hpp"

namespace kcsat {

namespace {

constexpr double kLeastDensity = 0.85;

// Time-table edge finding (Vilím, CPAIOR 2011; explained by Schutt, Feydy and Stuckey, CPAIOR
// 2013).
class Energy final : public Propagator {
public:
    Energy(const std::vector<Task>& tasks, IntVar capacity)
        : Propagator(Priority::Global), tasks_(tasks), capacity_(capacity) {
        for (const Task& task : tasks) {
            forwards_.push_back({{task.start, task.duration, false}, task.demand});
            backwards_.push_back({{task.start, task.duration, true}, task.demand});
        }
    }

    void subscribe(Network& network) override { watch_tasks(network, *this, tasks_, capacity_); }
    bool propagate(State& state) override {
        if (state.level() == 0) is_crowded_ = is_crowded(state);
        return !is_crowded_ || backoff_.run(state, [&] {
            return sweep(state, forwards_) && sweep(state, backwards_);
        });
    }
    bool holds(const Assignment& values) const override {
        return fits_capacity(values, tasks_, capacity_);
    }

private:
    struct Block : Job {
        IntVar demand;
        Value height = 0;
        Value sure_after_release = 0;  // the area of all compulsory parts from then on

        Value latest_start() const { return deadline - length; }
        Value sure_after(Value time) const {
            return std::max<Value>(0, release + length - std::max(time, latest_start()));
        }
        Value least_overlap(Range window) const {
            return std::max<Value>(
                0, std::min({length, window.high - window.low, release + length - window.low,
                             window.high - latest_start()}));
        }
    };

    // With room to spare overall, these inferences cost more than they save.
    bool is_crowded(const State& state) const {
        Range span{kMaxValue, -kMaxValue};
        Value area = 0;
        for (const Task& task : tasks_) {
            span.low = std::min(span.low, state.lb(task.start));
            span.high = std::max(span.high, state.ub(task.start) + state.lb(task.duration));
            area += state.lb(task.duration) * state.lb(task.demand);
        }
        const auto room = static_cast<double>(state.ub(capacity_) * (span.high - span.low));
        return static_cast<double>(area) >= kLeastDensity * room;
    }

    Value sure_area_after(Value time) const {
        Value area = 0;
        for (const Block* block : sure_) area += block->height * block->sure_after(time);
        return area;
    }

    bool sweep(State& state, std::vector<Block>& blocks) {
        for (Block& block : blocks) {
            block.read_bounds(state);
            block.height = state.lb(block.demand);
        }
        resort(blocks, [](const Block& block) { return -block.release; });
        sure_.clear();
        free_.clear();
        ends_.clear();
        for (Block& block : blocks) {
            if (block.length == 0 || block.height == 0) continue;
            if (block.sure_after(block.release) > 0) sure_.push_back(&block);
            if (block.release < block.latest_start()) free_.push_back(&block);
        }
        for (Block* block : free_) {
            block->sure_after_release = sure_area_after(block->release);
            ends_.push_back(block->deadline);
        }
        std::sort(ends_.begin(), ends_.end());
        ends_.erase(std::unique(ends_.begin(), ends_.end()), ends_.end());
        limit_ = state.ub(capacity_);
        state.spend(4 * blocks.size() + free_.size() * (sure_.size() + ends_.size()) / 2);
        return std::all_of(ends_.begin(), ends_.end(),
                           [&](Value end) { return examine(state, blocks, end); });
    }

    // Looks at the windows that close at `end`, shortest first.
    bool examine(State& state, const std::vector<Block>& blocks, Value end) {
        Value area = -sure_area_after(end);
        Value greatest_extra = 0;  // what starting at its release would add, for the worst block
        const Block* worst = nullptr;
        for (const Block* block : free_) {
            if (block->release >= end) continue;
            const Value inside = std::clamp<Value>(end - block->latest_start(), 0, block->length);
            const Value sure = block->sure_after(block->release) - block->sure_after(end);
            area += block->height * (inside - sure);
            const Value extra =
                block->height * (std::min(block->length, end - block->release) - inside);
            if (extra > greatest_extra) {
                greatest_extra = extra;
                worst = block;
            }
            const Range window{block->release, end};
            const Value room = limit_ * (end - window.low) - area - block->sure_after_release;
            if (room < 0) return overload(state, blocks, window);
            if (room < greatest_extra && !push(state, blocks, window, *worst)) return false;
        }
        return true;
    }

    static Value area_within(const std::vector<Block>& blocks, Range window,
                             const Block* excluded) {
        Value area = 0;
        for (const Block& block : blocks) {
            if (&block != excluded) area += block.height * block.least_overlap(window);
        }
        return area;
    }

    // Why the blocks put their area into the window, but for `spare`.
    Explanation explain_area(State& state, const std::vector<Block>& blocks, Range window,
                             const Block* excluded, Value spare) const {
        Explanation why(state);
        state.spend(4 * blocks.size());
        for (const Block& block : blocks) {
            Value overlap = block.least_overlap(window);
            if (&block == excluded || block.height == 0) continue;
            if (block.height * overlap <= spare) {
                spare -= block.height * overlap;
                continue;
            }
            const Value outside = block.length - overlap;
            block.explain_window(why, window.low - outside, window.high + outside);
            why.at_least(block.demand, block.height);
        }
        return why.at_most(capacity_, limit_);
    }

    bool overload(State& state, const std::vector<Block>& blocks, Range window) const {
        const Value spare =
            area_within(blocks, window, nullptr) - limit_ * (window.high - window.low);
        return state.fail(explain_area(state, blocks, window, nullptr, spare - 1).reason());
    }

    bool push(State& state, const std::vector<Block>& blocks, Range window,
              const Block& block) const {
        const Value room =
            limit_ * (window.high - window.low) - area_within(blocks, window, &block);
        state.spend(blocks.size());
        if (room < 0) return overload(state, blocks, window);
        const Value allowed = room / block.height;
        const Value earliest = window.high - allowed + block.shift();
        if (earliest <= state.lb(block.signed_start())) return true;
        const Value spare = (allowed + 1) * block.height - room - 1;
        Explanation why = explain_area(state, blocks, window, &block, spare);
        block.explain_release(why, window.low + allowed + 1 - block.length);
        why.at_least(block.demand, block.height);
        return state.raise(block.signed_start(), earliest, why.reason());
    }

    std::vector<Task> tasks_;
    IntVar capacity_;
    bool is_crowded_ = false;
    Value limit_ = 0;
    std::vector<Block> forwards_;
    std::vector<Block> backwards_;
    std::vector<const Block*> sure_;  // with a compulsory part
    std::vector<Block*> free_;        // not fixed, by falling release
    std::vector<Value> ends_;
    Backoff backoff_;
};

}  // namespace

void post_energy(Network& network, const std::vector<Task>& tasks, IntVar capacity) {
    network.post<Energy>(tasks, capacity);
}

}  // namespace kcsat
