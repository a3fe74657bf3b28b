// all_different, by values and by bounds.
//
// By values, at most one variable takes each value. By bounds, k variables that lie within k
// consecutive values use them all up: x and y in 1..2 leave z in 1..3 only 3. Such a range is a
// Hall interval, and the explanation is that each of those variables lies inside it.
#include <map>
#include <set>

#include "program/record.hpp"
#include "propagators/at_most_one.hpp"
#include "propagators/backoff.hpp"

namespace kcsat {

namespace {

constexpr std::size_t kLargePermutation = 500;

// Hall intervals (Puget, AAAI 1998). By rising upper bound, each variable takes the least free
// value from its lower bound on. A run of taken values that ends at the current upper bound is
// full. Bounds consistency alone is enough to enforce the constraint. If something else enforces
// it too, this is `optional` and runs less often while it finds nothing.
class HallIntervals final : public Propagator {
public:
    HallIntervals(const std::vector<IntVar>& variables, bool optional, Lit control)
        : Propagator(Priority::Global), control_(control), optional_(optional) {
        for (const IntVar x : variables) {
            sides_[0].push_back({x, 0, 0});
            sides_[1].push_back({-x, 0, 0});
        }
    }

    void subscribe(Network& network) override {
        for (const Entry& entry : sides_[0]) network.watch_bounds(entry.x, *this);
        if (control_ != kTrue) network.watch(control_, *this);
    }
    bool propagate(State& state) override {
        if (!state.is_true(control_)) return true;
        const auto both = [&] { return sweep(state, sides_[0]) && sweep(state, sides_[1]); };
        return optional_ ? backoff_.run(state, both) : both();
    }
    bool holds(const Assignment& values) const override {
        std::set<Wide> taken;
        for (const Entry& entry : sides_[0]) taken.insert(values[entry.x]);
        return !values[control_] || taken.size() == sides_[0].size();
    }

private:
    struct Entry {
        IntVar x;
        Value low;
        Value high;
    };

    static std::vector<Range>::iterator first_reaching(std::vector<Range>& ranges, Wide value) {
        return std::partition_point(ranges.begin(), ranges.end(),
                                    [=](const Range& range) { return range.high < value; });
    }

    bool sweep(State& state, std::vector<Entry>& entries) {
        for (Entry& entry : entries) entry = {entry.x, state.lb(entry.x), state.ub(entry.x)};
        resort(entries, [](const Entry& entry) { return entry.high; });
        state.spend(8 * entries.size());
        taken_.clear();
        full_.clear();
        for (std::size_t at = 0; at < entries.size(); ++at) {
            Entry& entry = entries[at];
            const auto hall = first_reaching(full_, entry.low);
            if (hall != full_.end() && hall->low <= entry.low) {
                if (!push_past(state, entries, at, *hall)) return false;
                entry.low = hall->high + 1;
            }
            const Range run = take_from(entry.low);
            if (run.high < entry.high) continue;
            while (!full_.empty() && full_.back().low >= run.low) full_.pop_back();
            full_.push_back(run);
        }
        return true;
    }

    // Takes the least free value from `low` on, and returns the run that it is then part of.
    Range take_from(Value low) {
        auto run = first_reaching(taken_, Wide{low} - 1);
        if (run != taken_.end() && run->low <= low) {
            ++run->high;
        } else {
            run = taken_.insert(run, {low, low});
        }
        const auto next = run + 1;
        if (next != taken_.end() && next->low - 1 == run->high) {
            run->high = next->high;
            taken_.erase(next);
        }
        return *run;
    }

    bool push_past(State& state, const std::vector<Entry>& entries, std::size_t pushed,
                   Range hall) const {
        Explanation why(state);
        why.literal(control_);
        for (std::size_t at = 0; at < pushed; ++at) {
            const Entry& inside = entries[at];
            if (inside.low < hall.low || inside.high > hall.high) continue;
            why.at_least(inside.x, hall.low).at_most(inside.x, hall.high);
        }
        state.spend(pushed);
        why.at_least(entries[pushed].x, hall.low);
        return state.raise(entries[pushed].x, Wide{hall.high} + 1, why.reason());
    }

    std::array<std::vector<Entry>, 2> sides_;
    std::vector<Range> taken_;
    std::vector<Range> full_;
    Lit control_;
    bool optional_;
    Backoff backoff_;
};

// A value that one variable takes is removed from the others. Needs small domains.
void post_distinct_values(Network& network, const std::vector<IntVar>& variables) {
    State& state = network.state();
    std::map<Value, std::vector<IntVar>> takers;
    for (const IntVar x : variables) {
        for (const Value value : state.values(x)) takers[value].push_back(x);
    }
    if (takers.size() < variables.size()) return network.mark_refuted();
    const bool is_permutation = takers.size() == variables.size();
    if (is_permutation && variables.size() > kLargePermutation) {
        // Making the literals value by value, as below, would miss the cache each time.
        for (const IntVar x : variables) {
            network.report_effort(variables.size());
            for (const Value value : state.values(x)) state.equals(x, value);
        }
    }
    for (const auto& [value, candidates] : takers) {
        if (candidates.size() == 1 && !is_permutation) continue;
        std::vector<Lit> literals;
        for (const IntVar x : candidates) literals.push_back(state.equals(x, value));
        post_at_most_one(network, literals);
        if (is_permutation) network.add_clause(literals);
    }
}

void read_distinct_values(Record& record) {
    post_distinct_values(record.network(), record.integers());
}

void read_distinct_bounds(Record& record) {
    const bool optional = record.flag();
    record.network().post<HallIntervals>(record.integers(), optional, kTrue);
}

void read_distinct_bounds_if(Record& record) {
    const bool optional = record.flag();
    const Lit control = record.literal();
    record.network().post<HallIntervals>(record.integers(), optional, control);
}

const RecordKind kDistinctValues{"distinct_values", "[variables]", read_distinct_values};
const RecordKind kDistinctBounds{"distinct_bounds", "is_optional [variables]",
                                 read_distinct_bounds};
const RecordKind kDistinctBoundsIf{"distinct_bounds_if", "is_optional control [variables]",
                                   read_distinct_bounds_if};

}  // namespace
}  // namespace kcsat
