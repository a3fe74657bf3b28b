// Turns a list into start times. The moves on the list are in orders.cpp.
#include "local/schedule.hpp"

#include <numeric>
#include <utility>

namespace kcsat::local {

namespace {
constexpr Value kEnd = TrailedLists::kEnd;
constexpr Value kLongest = Value{1} << 42U;  // so that no sum of durations overflows
}  // namespace

Schedule::Schedule(Span numbers, Followers& followers) : followers_(followers) {
    Reader reader(numbers);
    capacities_ = reader.list();
    const auto index = [&] { return optional_index(reader.number()); };
    while (!reader.at_end()) {
        tasks_.push_back({index(), index(), {index(), reader.number()}, index(), index(), index()});
        require(tasks_.back().resource < capacities_.size() &&
                    tasks_.back().follower < followers.count(),
                "a task without a resource or a start");
    }
}

void Schedule::list_read_nodes(std::vector<Index>& read) const {
    for (const Value capacity : capacities_) read.push_back(static_cast<Index>(capacity));
    for (const Task& task : tasks_) {
        for (const Index node : {task.offset.node, task.duration, task.demand, task.guard}) {
            if (node != kNone) read.push_back(node);
        }
    }
}

void Schedule::attach(Graph& graph) {
    graph_ = &graph;
    const Index count = followers_.count();
    std::vector<std::pair<Index, Index>> owners;
    for (const Task& task : tasks_) {
        owners.emplace_back(task.follower, size_of(owners));
        typical_duration_ +=
            static_cast<double>(std::min<Value>(graph.reach(task.duration).high,
                                                graph.reach(followers_[task.follower].node).high)) /
            static_cast<double>(tasks_.size());
    }
    typical_duration_ =
        std::max(1.0, tasks_.empty() ? followers_.typical_lag() : typical_duration_);
    tasks_of_ = {count, owners};
    order_.resize(count);
    std::iota(order_.begin(), order_.end(), 0);
    kept_order_ = order_;
    times_ = faults_ = kept_times_ = std::vector<Value>(count);
    causes_ = kept_causes_ = std::vector<Index>(count, kNone);
    profiles_.resize(capacities_.size());
}

void Schedule::decode() {
    pass(false);
    for (const Value arc : unchecked_arcs_) {
        const Followers::Link& link = followers_.link(arc);
        const auto head = static_cast<Index>(link.head);
        const Value shortfall =
            link.lag + (link.source == kEnd ? 0 : times_[static_cast<Index>(link.source)]) -
            times_[head];
        if (shortfall > 0 || followers_.arc(arc).is_exact)
            faults_[head] = saturated(faults_[head] + magnitude(shortfall));
    }
    for (Index follower = 0; follower < followers_.count(); ++follower) {
        followers_.assign(follower, times_[follower], faults_[follower]);
    }
}

void Schedule::pass(bool backwards) {
    is_backwards_ = backwards;
    stages_.assign(order_.size(), Stage::Waiting);
    std::fill(faults_.begin(), faults_.end(), 0);
    unchecked_arcs_.clear();
    for (Profile& profile : profiles_) profile.clear();
    for (const Index follower : order_) {
        if (stages_[follower] == Stage::Waiting) place_with_predecessors(follower);
    }
    graph_->spend(std::exchange(work_, 0) + 4 * order_.size());
}

// So a list need not respect the arcs: a follower that comes early takes its predecessors along.
void Schedule::place_with_predecessors(Index follower) {
    const TrailedLists& arcs = incoming();
    for (stack_.push_back(follower); !stack_.empty();) {
        const Index top = stack_.back();
        if (stages_[top] != Stage::Waiting) {
            stack_.pop_back();
            if (stages_[top] == Stage::Opened) place(top);
            continue;
        }
        stages_[top] = Stage::Opened;
        for (Value arc = arcs.first(top); arc != kEnd; arc = arcs.next(arc)) {
            const Followers::Link& link = followers_.link(arc);
            const Value tail = tail_of(link);
            if (tail != kEnd && stages_[static_cast<Index>(tail)] == Stage::Waiting &&
                link.lag >= 0 && followers_.rule_of(arc).arc_count == 1) {
                stack_.push_back(static_cast<Index>(tail));
            }
        }
    }
}

void Schedule::place(Index follower) {
    const Span domain = followers_.domain(follower);
    collect_uses(follower);
    Value time = domain[0];
    if (is_backwards_) time = -std::min(domain[domain.size() - 1], horizon_ - length_of(follower));
    causes_[follower] = kNone;
    time = apply_arcs(follower, time);
    // Each obstacle pushes it on, until a whole round of them lets it be.
    const std::size_t obstacles = uses_.size() + 1;
    for (std::size_t at = 0, content = 0; content < obstacles;
         at = at + 1 == obstacles ? 0 : at + 1) {
        const Value before = time;
        if (at < uses_.size()) {
            const Use& use = uses_[at];
            time = profiles_[use.resource].earliest(time + use.offset, use.duration, use.room,
                                                    causes_[follower], work_) -
                   use.offset;
        } else {
            for (const Gap& gap : gaps_) {
                if (gap.after >= time) break;
                if (time >= gap.before) continue;
                time = gap.before;
                causes_[follower] = gap.blocker;
            }
            if (!is_backwards_ && domain.size() > 2 && next_in(domain, time) != time) {
                time = next_in(domain, time);
                content = 0;
                continue;
            }
        }
        content = time == before ? content + 1 : 1;
    }
    for (const Use& use : uses_) {
        Index blocker = kNone;
        // Two tasks of one follower may be in each other's way.
        if (uses_.size() > 1 && &use != uses_.data() && use.resource == (&use - 1)->resource &&
            profiles_[use.resource].earliest(time + use.offset, use.duration, use.room, blocker,
                                             work_) != time + use.offset) {
            ++faults_[follower];
        }
        profiles_[use.resource].add(time + use.offset, use.duration, use.demand, follower);
    }
    work_ += 5 * uses_.size();
    times_[follower] = time;
    stages_[follower] = Stage::Placed;
}

// Returns the earliest time that plain arcs allow, and notes the gaps that choices of arcs leave.
Value Schedule::apply_arcs(Index follower, Value time) {
    const TrailedLists& arcs = incoming();
    gaps_.clear();
    for (Value arc = arcs.first(follower); arc != kEnd; arc = arcs.next(arc)) {
        const Followers::Link& link = followers_.link(arc);
        const Value tail = tail_of(link);
        const bool is_known = tail == kEnd || stages_[static_cast<Index>(tail)] == Stage::Placed;
        const Followers::Rule& rule = followers_.rule_of(arc);
        ++work_;
        if (rule.arc_count == 1 && (!is_known || followers_.arc(arc).is_exact))
            unchecked_arcs_.push_back(arc);
        if (!is_known) continue;
        const Value needed =
            saturated(Wide{link.lag} + (tail == kEnd ? 0 : times_[static_cast<Index>(tail)]));
        if (needed <= time) continue;
        if (rule.arc_count > 1) {
            note_gap(follower, rule, needed);
        } else {
            time = needed;
            causes_[follower] = optional_index(tail);
        }
    }
    const auto passed = [=](const Gap& gap) { return gap.before <= time; };
    gaps_.erase(std::remove_if(gaps_.begin(), gaps_.end(), passed), gaps_.end());
    std::sort(gaps_.begin(), gaps_.end(), [](const Gap& one, const Gap& other) {
        return std::pair{one.after, one.blocker} < std::pair{other.after, other.blocker};
    });
    return time;
}

// A rule is enforced when the last of its followers is placed. It holds from `time` on.
void Schedule::note_gap(Index follower, const Followers::Rule& rule, Value time) {
    Gap gap{-kMaxValue, time, kNone};
    for (Index arc = rule.first_arc; arc < rule.first_arc + rule.arc_count; ++arc) {
        const Followers::Link& link = followers_.link(arc);
        const auto tail = static_cast<Index>(tail_of(link));
        const auto head = static_cast<Index>(head_of(link));
        ++work_;
        for (const Index end : {tail, head}) {
            if (end != follower && stages_[end] != Stage::Placed) return;
        }
        if (tail == follower) {
            gap.after = std::max(gap.after, times_[head] - link.lag);
        } else if (head == follower) {
            gap.before = std::min(gap.before, times_[tail] + link.lag);
            gap.blocker = tail;
        } else if (times_[tail] + link.lag <= times_[head]) {
            return;
        }
    }
    gaps_.push_back(gap);
}

void Schedule::collect_uses(Index follower) {
    uses_.clear();
    for (const Index number : tasks_of_[follower]) {
        const Task& task = tasks_[number];
        const Value duration = graph_->value(task.duration);
        const Value demand = graph_->value(task.demand);
        if (duration <= 0 || demand <= 0) continue;
        const Value room =
            saturated(Wide{graph_->value(static_cast<Index>(capacities_[task.resource]))} - demand);
        const Value offset = followers_.amount(task.offset);
        if (room < 0 || std::max<Wide>(duration, magnitude(offset)) > kLongest ||
            (task.guard != kNone && graph_->value(task.guard) == 0)) {
            ++faults_[follower];
            continue;
        }
        uses_.push_back(
            {task.resource, is_backwards_ ? -offset - duration : offset, duration, demand, room});
    }
}

}  // namespace kcsat::local
