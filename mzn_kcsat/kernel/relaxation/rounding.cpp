// Mixed-integer rounding cuts (Marchand and Wolsey, Operations Research 2001).
//
// Divide a row by some number and round it, which is valid because its variables are integers. At
// its simplest, 2x + 2y <= 3 becomes x + y <= 1, which cuts off x = y = 0.75. Each variable is
// first measured from its nearer bound, so that none is negative.
//
// We round single rows, short sums of rows, and rows of the simplex tableau, which gives Gomory's
// cuts. Of those found, the deepest that are not nearly parallel are added. Floating point only
// chooses what to round; the rounding is exact.
#include "relaxation/aggregation.hpp"
#include "relaxation/cuts.hpp"

namespace kcsat {

namespace {

constexpr double kLeastEfficacy = 1e-3;
constexpr double kLeastFraction = 0.02;
constexpr double kMostParallel = 0.8;
constexpr double kLargestSum = 0x1p56;
constexpr double kLargestCut = 0x1p44;
constexpr Value kFinest = 600;  // a cut's coefficients come in steps of one part in this many
constexpr std::size_t kMostTableauRows = 100;
constexpr std::size_t kMostDivisors = 4;
constexpr std::size_t kMostCuts = 40;

class Rounder {
public:
    Rounder(Polytope& polytope, State& state) : polytope_(polytope), state_(state) {}

    void try_row(Index number) {
        const Polytope::Row& row = polytope_.rows()[number];
        for (const Value sign : {1, -1}) {
            if (sign < 0 && row.low != row.high) break;
            begin(sign * row.high);
            dropped_.push_back({number, true, -sign, row.high, 1, 0});
            for (const auto [column, coefficient] : row.terms) shift(column, sign * coefficient);
            round_by_coefficients();
        }
    }

    void try_sum(const Combination& sum) {
        for (const Value sign : {1, -1}) {
            begin_with(sum, sign);
            round_by_coefficients();
        }
    }

    void try_tableau_row(Index basic) {
        Entries factors = polytope_.simplex().isolate(basic);
        for (Entry& factor : factors) factor.value *= polytope_.column_scale(basic);
        const Combination sum = polytope_.combine(factors, kLargestSum);
        if (sum.scale < 0x1p12 || sum.scale > kLargestSum) return;
        begin_with(sum, 1);
        round(static_cast<Value>(sum.scale));
    }

    Index add_best() {
        std::stable_sort(found_.begin(), found_.end(),
                         [](const Cut& one, const Cut& other) { return one.score > other.score; });
        std::vector<const Cut*> chosen;
        for (const Cut& cut : found_) {
            sums_.clear();
            for (const Term& term : cut.inequality.terms) sums_.add(term.column, term.coefficient);
            const auto is_alike = [&](const Cut* other) {
                double product = 0;
                state_.spend(other->inequality.terms.size());
                for (const auto [column, coefficient] : other->inequality.terms) {
                    product += weighed(column, coefficient) * weighed(column, sums_[column]);
                }
                return product > kMostParallel * cut.norm * other->norm;
            };
            if (std::any_of(chosen.begin(), chosen.end(), is_alike)) continue;
            if (polytope_.add_cut(cut.inequality, cut.recipe)) chosen.push_back(&cut);
            if (chosen.size() == kMostCuts) break;
        }
        return size_of(chosen);
    }

private:
    // A column or a row's activity, measured from its nearer bound so that it is never negative.
    struct Shifted {
        Index number;
        bool is_row;
        Value sign;
        Value origin;
        Value coefficient;
        double distance;
        bool is_continuous;
    };
    struct Cut {
        Inequality inequality;
        double norm;
        double score;
        std::shared_ptr<const Recipe> recipe;
    };

    double weighed(Index column, Value coefficient) const {
        return static_cast<double>(coefficient) * polytope_.column_scale(column);
    }
    void begin(Value bound) {
        shifted_.clear();
        dropped_.clear();
        bound_ = bound;
    }
    // The sum of the rows' terms, less their activities, is zero.
    void begin_with(const Combination& sum, Value sign) {
        begin(0);
        for (const auto [column, coefficient] : sum.terms) shift(column, sign * coefficient);
        for (const auto [number, multiple] : sum.multiples) {
            const Polytope::Row& row = polytope_.rows()[number];
            state_.spend(row.terms.size());
            shift(number, true, -sign * multiple, {row.low, row.high}, polytope_.activity(number));
        }
    }
    void shift(Index column, Value coefficient) {
        shift(column, false, coefficient, polytope_.root_range(column), polytope_.value(column));
    }
    void shift(Index number, bool is_row, Value coefficient, Range range, double value) {
        const double above = value - static_cast<double>(range.low);
        const double below = static_cast<double>(range.high) - value;
        const Value sign = above <= below ? 1 : -1;
        const Value origin = sign > 0 ? range.low : range.high;
        bound_ -= coefficient * origin;
        if (range.low == range.high) {
            const Value side = coefficient < 0 ? -1 : 1;
            if (is_row) dropped_.push_back({number, true, side, origin, side * coefficient, 0});
            return;
        }
        const bool is_continuous =
            is_row ? polytope_.has_continuous_term(number) : polytope_.is_continuous(number);
        shifted_.push_back({number, is_row, sign, origin, sign * coefficient,
                            std::min(above, below), is_continuous});
    }

    void round_by_coefficients() {
        std::vector<Value> divisors;
        for (const Shifted& term : shifted_) {
            const auto size = static_cast<Value>(magnitude(term.coefficient));
            if (!term.is_continuous && term.distance > kLeastFraction && size > 1 &&
                divisors.size() < kMostDivisors &&
                std::find(divisors.begin(), divisors.end(), size) == divisors.end()) {
                divisors.push_back(size);
            }
        }
        for (const Value divisor : divisors) round(divisor);
    }

    void round(Value divisor) {
        const Value quotient = floor_divide(bound_, divisor);
        const Value remainder = bound_ - quotient * divisor;
        const double fraction = static_cast<double>(remainder) / static_cast<double>(divisor);
        if (fraction < kLeastFraction || fraction > 1 - kLeastFraction) return;
        const Value steps = std::min(kFinest, divisor - remainder);
        // Coefficients may be rounded down, since no shifted variable is negative.
        const auto rounded = [&](const Shifted& term) -> Wide {
            const Value coefficient = term.coefficient;
            if (term.is_continuous) {
                return floor_divide<Wide>(Wide{std::min<Value>(0, coefficient)} * steps,
                                          divisor - remainder);
            }
            const Value whole = floor_divide(coefficient, divisor);
            const Value part = std::max<Value>(0, coefficient - whole * divisor - remainder);
            return Wide{whole} * steps + Wide{part} * steps / (divisor - remainder);
        };
        Wide bound = Wide{quotient} * steps;
        double excess = -static_cast<double>(bound);
        for (const Shifted& term : shifted_) {
            if (term.distance != 0) {
                excess += static_cast<double>(rounded(term)) * term.distance;
            }
        }
        state_.spend(2 * shifted_.size());
        if (excess < kLeastEfficacy * static_cast<double>(steps)) return;

        sums_.clear();
        double reach = std::abs(static_cast<double>(bound));
        for (const Shifted& term : shifted_) {
            const Wide wide = rounded(term) * term.sign;
            reach += std::abs(static_cast<double>(wide)) *
                     (term.is_row ? polytope_.rows()[term.number].reach
                                  : 1 + std::abs(static_cast<double>(term.origin)));
            if (reach > kLargestCut) return;
            const auto coefficient = static_cast<Value>(wide);
            if (coefficient == 0) continue;
            bound += wide * term.origin;
            if (!term.is_row) {
                sums_.add(term.number, coefficient);
                continue;
            }
            for (const auto [column, weight] : polytope_.rows()[term.number].terms) {
                sums_.add(column, coefficient * weight);
            }
        }
        state_.spend(8 * shifted_.size() + 2 * sums_.used().size());
        if (!keep(static_cast<Value>(bound)) || !polytope_.keeps_recipes()) return;
        Recipe recipe{{}, dropped_, divisor, steps, bound_};
        for (const Shifted& term : shifted_) {
            recipe.slacks.push_back({term.number, term.is_row, term.sign, term.origin,
                                     term.coefficient, static_cast<Value>(rounded(term))});
        }
        found_.back().recipe = std::make_shared<const Recipe>(std::move(recipe));
    }

    bool keep(Value bound) {
        Cut cut{{{}, bound}, 0, 0, nullptr};
        for (const Index column : sums_.used()) {
            if (sums_[column] == 0) continue;
            // No cut may mention the cost, whose bounds in the simplex are looser than its own.
            if (column == 0) return false;
            cut.inequality.terms.push_back({column, sums_[column]});
            cut.norm += std::pow(weighed(column, sums_[column]), 2);
        }
        const std::size_t length = cut.inequality.terms.size();
        if (length == 0 || length > 100 + polytope_.columns().size() / 4) return false;
        cut.norm = std::sqrt(cut.norm);
        const double efficacy = polytope_.excess(cut.inequality) / cut.norm;
        cut.score = efficacy / std::sqrt(std::sqrt(static_cast<double>(length)));
        if (efficacy > kLeastEfficacy) found_.push_back(std::move(cut));
        return efficacy > kLeastEfficacy;
    }

    Polytope& polytope_;
    State& state_;
    std::vector<Shifted> shifted_;
    std::vector<Recipe::Slack> dropped_;  // slacks of rows that the cut leaves out
    Value bound_ = 0;
    Scatter<Value> sums_;
    std::vector<Cut> found_;
};

}  // namespace

Index add_rounding_cuts(Polytope& polytope, State& state, Random& random) {
    Rounder rounder(polytope, state);
    const Simplex& simplex = polytope.simplex();
    for (const Index row : simplex.tight_rows()) rounder.try_row(row - size_of(polytope.columns()));
    aggregate_rows(polytope, state, random, [&](const Combination& sum) { rounder.try_sum(sum); });
    std::vector<std::pair<double, Index>> fractional;
    for (const Index column : simplex.basic_columns()) {
        const double value = polytope.value(column);
        const double fraction = std::abs(value - std::round(value));
        if (column != 0 && !polytope.is_continuous(column) && fraction > kLeastFraction)
            fractional.emplace_back(-fraction, column);
    }
    std::sort(fractional.begin(), fractional.end());
    fractional.resize(std::min(fractional.size(), kMostTableauRows));
    for (const auto& [fraction, column] : fractional) rounder.try_tableau_row(column);
    return rounder.add_best();
}

}  // namespace kcsat
