// The assignment problem: distinct values for some variables, at the least cost.
//
// Variables are added one at a time, each by the cheapest chain "take a value, whose holder takes
// another, ..." that ends at a free value. Prices on the values keep all steps non-negative, so
// Dijkstra's algorithm finds that chain (Jonker and Volgenant, 1987). The result is both a start
// for local search and a bound on the cost.
#include "local/groups.hpp"

namespace kcsat::local {

namespace {

constexpr std::uint64_t kMostWorkWithCosts = 150'000'000;

class Matcher {
public:
    Matcher(const Surroundings& around, const std::vector<Index>& variables, bool with_costs)
        : around_(around),
          variables_(variables),
          with_costs_(with_costs),
          column_of_(variables.size(), kNone) {
        Range all{kHuge, -kHuge};
        for (const Index x : variables) {
            all = {std::min(all.low, around.graph.reach(x).low),
                   std::max(all.high, around.graph.reach(x).high)};
        }
        least_ = all.low;
        row_of_.assign(static_cast<std::size_t>(all.high - all.low + 1), kNone);
        prices_.resize(row_of_.size());
    }

    // Returns false if there is no matching, or the work has run out.
    bool run() {
        const std::uint64_t limit = around_.graph.work() + kMostWorkWithCosts;
        for (Index row = 0; row < variables_.size(); ++row) {
            if (!with_costs_ && take_at_random(row)) continue;
            if (!augment(row) || (with_costs_ && around_.graph.work() > limit)) return false;
        }
        return true;
    }

    Matching result() const {
        Matching found{{}, 0};
        for (Index row = 0; row < variables_.size(); ++row) {
            found.values.push_back(least_ + column_of_[row]);
            *found.least_cost += cost(row, column_of_[row]);
        }
        if (!with_costs_) found.least_cost.reset();
        return found;
    }

private:
    static constexpr Index kRandomTries = 20;

    Wide cost(Index row, Index column) const {
        return with_costs_ ? around_.choices.cost(variables_[row], least_ + column) : 0;
    }

    bool take_at_random(Index row) {
        for (Index tries = 0; tries < kRandomTries; ++tries) {
            const Index column = around_.random.below(size_of(row_of_));
            if (row_of_[column] != kNone ||
                !around_.choices.allows(variables_[row], least_ + column))
                continue;
            row_of_[column] = row;
            column_of_[row] = column;
            return true;
        }
        return false;
    }

    bool augment(Index first_row) {
        constexpr Wide kFar = Wide{1} << 100U;
        const Index width = size_of(row_of_);
        distances_.assign(width, kFar);
        reached_from_.resize(width);
        is_done_.assign(width, 0);
        Index row = first_row;
        Index column = kNone;
        for (Wide base = 0; row != kNone;) {
            const Span ends = around_.graph.formula(variables_[row]).numbers;
            for (std::size_t at = 0; at < ends.size(); at += 2) {
                for (auto next = static_cast<Index>(ends[at] - least_);
                     next <= ends[at + 1] - least_; ++next) {
                    const Wide distance = base + cost(row, next) - prices_[next];
                    if (is_done_[next] != 0 || distance >= distances_[next]) continue;
                    distances_[next] = distance;
                    reached_from_[next] = row;
                }
            }
            column = kNone;
            for (Index next = 0; next < width; ++next) {
                if (is_done_[next] != 0 || distances_[next] == kFar) continue;
                if (column == kNone || distances_[next] < distances_[column] ||
                    (distances_[next] == distances_[column] && row_of_[next] == kNone)) {
                    column = next;
                }
            }
            around_.graph.spend(width / 2);
            if (column == kNone) return false;
            is_done_[column] = 1;
            row = row_of_[column];
            if (row != kNone) base = distances_[column] - cost(row, column) + prices_[column];
        }
        for (Index next = 0; next < width; ++next) {
            if (is_done_[next] != 0) prices_[next] += distances_[next] - distances_[column];
        }
        while (column != kNone) {
            row = row_of_[column] = reached_from_[column];
            std::swap(column, column_of_[row]);
        }
        return true;
    }

    const Surroundings& around_;
    const std::vector<Index>& variables_;
    bool with_costs_;
    Value least_ = 0;
    std::vector<Index> column_of_;
    std::vector<Index> row_of_;
    std::vector<Wide> prices_;
    std::vector<Wide> distances_;
    std::vector<Index> reached_from_;
    std::vector<std::uint8_t> is_done_;
};

}  // namespace

std::optional<Matching> cheapest_matching(const Surroundings& around,
                                          const std::vector<Index>& variables) {
    const auto has_costs = [&](Index x) { return around.choices.is_priced(x); };
    for (const bool with_costs : {true, false}) {
        if (with_costs && std::none_of(variables.begin(), variables.end(), has_costs)) continue;
        Matcher matcher(around, variables, with_costs);
        if (matcher.run()) return matcher.result();
    }
    return std::nullopt;
}

Wide least_own_costs(const Surroundings& around, const std::vector<Index>& variables) {
    Wide total = 0;
    for (const Index x : variables)
        total += around.choices.cost(x, around.choices.cheapest(x, around.random));
    return total;
}

}  // namespace kcsat::local
