// The moves of a walker: one change, a swap, a move of a group, or a move on the schedule's list.
//
// A chained move goes on where the first change breaks a constraint, with a change that mends it.
// So an item that overfills a bin pushes another one out (an ejection chain; Glover, 1996).
#include "local/walker.hpp"

namespace kcsat::local {

namespace {

constexpr Index kLongestChain = 3;
constexpr Index kPartnerTries = 4;
constexpr Index kLongestSwappedBlock = 6;
constexpr Index kEffortOfProposal = 8;

}  // namespace

bool Walker::try_way(const Way& way) {
    graph_.spend(kEffortOfProposal);
    move_.clear();
    if (way.sort >= Way::Sort::Shift) {
        Index follower = random_.below(followers_.count());
        if (way.sort == Way::Sort::Overtake || random_.below(2) == 0) {
            const Advice advice = graph_.advise(graph_.cost_node(), -1, random_);
            if (advice.x != kNone && followers_.number_of(advice.x) != kNone)
                follower = followers_.number_of(advice.x);
            follower = schedule_.critical_before(follower, random_);
        }
        return try_scheduling(way.sort, follower);
    }
    const std::vector<Index>& pool = pools_[way.pool];
    return propose(pool[random_.below(size_of(pool))], std::nullopt, way) &&
           make_chain(way.is_chained);
}

bool Walker::try_scheduling(Way::Sort sort, Index follower) {
    using Sort = Way::Sort;
    if (sort == Sort::Overtake && !schedule_.overtake_blocker(follower)) return false;
    if (sort == Sort::Justify) schedule_.justify(random_);
    if (sort == Sort::Remode) {
        const Index mode = schedule_.mode_of(follower, random_);
        const Advice advice = mode == kNone ? Advice{} : graph_.advise(mode, 0, random_);
        if (advice.x == kNone || !roles_[advice.x].is_movable ||
            ways_by_pool_[pool_of(advice.x)].empty() ||
            !propose(advice.x, advice.value, ways_by_pool_[pool_of(advice.x)][0])) {
            return false;
        }
    }
    if (sort == Sort::Shift || (sort == Sort::Remode && random_.below(2) == 0))
        schedule_.shift(follower, random_);
    return make(0, false);
}

// A follower cannot be moved, but what holds it up can.
Advice Walker::towards_movable(Advice advice) {
    if (advice.x != kNone && followers_.number_of(advice.x) != kNone && !is_scheduling()) {
        const Index culprit = followers_.culprit(followers_.number_of(advice.x), random_);
        advice = culprit == kNone ? Advice{} : graph_.advise(culprit, 0, random_);
    }
    return advice;
}

bool Walker::try_mending(Index node, bool may_chain) {
    graph_.spend(kEffortOfProposal);
    move_.clear();
    Advice advice = towards_movable(graph_.advise_mending(node, random_));
    if (advice.x != kNone && is_scheduling() && followers_.number_of(advice.x) != kNone) {
        constexpr std::array kSorts{Way::Sort::Shift, Way::Sort::Overtake, Way::Sort::Remode};
        Index follower = followers_.number_of(advice.x);
        if (random_.below(2) == 0) follower = schedule_.critical_before(follower, random_);
        return try_scheduling(kSorts[random_.below(kSorts.size())], follower);
    }
    if (advice.x == kNone || !roles_[advice.x].is_movable) {
        return !ways_.empty() && try_way(ways_[random_.below(size_of(ways_))]);
    }
    const std::vector<Way>& ways = ways_by_pool_[pool_of(advice.x)];
    if (ways.empty()) return false;
    // In a wide domain, the exact step may just move the violation elsewhere.
    if (advice.value && graph_.reach(advice.x).high - graph_.reach(advice.x).low > 1 &&
        random_.below(4) == 0)
        advice.value.reset();
    const Way& way = ways[random_.below(size_of(ways))];
    return propose(advice.x, advice.value, way) &&
           make_chain(may_chain && !is_scheduling() && random_.below(4) == 0);
}

bool Walker::try_again(const Move& move) {
    move_ = move;
    return make(0, false);
}

bool Walker::propose(Index x, std::optional<Value> wish, const Way& way) {
    if (way.sort == Way::Sort::Swap) return propose_swap(x, wish);
    const Value value = wish && choices_.allows(x, *wish) ? *wish : choices_.pick(x, random_);
    if (value == graph_.value(x)) return false;
    const Role& role = roles_[x];
    if (role.group != kNone)
        return groups_[role.group]->propose(role.place, value, way.number, move_);
    move_.push_back({x, value});
    return true;
}

bool Walker::propose_swap(Index x, std::optional<Value> wish) {
    Index y = kNone;
    for (Index tries = 0; tries < kPartnerTries && y == kNone; ++tries) {
        y = graph_.partner_of(x, random_);
        graph_.spend(3);
        const bool suits = y != kNone && roles_[y].is_movable && pool_of(y) == pool_of(x) &&
                           graph_.value(y) != graph_.value(x) &&
                           (!wish || graph_.value(y) == *wish);
        if (!suits) y = kNone;
    }
    if (y == kNone) return false;
    const auto swap = [&](Index one, Index other) {
        move_.insert(move_.end(), {{one, graph_.value(other)}, {other, graph_.value(one)}});
        return choices_.allows(one, graph_.value(other)) &&
               choices_.allows(other, graph_.value(one));
    };
    if (roles_[x].group == kNone) return swap(x, y);
    // Two words exchange a block of letters.
    Group& one = *groups_[roles_[x].group];
    Group& other = *groups_[roles_[y].group];
    const Index length = &one == &other ? 1 : 1 + random_.below(kLongestSwappedBlock);
    for (Index at = 0; at < length; ++at) {
        const Index here = roles_[x].place + at;
        const Index there = roles_[y].place + at;
        if (here >= one.members().size() || there >= other.members().size()) break;
        if (!swap(one.members()[here], other.members()[there])) return false;
    }
    return one.tolerates(move_) && other.tolerates(move_);
}

bool Walker::make_chain(bool is_chained) {
    if (!is_chained && is_separable_ &&
        static_cast<double>(choices_.cost_change(move_)) > around_.most_cost)
        return false;
    if (!make(0, false)) return false;
    for (Index steps = is_chained ? 1 + random_.below(kLongestChain) : 0; steps > 0; --steps) {
        Index broken = kNone;
        Index seen = 0;
        for (const Graph::Touch& each : graph_.touched()) {
            if (graph_.is_worse(each) && random_.below(++seen) == 0) broken = each.node;
        }
        if (broken == kNone) break;
        const Advice advice = towards_movable(graph_.advise_mending(broken, random_));
        if (advice.x == kNone || !roles_[advice.x].is_movable ||
            ways_by_pool_[pool_of(advice.x)].empty())
            continue;
        // A group knows only the values that have been kept.
        const Index group = roles_[advice.x].group;
        const auto is_in_the_way = [&](const Change& change) {
            return change.x == advice.x || (group != kNone && roles_[change.x].group == group);
        };
        if (std::any_of(move_.begin(), move_.end(), is_in_the_way)) continue;
        const std::size_t first_new = move_.size();
        if (!propose(advice.x, advice.value, ways_by_pool_[pool_of(advice.x)][0])) {
            move_.resize(first_new);
        } else if (!make(first_new, false)) {
            return false;
        }
    }
    return true;
}

}  // namespace kcsat::local
