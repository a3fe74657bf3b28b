#include "relaxation/aggregation.hpp"

#include <numeric>

namespace kcsat {

namespace {

constexpr std::size_t kMostStarts = 200;
constexpr std::size_t kMostRows = 7;
constexpr std::size_t kLongestRow = 200;
constexpr double kLeastDistance = 0.05;

class Aggregator {
public:
    Aggregator(Polytope& polytope, State& state, Random& random)
        : polytope_(polytope), state_(state), random_(random), uses_(polytope.columns().size()) {
        for (const Index variable : polytope.simplex().tight_rows()) {
            note_uses(variable - size_of(polytope.columns()));
        }
        for (Index at = size_of(starts_); at > 1; --at) {
            std::swap(starts_[at - 1], starts_[random.below(at)]);
        }
        starts_.resize(std::min(starts_.size(), kMostStarts));
    }

    void run(const std::function<void(const Combination&)>& visit) {
        for (const Index start : starts_) {
            const Polytope::Row& row = polytope_.rows()[start];
            sum_ = {{{start, 1}}, row.terms};
            reach_ = row.reach;
            while (sum_.multiples.size() < kMostRows && cancel_a_column()) visit(sum_);
        }
    }

private:
    struct Use {
        Index row;
        Value coefficient;
    };

    // Rounding loses least on what sits at a bound, so the others are the ones to cancel.
    double distance_from_bounds(Index column) const {
        const Range range = polytope_.root_range(column);
        if (range.high - range.low <= 1) return 0;
        const double value = polytope_.value(column);
        return std::min(value - static_cast<double>(range.low),
                        static_cast<double>(range.high) - value);
    }

    void note_uses(Index row) {
        const std::vector<Term>& terms = polytope_.rows()[row].terms;
        const auto is_cost = [](const Term& term) { return term.column == 0; };
        state_.spend(terms.size());
        if (terms.size() > kLongestRow || std::any_of(terms.begin(), terms.end(), is_cost)) return;
        for (const auto [column, coefficient] : terms) {
            if (distance_from_bounds(column) < kLeastDistance) continue;
            uses_[column].push_back({row, coefficient});
            if (starts_.empty() || starts_.back() != row) starts_.push_back(row);
        }
    }

    bool is_in_sum(Index row) const {
        return std::any_of(sum_.multiples.begin(), sum_.multiples.end(),
                           [=](const Term& multiple) { return multiple.column == row; });
    }

    bool cancel_a_column() {
        double best_score = 0;
        Use best{};
        Value cancelled = 0;
        for (const auto [column, coefficient] : sum_.terms) {
            state_.spend(1 + 2 * uses_[column].size());
            for (const Use use : uses_[column]) {
                if (is_in_sum(use.row)) continue;
                const double score = distance_from_bounds(column) * random_.fraction() /
                                     static_cast<double>(polytope_.rows()[use.row].terms.size());
                if (score <= best_score) continue;
                best_score = score;
                best = use;
                cancelled = coefficient;
            }
        }
        if (cancelled == 0) return false;
        const Value common = std::gcd(cancelled, best.coefficient);
        return add(best.coefficient / common, best.row, -cancelled / common);
    }

    // Multiplies the sum, and adds a multiple of a row. False if the numbers would be too large.
    bool add(Value factor, Index number, Value multiple) {
        const Polytope::Row& row = polytope_.rows()[number];
        reach_ = reach_ * std::abs(static_cast<double>(factor)) +
                 row.reach * std::abs(static_cast<double>(multiple));
        if (reach_ > kLargestReach) return false;
        for (Term& earlier : sum_.multiples) earlier.coefficient *= factor;
        sum_.multiples.push_back({number, multiple});
        totals_.clear();
        for (const Term& term : sum_.terms) totals_.add(term.column, factor * term.coefficient);
        for (const Term& term : row.terms) totals_.add(term.column, multiple * term.coefficient);
        sum_.terms = terms_of(totals_);
        return true;
    }

    Polytope& polytope_;
    State& state_;
    Random& random_;
    std::vector<std::vector<Use>> uses_;  // by column
    std::vector<Index> starts_;
    Combination sum_;
    double reach_ = 0;
    Scatter<Value> totals_;
};

}  // namespace

void aggregate_rows(Polytope& polytope, State& state, Random& random,
                    const std::function<void(const Combination&)>& visit) {
    Aggregator(polytope, state, random).run(visit);
}

}  // namespace kcsat
