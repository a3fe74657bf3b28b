#include "relaxation/polytope.hpp"

namespace kcsat {

namespace {

constexpr double kLargestSum = 0x1p60;
constexpr int kScalingPasses = 3;

double absolute(Value number) { return std::abs(static_cast<double>(number)); }
double reach_of(Range range) { return std::max({absolute(range.low), absolute(range.high), 1.0}); }

}  // namespace

std::vector<Term> terms_of(const Scatter<Value>& sums) {
    std::vector<Term> terms;
    for (const Index column : sums.used()) {
        if (sums[column] != 0) terms.push_back({column, sums[column]});
    }
    return terms;
}

Polytope::Polytope(const State& state, IntVar cost, const std::vector<LinearRow>& rows,
                   Random& random)
    : state_(state) {
    add_column(Variable::of(cost));
    for (const LinearRow& row : rows) add_constraint(row);
    choose_scales();
    simplex_ = std::make_unique<Simplex>(size_of(columns_), random);
    const auto low = static_cast<double>(state.root_lb(cost));
    const auto high = static_cast<double>(state.root_ub(cost));
    const double margin = 1 + 100 * (high - low) + std::abs(low);
    simplex_->set_bounds(0, scaled_cost(low - margin), scaled_cost(high + margin));
    ranges_.assign(columns_.size(), {1, 0});
    follow_trail();
    for (Row& row : rows_) pass_to_simplex(row);
}

Index Polytope::add_column(Variable variable) {
    std::vector<Index>& columns = column_of_[variable.is_integer ? 1 : 0];
    columns.resize(std::max<std::size_t>(columns.size(), variable.code / 2 + 1), kNone);
    columns_.push_back(variable);
    is_continuous_.push_back(false);
    return columns[variable.code / 2] = size_of(columns_) - 1;
}

void Polytope::make_continuous(IntVar x) {
    const Index column = column_of(Variable::of(x));
    if (column != kNone) is_continuous_[column] = true;
    has_continuous_ = true;
}

bool Polytope::has_continuous_term(Index row) const {
    const std::vector<Term>& terms = rows_[row].terms;
    const auto is_real = [&](const Term& term) { return is_continuous_[term.column]; };
    return has_continuous_ && std::any_of(terms.begin(), terms.end(), is_real);
}

Index Polytope::column_of(Variable variable) const {
    const std::vector<Index>& columns = column_of_[variable.is_integer ? 1 : 0];
    return variable.code / 2 < columns.size() ? columns[variable.code / 2] : kNone;
}

double Polytope::value_of(Lit literal) const {
    const Index column = column_of(Variable::of(literal));
    if (column == kNone) return state_.is_true(literal) ? 1 : 0;
    return columns_[column].code == literal.code ? value(column) : 1 - value(column);
}

double Polytope::excess(const Inequality& inequality) const {
    double total = -static_cast<double>(inequality.bound);
    for (const auto [column, coefficient] : inequality.terms) {
        total += static_cast<double>(coefficient) * value(column);
    }
    return total;
}

Range Polytope::root_range(Variable variable) const {
    if (variable.is_integer) {
        return {state_.root_lb(variable.integer()), state_.root_ub(variable.integer())};
    }
    if (state_.position_of(variable.literal()) > 0) return {0, 1};
    return {variable.lb(state_), variable.ub(state_)};
}

std::optional<Inequality> Polytope::over_columns(const std::vector<WeightedVariable>& terms,
                                                 Value bound) {
    return collect(terms, bound, false);
}

std::optional<Inequality> Polytope::collect(const std::vector<WeightedVariable>& terms, Value bound,
                                            bool may_add_columns) {
    double reach = absolute(bound);
    for (const auto [coefficient, variable] : terms) {
        reach += absolute(coefficient) * reach_of(root_range(variable));
    }
    if (reach > kLargestReach) return std::nullopt;
    sums_.clear();
    for (const auto [coefficient, variable] : terms) {
        if (const Range range = root_range(variable); range.low == range.high) {
            bound -= coefficient * range.low;
            continue;
        }
        Index column = column_of(variable);
        if (column == kNone && !may_add_columns) return std::nullopt;
        if (column == kNone) column = add_column(variable);
        const bool is_negated = columns_[column].code != variable.code;
        sums_.add(column, is_negated ? -coefficient : coefficient);
        if (is_negated && !variable.is_integer) bound -= coefficient;
    }
    return Inequality{terms_of(sums_), bound};
}

// A control that is false adds just enough to the bound to make the row always hold.
void Polytope::add_constraint(const LinearRow& constraint) {
    if (state_.is_false(constraint.control)) return;
    Wide excess = -Wide{constraint.bound};
    for (const auto [coefficient, variable] : constraint.terms) {
        const Range range = root_range(variable);
        if (absolute(coefficient) * reach_of(range) > kLargestReach) return;
        excess += coefficient * (coefficient > 0 ? range.high : range.low);
    }
    if ((excess <= 0 && !constraint.is_equation) || excess > Wide{kMaxValue}) return;
    std::vector<WeightedVariable> terms = constraint.terms;
    if (!state_.is_true(constraint.control)) {
        terms.push_back({static_cast<Value>(-excess), Variable::of(~constraint.control)});
    }
    if (std::optional<Inequality> row = collect(terms, constraint.bound, true)) {
        keep_row(std::move(*row), constraint.is_equation);
    }
}

bool Polytope::keep_row(Inequality inequality, bool is_equation) {
    double reach = absolute(inequality.bound);
    for (const auto [column, coefficient] : inequality.terms) {
        reach += absolute(coefficient) * reach_of(root_range(column));
    }
    if (reach > kLargestReach || inequality.terms.empty()) return false;
    Value least = 0;
    for (const auto [column, coefficient] : inequality.terms) {
        const Range range = root_range(column);
        least += coefficient * (coefficient > 0 ? range.low : range.high);
    }
    const Value low = is_equation ? inequality.bound : std::min(least, inequality.bound);
    rows_.push_back({std::move(inequality.terms), low, inequality.bound, reach, 1, nullptr});
    return true;
}

// Brings the geometric mean of each row's and column's extreme coefficients towards 1.
void Polytope::choose_scales() {
    scales_.assign(columns_.size(), 1);
    for (int pass = 0; pass < kScalingPasses; ++pass) {
        std::vector<double> least(columns_.size(), kLargestSum);
        std::vector<double> greatest(columns_.size(), 0);
        for (const Row& row : rows_) {
            double low = kLargestSum;
            double high = 0;
            for (const auto [column, coefficient] : row.terms) {
                low = std::min(low, absolute(coefficient) * scales_[column]);
                high = std::max(high, absolute(coefficient) * scales_[column]);
            }
            for (const auto [column, coefficient] : row.terms) {
                const double size = absolute(coefficient) / std::sqrt(low * high);
                least[column] = std::min(least[column], size);
                greatest[column] = std::max(greatest[column], size);
            }
        }
        for (Index column = 0; column < columns_.size(); ++column) {
            if (greatest[column] == 0) continue;
            const double scale = 1 / std::sqrt(least[column] * greatest[column]);
            // Booleans keep their size, which the tolerances are made for.
            scales_[column] = std::clamp(scale, 1.0, reach_of(root_range(column)));
        }
    }
}

void Polytope::pass_to_simplex(Row& row) {
    Entries entries;
    double largest = 0;
    for (const auto [column, coefficient] : row.terms) {
        entries.push_back({column, static_cast<double>(coefficient) * scales_[column]});
        largest = std::max(largest, std::abs(entries.back().value));
    }
    row.scale = 1 / largest;
    for (Entry& entry : entries) entry.value *= row.scale;
    simplex_->add_row(std::move(entries), static_cast<double>(row.low) * row.scale,
                      static_cast<double>(row.high) * row.scale);
}

bool Polytope::add_cut(Inequality cut, std::shared_ptr<const Recipe> recipe) {
    if (!keep_row(std::move(cut), false)) return false;
    rows_.back().recipe = std::move(recipe);
    pass_to_simplex(rows_.back());
    return true;
}

void Polytope::follow_trail() {
    for (Index column = 1; column < columns_.size(); ++column) {
        const Range range{columns_[column].lb(state_), columns_[column].ub(state_)};
        if (range.low == ranges_[column].low && range.high == ranges_[column].high) continue;
        if (is_continuous_[column]) continue;
        ranges_[column] = range;
        simplex_->set_bounds(column, static_cast<double>(range.low) / scales_[column],
                             static_cast<double>(range.high) / scales_[column]);
    }
}

Combination Polytope::combine(const Entries& factors, double limit) {
    double reach = 0;
    for (const auto [row, factor] : factors) {
        reach += std::abs(factor) * rows_[row].scale * rows_[row].reach;
    }
    Combination sum;
    if (!std::isnormal(reach) || !std::isnormal(limit / reach)) return sum;
    // Rounding at most doubles a multiple.
    sum.scale = std::exp2(std::floor(std::log2(limit / reach)) - 1);
    sums_.clear();
    for (const auto [row, factor] : factors) {
        const auto multiple = static_cast<Value>(std::round(factor * rows_[row].scale * sum.scale));
        if (multiple == 0) continue;
        sum.multiples.push_back({row, multiple});
        for (const auto [column, coefficient] : rows_[row].terms) {
            sums_.add(column, multiple * coefficient);
        }
    }
    sum.terms = terms_of(sums_);
    return sum;
}

// Each gives way to its least value, which leaves a sum of integers.
void Polytope::replace_continuous_terms(Inequality& inequality) const {
    std::size_t kept = 0;
    for (const Term term : inequality.terms) {
        const Range range = ranges_[term.column];
        if (is_continuous_[term.column]) {
            inequality.bound -= term.coefficient * (term.coefficient > 0 ? range.low : range.high);
        } else {
            inequality.terms[kept++] = term;
        }
    }
    inequality.terms.resize(kept);
}

Inequality Polytope::implied_by(const Entries& factors) {
    Combination sum = combine(factors, kLargestSum);
    Inequality inequality{std::move(sum.terms), 0};
    for (Term& term : inequality.terms) term.coefficient = -term.coefficient;
    for (const auto [row, multiple] : sum.multiples) {
        inequality.bound -= multiple * (multiple > 0 ? rows_[row].low : rows_[row].high);
    }
    if (has_continuous_) replace_continuous_terms(inequality);
    last_multiples_ = std::move(sum.multiples);
    return inequality;
}

}  // namespace kcsat
