// The moves on a schedule's list.
#include <cmath>

#include "local/schedule.hpp"

namespace kcsat::local {

namespace {

constexpr Value kEnd = TrailedLists::kEnd;
constexpr double kLongestShift = 200;
// In typical durations.
constexpr double kLeastNoise = 0.2;
constexpr double kMostNoise = 6;

// Small values are the likeliest, but every order of magnitude gets its turn.
double log_uniform(double low, double high, Random& random) {
    return low * std::pow(high / low, random.fraction());
}

}  // namespace

// How long after its time a follower's tasks go on.
Value Schedule::length_of(Index follower) const {
    Value length = 0;
    for (const Index number : tasks_of_[follower]) {
        const Task& task = tasks_[number];
        if (graph_->value(task.demand) <= 0) continue;
        length = std::max(
            length, saturated(Wide{followers_.amount(task.offset)} + graph_->value(task.duration)));
    }
    return length;
}

void Schedule::sort_by_keys() {
    std::sort(keys_.begin(), keys_.end());
    for (std::size_t at = 0; at < keys_.size(); ++at) order_[at] = keys_[at].second;
    graph_->spend(6 * keys_.size());
    keys_.clear();
}

// The most urgent first: the latest times that the arcs allow, as if resources were no object.
void Schedule::order_by_tails() {
    horizon_ = -kHuge;
    for (const Index follower : order_)
        horizon_ = std::max(horizon_, graph_->reach(followers_[follower].node).high);
    Rows<Index> tasks(followers_.count(), {});
    std::swap(tasks, tasks_of_);
    std::reverse(order_.begin(), order_.end());
    pass(true);
    std::swap(tasks, tasks_of_);
    for (const Index follower : order_) keys_.emplace_back(-times_[follower], follower);
    sort_by_keys();
}

void Schedule::order_by(const std::vector<Value>& times) {
    for (const Index follower : order_)
        keys_.emplace_back(times[followers_[follower].node], follower);
    sort_by_keys();
}

// The kept list is in order of time, so that neighbours in it compete.
void Schedule::keep() {
    kept_times_ = times_;
    kept_causes_ = causes_;
    std::stable_sort(order_.begin(), order_.end(),
                     [&](Index one, Index other) { return times_[one] < times_[other]; });
    kept_order_ = order_;
    graph_->spend(4 * order_.size());
}

void Schedule::shift(Index follower, Random& random) {
    const auto place = std::find(order_.begin(), order_.end(), follower);
    const double longest = std::min(kLongestShift, static_cast<double>(order_.size()));
    const auto distance =
        static_cast<std::ptrdiff_t>(log_uniform(std::min(2.0, longest), longest, random));
    if (random.below(2) == 0) {
        std::rotate(place - std::min(distance, place - order_.begin()), place, place + 1);
    } else {
        std::rotate(place, place + 1, place + std::min(distance + 1, order_.end() - place));
    }
}

// Only a change on the critical path can shorten it (van Laarhoven, Aarts and Lenstra, 1992).
bool Schedule::overtake_blocker(Index follower) {
    const auto blocker = std::find(order_.begin(), order_.end(), kept_causes_[follower]);
    const auto place = std::find(blocker, order_.end(), follower);
    if (place == order_.end()) return false;
    const TrailedLists& arcs = followers_.by_head();
    for (Value arc = arcs.first(follower); arc != kEnd; arc = arcs.next(arc)) {
        if (followers_.link(arc).source == *blocker && followers_.rule_of(arc).arc_count == 1)
            return false;
    }
    std::rotate(blocker, place, place + 1);
    return true;
}

void Schedule::justify(Random& random) {
    const auto size = static_cast<double>(order_.size());
    const double width = log_uniform(std::min(size, 10.0), 2 * size, random);
    const double middle = size * random.fraction();
    const double noise = typical_duration_ * log_uniform(kLeastNoise, kMostNoise, random);
    horizon_ = -kHuge;
    for (std::size_t at = 0; at < order_.size(); ++at) {
        const Index follower = order_[at];
        const Value end = kept_times_[follower] + length_of(follower);
        const bool is_noisy = 2 * std::abs(static_cast<double>(at) - middle) < width;
        keys_.emplace_back((is_noisy ? noise * (random.fraction() - 0.5) : random.fraction()) -
                               static_cast<double>(end),
                           follower);
        horizon_ = std::max(horizon_, end);
    }
    sort_by_keys();
    pass(true);
    for (const Index follower : order_)
        keys_.emplace_back(random.fraction() - static_cast<double>(times_[follower]), follower);
    sort_by_keys();
}

Index Schedule::critical_before(Index follower, Random& random) const {
    Index chosen = follower;
    for (Index seen = 1; (follower = kept_causes_[follower]) != kNone && seen < order_.size();) {
        if (random.below(++seen) == 0) chosen = follower;
    }
    return chosen;
}

Index Schedule::mode_of(Index follower, Random& random) const {
    Index chosen = kNone;
    Index seen = 0;
    const auto offer = [&](Index node) {
        if (node == kNone || graph_->reach(node).low == graph_->reach(node).high) return;
        if (random.below(++seen) == 0) chosen = node;
    };
    for (const Index number : tasks_of_[follower]) {
        offer(tasks_[number].duration);
        offer(tasks_[number].demand);
    }
    const TrailedLists& arcs = followers_.by_head();
    for (Value arc = seen > 0 ? kEnd : arcs.first(follower); arc != kEnd; arc = arcs.next(arc)) {
        for (const Value guard : followers_.rule_of(arc).guards) offer(static_cast<Index>(guard));
        offer(followers_.arc(arc).head.index);
        offer(followers_.arc(arc).lag.node);
    }
    return chosen;
}

}  // namespace kcsat::local
