// A lookup in a long array of numbers, on bounds alone, so that no position needs a literal.
//
// With entries [9, 8, 3, 5] and a result of at most 5, the index is at least 3, and then the result
// is at least 3. The extremes of each block of entries are kept, so whole blocks are passed at
// once.
#include "program/record.hpp"

namespace kcsat {

namespace {

constexpr Value kBlock = 256;

class LongLookup final : public Propagator {
public:
    LongLookup(IntVar index, std::vector<Value> entries, IntVar result)
        : Propagator(Priority::Long), index_(index), result_(result), entries_(std::move(entries)) {
        for (std::size_t at = 0; at < entries_.size(); ++at) {
            if (at % kBlock == 0) blocks_.push_back(kNothing);
            include(blocks_.back(), {entries_[at], entries_[at]});
        }
    }

    void subscribe(Network& network) override {
        network.watch_bounds(index_, *this);
        network.watch_bounds(result_, *this);
    }
    bool propagate(State& state) override {
        if (!pass_misfits(state, index_, 1) || !pass_misfits(state, -index_, -1)) return false;
        Range hull = kNothing;
        for (Value at = state.lb(index_); at <= state.ub(index_);) {
            const bool is_block = (at - 1) % kBlock == 0 && at + kBlock - 1 <= state.ub(index_);
            include(hull, extremes_at(at, is_block));
            at += is_block ? kBlock : 1;
            state.spend(1);
        }
        if (hull.low <= state.lb(result_) && state.ub(result_) <= hull.high) return true;
        const Reason reason = Explanation(state).lb(index_).ub(index_).reason();
        return state.raise(result_, hull.low, reason) && state.lower(result_, hull.high, reason);
    }
    bool holds(const Assignment& values) const override {
        const Wide at = values[index_];
        return at >= 1 && at <= entries_.size() &&
               entries_[static_cast<std::size_t>(at - 1)] == values[result_];
    }

private:
    static constexpr Range kNothing{kMaxValue, -kMaxValue};

    static void include(Range& hull, Range part) {
        hull = {std::min(hull.low, part.low), std::max(hull.high, part.high)};
    }
    // Of the entry at a position, or of the block that holds it.
    Range extremes_at(Value position, bool is_block) const {
        const auto at = static_cast<std::size_t>(position - 1);
        return is_block ? blocks_[at / kBlock] : Range{entries_[at], entries_[at]};
    }

    // Raises `side`, which is `sign` times the index, past the entries that the result cannot take.
    bool pass_misfits(State& state, IntVar side, Value sign) const {
        const Range allowed{state.lb(result_), state.ub(result_)};
        const auto misses = [&](Range part) {
            return part.high < allowed.low || part.low > allowed.high;
        };
        Range below = kNothing;
        Range above = kNothing;
        Value bound = state.lb(side);
        while (bound <= state.ub(side)) {
            const Value at = sign * bound;
            const bool is_block =
                at % kBlock == (sign > 0 ? 1 : 0) && misses(extremes_at(at, true));
            const Range part = extremes_at(at, is_block);
            if (!misses(part)) break;
            include(part.high < allowed.low ? below : above, part);
            bound += is_block ? kBlock : 1;
            state.spend(1);
        }
        if (bound == state.lb(side)) return true;
        Explanation why(state);
        why.lb(side);
        if (below.low <= below.high) why.at_least(result_, Wide{below.high} + 1);
        if (above.low <= above.high) why.at_most(result_, Wide{above.low} - 1);
        return state.raise(side, bound, why.reason());
    }

    IntVar index_;
    IntVar result_;
    std::vector<Value> entries_;
    std::vector<Range> blocks_;
};

// result = entries[index], counting from 1.
void read_long_lookup(Record& record) {
    const IntVar index = record.integer();
    const IntVar result = record.integer();
    std::vector<Value> entries = record.numbers().copy();
    const State& state = record.state();
    require(state.lb(index) >= 1 && state.ub(index) <= Value{size_of(entries)},
            "an index can leave its array");
    record.network().post<LongLookup>(index, std::move(entries), result);
}

const RecordKind kLongLookup{"long_lookup", "index result [entries]", read_long_lookup};

}  // namespace
}  // namespace kcsat
