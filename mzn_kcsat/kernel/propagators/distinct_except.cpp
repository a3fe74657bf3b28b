// alldifferent_except on domains that are too wide for a literal for each value.
//
// Once x is fixed at 7, and 7 is not free, a variable whose bound reaches 7 is moved past it. That
// is weak, but it enforces the constraint, and costs nothing for the width of a domain.
#include <set>

#include "program/record.hpp"

namespace kcsat {
namespace {

class DistinctExcept final : public Propagator {
public:
    DistinctExcept(std::vector<IntVar> variables, std::vector<Value> free_ends)
        : Propagator(Priority::Global),
          variables_(std::move(variables)),
          free_ends_(std::move(free_ends)) {}

    void subscribe(Network& network) override {
        for (const IntVar x : variables_) network.watch_bounds(x, *this);
    }
    bool propagate(State& state) override {
        taken_.clear();
        for (Index at = 0; at < variables_.size(); ++at) {
            const IntVar x = variables_[at];
            if (state.is_fixed(x) && !is_free(state.lb(x))) taken_.emplace_back(state.lb(x), at);
        }
        std::sort(taken_.begin(), taken_.end());
        state.spend(8 * variables_.size());
        for (Index at = 0; at < variables_.size(); ++at) {
            if (!move_past_taken(state, at, 1) || !move_past_taken(state, at, -1)) return false;
        }
        return true;
    }
    bool holds(const Assignment& values) const override {
        std::set<Wide> taken;
        return std::all_of(variables_.begin(), variables_.end(), [&](IntVar x) {
            return is_free(values[x]) || taken.insert(values[x]).second;
        });
    }

private:
    bool is_free(Wide value) const {
        const auto above = std::lower_bound(free_ends_.begin(), free_ends_.end(), value);
        return above != free_ends_.end() &&
               (*above == value || (above - free_ends_.begin()) % 2 == 1);
    }

    // Moves the lower bound if the sign is 1, and the upper bound if it is -1.
    bool move_past_taken(State& state, Index at, Value sign) const {
        const IntVar x = sign > 0 ? variables_[at] : -variables_[at];
        while (true) {
            const Value value = sign * state.lb(x);
            auto owner = std::lower_bound(taken_.begin(), taken_.end(), std::pair{value, Index{0}});
            if (owner != taken_.end() && owner->second == at) ++owner;
            if (owner == taken_.end() || owner->first != value) return true;
            const IntVar other = variables_[owner->second];
            Explanation why(state);
            why.at_least(other, value).at_most(other, value).lb(x);
            if (!state.raise(x, Wide{state.lb(x)} + 1, why.reason())) return false;
        }
    }

    std::vector<IntVar> variables_;
    std::vector<Value> free_ends_;
    std::vector<std::pair<Value, Index>> taken_;  // each value with the place of its variable
};

void read_distinct_except(Record& record) {
    std::vector<IntVar> variables = record.integers();
    record.network().post<DistinctExcept>(std::move(variables), record.numbers().copy());
}

const RecordKind kDistinctExcept{"distinct_except", "[variables] [ends_of_free_ranges]",
                                 read_distinct_except};

}  // namespace
}  // namespace kcsat
