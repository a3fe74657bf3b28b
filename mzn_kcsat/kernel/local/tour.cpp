// Moves that keep successors in one cycle.
//
// Each brings about a wanted arc a -> b, most often to a near neighbour. A segment that begins at b
// or ends at a is moved (Or, 1976), the path between them is reversed (2-opt; Croes, 1958), or two
// segments change places. A segment often runs to the end of its route, so that two routes can
// exchange their tails. Where nodes may be skipped, they are also put in, taken out and replaced.
#include <cmath>

#include "local/groups.hpp"

namespace kcsat::local {

namespace {

class Tour final : public Group {
public:
    Tour(Surroundings& around, Span members, Span numbers)
        : Group(around, members),
          first_(numbers[0]),
          may_skip_(numbers[1] != 0),
          previous_(size()),
          begins_route_(size()) {
        for (std::size_t at = 2; at < numbers.size(); ++at)
            begins_route_.at(static_cast<Index>(numbers[at])) = true;
        has_routes_ = numbers.size() > 2;
        for (Index a = 0; a < size() && is_symmetric_; ++a) {
            for (Index b = 0; b < a && is_symmetric_; ++b) {
                is_symmetric_ = allows(a, b) && allows(b, a) && cost(a, b) == cost(b, a);
            }
        }
    }

    Family family() const override { return Family::Tour; }
    Index way_count() const override { return kWayCount; }

    // From each node to the nearest that has not been visited.
    std::optional<Wide> start(Move& move) override {
        std::vector<Index> left;
        for (Index node = 0; node < size(); ++node) {
            if (may_skip_ && allows(node, node)) {
                link(node, node, move);
            } else {
                left.push_back(node);
            }
        }
        if (left.size() == 1) {
            left.push_back((left[0] + 1) % size());
            move.erase(std::find_if(move.begin(), move.end(), [&](const Change& change) {
                return change.x == members_[left[1]];
            }));
        }
        for (std::size_t at = 0; at < left.size(); ++at) {
            const auto rest = left.begin() + static_cast<std::ptrdiff_t>(at) + 1;
            if (rest != left.end()) {
                std::iter_swap(rest,
                               std::min_element(rest, left.end(), [&](Index one, Index other) {
                                   return cost(left[at], one) < cost(left[at], other);
                               }));
            }
            link(left[at], left[(at + 1) % left.size()], move);
        }
        const bool has_costs = std::any_of(members_.begin(), members_.end(),
                                           [&](Index x) { return around_.choices.is_priced(x); });
        const std::optional<Matching> matching =
            has_costs ? cheapest_matching(around_, members_) : std::nullopt;
        return matching && matching->least_cost ? *matching->least_cost
                                                : least_own_costs(around_, members_);
    }

    bool propose(Index a, Value value, Index way, Move& move) override {
        const auto b = static_cast<Index>(value - first_);
        if (a == b || next(a) == a || next(b) == b) return change_visits(a, b, way, move);
        if (way == kReverse) return reverse(a, b, move);
        if (way == kExchange) return exchange(a, b, move);
        if (way == kMoveEnding) {
            const Index start = far_end(a, false, b);
            return start != kNone && move_segment(start, a, previous_[b], move);
        }
        const Index end = far_end(b, way == kMoveBeginning, a);
        if (end == kNone) return false;
        if (way == kMoveBeginning) return move_segment(b, end, a, move);
        if (previous_[end] == a) return false;
        link(previous_[end], next(b), move);
        link(a, b, move);
        for (Index node = b; node != end; node = previous_[node]) link(node, previous_[node], move);
        link(end, next(a), move);
        return true;
    }

    void on_change(Index place) override { previous_[next(place)] = place; }

private:
    enum Way : std::uint8_t {
        kMoveBeginning,
        kMoveEnding,
        kMoveReversed,
        kReverse,
        kExchange,
        kWayCount
    };
    static constexpr double kLongestSegment = 30;
    static constexpr Index kLongestCostlyReversal = 25;

    Index next(Index node) const { return static_cast<Index>(value_at(node) - first_); }
    bool allows(Index a, Index b) const { return around_.choices.allows(members_[a], first_ + b); }
    Value cost(Index a, Index b) const { return around_.choices.cost(members_[a], first_ + b); }
    void link(Index a, Index b, Move& move) const { move.push_back({members_[a], first_ + b}); }

    // The other end of a segment of random length, which does not hold `avoided`.
    Index far_end(Index node, bool forwards, Index avoided, bool to_route_end = false) {
        Random& random = around_.random;
        to_route_end = to_route_end || (has_routes_ && random.below(6) == 0);
        Index length = 1 + random.below(2) * random.below(3);
        if (to_route_end || random.below(8) == 0) {
            length = static_cast<Index>(
                std::pow(kLongestSegment, to_route_end ? 1.5 : random.fraction()));
        }
        for (; length > 1; --length) {
            const Index further = forwards ? next(node) : previous_[node];
            if (further == avoided || (to_route_end && begins_route_[further])) break;
            node = further;
        }
        return node;
    }

    bool move_segment(Index start, Index end, Index after, Move& move) const {
        if (after == end || after == previous_[start]) return false;
        link(previous_[start], next(end), move);
        link(after, start, move);
        link(end, next(after), move);
        return true;
    }

    bool reverse(Index a, Index b, Move& move) {
        const Index c = next(a);
        const Index d = next(b);
        if (d == a) return false;
        if (is_symmetric_ && static_cast<double>(cost(a, b) + cost(c, d) - cost(a, c) -
                                                 cost(b, d)) > around_.most_cost)
            return false;
        // Either the path from c to b is reversed, or that from d to a, whichever is shorter.
        Index length = 0;
        Index one = c;
        for (Index other = d; one != b && other != a; one = next(one), other = next(other)) {
            if (++length > kLongestCostlyReversal && (has_routes_ || !is_symmetric_)) return false;
        }
        around_.graph.spend(length);
        if (one != b) std::swap(a, b);
        link(a, b, move);
        link(next(a), next(b), move);
        for (Index node = b; node != next(a); node = previous_[node])
            link(node, previous_[node], move);
        return true;
    }

    // The segment after a changes places with one that begins at b.
    bool exchange(Index a, Index b, Move& move) {
        const bool tails = has_routes_ && around_.random.below(2) == 0;
        const Index c = next(a);
        const Index c_end = far_end(c, true, b, tails);
        const Index b_end = far_end(b, true, a, tails);
        if (next(c_end) == b) return move_segment(b, b_end, a, move);
        link(a, b, move);
        link(b_end, next(c_end), move);
        link(previous_[b], c, move);
        link(c_end, next(b_end), move);
        return true;
    }

    bool change_visits(Index a, Index b, Index way, Move& move) {
        const bool has_a = next(a) != a;
        if (a == b) {
            link(a, a, move);
            link(previous_[a], next(a), move);
            return allows(previous_[a], next(a));
        }
        if (!has_a && next(b) == b) {
            for (Index node = 0; node < size(); ++node) {
                if (next(node) != node) return false;
            }
            link(a, b, move);
            link(b, a, move);
            return true;
        }
        // The new node goes into an arc, or takes the place of the node at its far end.
        const Index added = has_a ? b : a;
        Index from = has_a ? a : previous_[b];
        Index to = has_a ? next(a) : b;
        if (const Index dropped = has_a ? to : from; way % 2 == 1 && allows(dropped, dropped)) {
            link(dropped, dropped, move);
            (has_a ? to : from) = has_a ? next(to) : previous_[from];
        }
        link(from, added, move);
        link(added, to, move);
        return true;
    }

    Value first_;
    bool may_skip_;
    bool has_routes_ = false;
    bool is_symmetric_ = true;
    std::vector<Index> previous_;
    std::vector<bool> begins_route_;
};

}  // namespace

std::unique_ptr<Group> make_tour(Surroundings& around, Span members, Span numbers) {
    return std::make_unique<Tour>(around, members, numbers);
}

}  // namespace kcsat::local
