// Moves that keep variables all different.
//
// When x takes the value of y, then y takes that of x, or pushes out a third in its turn. Where the
// array is a sequence, such as the order of jobs, it also helps to reverse or rotate a part of it.
#include "local/groups.hpp"

namespace kcsat::local {

namespace {

class Distinct final : public Group {
public:
    Distinct(Surroundings& around, Span members) : Group(around, members) {
        Value most = -kHuge;
        for (const Index x : members_) {
            least_ = std::min(least_, around.graph.reach(x).low);
            most = std::max(most, around.graph.reach(x).high);
        }
        holders_.assign(static_cast<std::size_t>(most - least_ + 1), kNone);
    }

    Family family() const override { return Family::Distinct; }
    Index way_count() const override { return kWayCount; }

    std::optional<Wide> start(Move& move) override {
        const std::optional<Matching> matching = cheapest_matching(around_, members_);
        if (!matching) return std::nullopt;
        for (Index place = 0; place < size(); ++place)
            move.push_back({members_[place], matching->values[place]});
        return matching->least_cost.value_or(least_own_costs(around_, members_));
    }

    bool propose(Index place, Value value, Index way, Move& move) override {
        const Index other = holder(value);
        if (other == kNone || way == kSwap || way == kChain)
            return push_out(place, value, way == kChain ? kLongestChain : 0, move);
        const Index low = std::min(place, other);
        const Index high = std::max(place, other);
        if (high - low > kLongestSlice && around_.random.below(high - low) > kLongestSlice)
            return false;
        for (Index at = low; at <= high; ++at) {
            Index from = low + high - at;
            if (way == kRotate) from = at == place ? other : place < other ? at - 1 : at + 1;
            if (!around_.choices.allows(members_[at], value_at(from))) return false;
            move.push_back({members_[at], value_at(from)});
        }
        return true;
    }

    void on_change(Index place) override {
        holders_[static_cast<std::size_t>(value_at(place) - least_)] = place;
    }

private:
    enum Way : std::uint8_t { kSwap, kChain, kReverse, kRotate, kWayCount };
    static constexpr Index kLongestChain = 3;
    static constexpr Index kLongestSlice =
        10;  // longer ones cost more, so they are tried less often

    Index holder(Value value) const {
        const Index place = holders_[static_cast<std::size_t>(value - least_)];
        return place != kNone && value_at(place) == value ? place : kNone;
    }

    bool push_out(Index place, Value value, Index most_steps, Move& move) {
        const std::size_t first = move.size();
        const Value freed = value_at(place);
        for (Index steps = most_steps == 0 ? 0 : 1 + around_.random.below(most_steps);; --steps) {
            const auto is_given = [&](const Change& change) { return change.value == value; };
            if (std::any_of(move.begin() + static_cast<std::ptrdiff_t>(first), move.end(),
                            is_given))
                return false;
            move.push_back({members_[place], value});
            place = holder(value);
            if (place == kNone || value == freed) return true;
            if (steps == 0) break;
            value = around_.choices.pick(members_[place], around_.random);
        }
        move.push_back({members_[place], freed});
        return around_.choices.allows(members_[place], freed);
    }

    Value least_ = kHuge;
    std::vector<Index> holders_;  // by value: the last member to take it
};

}  // namespace

std::unique_ptr<Group> make_distinct(Surroundings& around, Span members) {
    return std::make_unique<Distinct>(around, members);
}

}  // namespace kcsat::local
