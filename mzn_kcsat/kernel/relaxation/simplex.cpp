#include "relaxation/simplex.hpp"

namespace kcsat {

namespace {

constexpr double kFeasibility = 1e-6;
constexpr double kOptimality = 1e-9;
constexpr double kSmallestPivot = 1e-7;
constexpr double kPerturbation = 1e-6;
constexpr double kHeaviestWeight = 1e8;
constexpr Index kPivotsBetweenRebuilds = 2000;
constexpr double kNegligible = 1e-11;

}  // namespace

Simplex::Simplex(Index column_count, Random& random)
    : column_count_(column_count),
      columns_(column_count),
      lows_(column_count),
      highs_(column_count),
      values_(column_count),
      weights_(column_count, 1),
      places_(column_count, kNone),
      is_suspect_(column_count) {
    costs_.push_back(1);
    while (costs_.size() < column_count) costs_.push_back(kPerturbation * (1 + random.fraction()));
    reduced_costs_ = costs_;
}

void Simplex::add_row(Entries entries, double low, double high) {
    const Index variable = size_of(values_);
    double activity = 0;
    settle();
    for (const auto [column, coefficient] : entries) {
        activity += coefficient * values_[column];
        columns_[column].push_back({variable, coefficient});
    }
    rows_.push_back(std::move(entries));
    lows_.push_back(low);
    highs_.push_back(high);
    values_.push_back(activity);
    reduced_costs_.push_back(0);
    weights_.push_back(1);
    places_.push_back(kNone);
    is_suspect_.push_back(0);
    suspect(variable);
}

void Simplex::set_bounds(Index column, double low, double high) {
    lows_[column] = low;
    highs_[column] = high;
    is_basic(column) ? suspect(column) : rest_at_bound(column);
}

void Simplex::suspect(Index variable) {
    if (is_suspect_[variable] != 0 || violation(variable) <= kFeasibility) return;
    is_suspect_[variable] = 1;
    suspects_.push_back(variable);
}

void Simplex::rest_at_bound(Index variable) {
    const double cost = reduced_costs_[variable];
    const double value = values_[variable];
    const bool is_high = std::abs(cost) > kOptimality
                             ? cost < 0
                             : highs_[variable] - value < value - lows_[variable];
    const double target = is_high ? highs_[variable] : lows_[variable];
    if (target != value) moves_.add(variable, target - value);
    values_[variable] = target;
}

// Works out how far the basic variables move when the non-basic ones move by `moves_`, which it
// clears. Textbooks call this FTRAN.
void Simplex::trace_moves() {
    slack_moves_.clear();
    tight_moves_.clear();
    for (const Index variable : moves_.used()) {
        const double move = moves_[variable];
        if (!is_column(variable)) {
            tight_moves_.add(variable, move);
            continue;
        }
        work_ += columns_[variable].size();
        for (const auto [row, coefficient] : columns_[variable]) {
            if (places_[row] == kNone) {
                slack_moves_.add(row, coefficient * move);
            } else {
                tight_moves_.add(row, -coefficient * move);
            }
        }
    }
    moves_.clear();
    factors_.clear();
    for (const Index row : tight_moves_.used()) factors_.push_back({row, tight_moves_[row]});
    keep_members(inverse_.combine_columns(factors_), basic_moves_);
    for (const auto [column, move] : basic_moves_) {
        work_ += 1 + columns_[column].size() / 2;
        for (const auto [row, coefficient] : columns_[column]) {
            if (places_[row] == kNone) slack_moves_.add(row, coefficient * move);
        }
    }
}

void Simplex::apply_moves(double step) {
    for (const auto [column, move] : basic_moves_) {
        values_[column] += step * move;
        suspect(column);
    }
    for (const Index row : slack_moves_.used()) {
        values_[row] += step * slack_moves_[row];
        suspect(row);
    }
    work_ += slack_moves_.used().size();
}

void Simplex::settle() {
    if (moves_.used().empty()) return;
    trace_moves();
    apply_moves(1);
}

// Pricing: the basic variable that is furthest out of bounds, relative to its Devex weight.
Index Simplex::choose_leaving() {
    Index best = kNone;
    double best_score = 0;
    std::size_t kept = 0;
    for (const Index variable : suspects_) {
        const double amount = violation(variable);
        if (amount <= kFeasibility) {
            is_suspect_[variable] = 0;
            continue;
        }
        suspects_[kept++] = variable;
        if (const double score = amount * amount / weights_[variable]; score > best_score) {
            best = variable;
            best_score = score;
        }
    }
    work_ += suspects_.size() / 2;
    suspects_.resize(kept);
    return best;
}

void Simplex::express_over_rows(Index leaving) {
    factors_.clear();
    if (is_column(leaving)) {
        factors_.push_back({leaving, 1});
    } else {
        for (const auto [column, coefficient] : rows_[leaving - column_count_]) {
            if (places_[column] != kNone) factors_.push_back({column, coefficient});
        }
    }
    keep_members(inverse_.combine_rows(factors_), row_slopes_);
}

// The pivot row: `slopes_` says how far the leaving variable moves for a unit move of each
// non-basic one. Its entries for basic columns are to be ignored.
void Simplex::express(Index leaving) {
    express_over_rows(leaving);
    slopes_.clear();
    if (!is_column(leaving)) {
        for (const auto [column, coefficient] : rows_[leaving - column_count_]) {
            slopes_.add(column, coefficient);
        }
    }
    for (const auto [tight, slope] : row_slopes_) {
        const Entries& row = rows_[tight - column_count_];
        slopes_.add(tight, slope);
        for (const auto [column, coefficient] : row) slopes_.add(column, -slope * coefficient);
        work_ += 1 + row.size() / 3;
    }
}

// The ratio test with bound flipping. Candidates come in order of cost per unit of repair. One that
// cannot mend the remaining violation even by crossing its whole range is passed over, and `pivot`
// flips it to its other bound.
Index Simplex::choose_entering(double violation) {
    breakpoints_.clear();
    for (const Index variable : slopes_.used()) {
        if (is_basic(variable) || lows_[variable] == highs_[variable]) continue;
        const double side = values_[variable] == lows_[variable] ? 1 : -1;
        const double slope = side * direction_ * slopes_[variable];
        if (slope < kSmallestPivot) continue;
        breakpoints_.push_back({std::max(0.0, side * reduced_costs_[variable]) / slope, variable});
    }
    work_ += 2 * slopes_.used().size();
    const auto later = [](const Breakpoint& one, const Breakpoint& other) {
        return std::pair(one.ratio, one.variable) > std::pair(other.ratio, other.variable);
    };
    std::make_heap(breakpoints_.begin(), breakpoints_.end(), later);
    Index entering = kNone;
    double steepest = 0;
    double last_ratio = std::numeric_limits<double>::infinity();
    for (auto end = breakpoints_.end(); end != breakpoints_.begin(); --end) {
        const auto [ratio, variable] = breakpoints_.front();
        if (ratio > last_ratio) break;
        std::pop_heap(breakpoints_.begin(), end, later);
        work_ += 3;
        const double slope = std::abs(slopes_[variable]);
        violation -= slope * (highs_[variable] - lows_[variable]);
        if (violation > kFeasibility) continue;
        // Among near ties, the steepest is the safest pivot (Harris, 1973).
        last_ratio = std::min(last_ratio, ratio + kOptimality / slope);
        if (slope > steepest) {
            steepest = slope;
            entering = variable;
        }
    }
    return entering;
}

// Returns false, having changed no basis, if rounding errors have grown too large.
bool Simplex::pivot(Index leaving, Index entering) {
    const double slope = slopes_[entering];
    const double price = reduced_costs_[entering] / slope;
    for (const Index variable : slopes_.used()) {
        if (is_basic(variable)) continue;
        reduced_costs_[variable] -= price * slopes_[variable];
        if (variable != entering) rest_at_bound(variable);
    }
    reduced_costs_[entering] = 0;
    reduced_costs_[leaving] = price;
    settle();

    moves_.add(entering, 1);
    trace_moves();
    const double unit = weights_[leaving] / (slope * slope);
    const auto weigh = [&](Index variable, double move) {
        weights_[variable] = std::max(weights_[variable], move * move * unit);
    };
    double traced = slack_moves_[leaving];
    for (const auto [column, move] : basic_moves_) {
        if (column == leaving) traced = move;
        weigh(column, move);
    }
    for (const Index row : slack_moves_.used()) weigh(row, slack_moves_[row]);
    if (!(std::abs(traced - slope) <= 1e-5 * std::abs(slope) + 1e-9)) return false;
    weights_[entering] = std::max(1.0, unit);
    if (unit > kHeaviestWeight) std::fill(weights_.begin(), weights_.end(), 1.0);

    const double target = direction_ > 0 ? lows_[leaving] : highs_[leaving];
    const double step = (target - values_[leaving]) / slope;
    apply_moves(step);
    values_[leaving] = target;
    values_[entering] += step;
    suspect(entering);
    exchange(leaving, entering, slope);
    return true;
}

// Needs `row_slopes_` of the leaving variable and `basic_moves_` of the entering one.
void Simplex::exchange(Index leaving, Index entering, double slope) {
    if (is_column(entering)) {
        places_[entering] = size_of(basic_);
        basic_.push_back(entering);
        basic_moves_.push_back({entering, 1});
    }
    if (!is_column(leaving)) {
        places_[leaving] = size_of(tight_);
        tight_.push_back(leaving);
        row_slopes_.push_back({leaving, -1});
    }
    inverse_.add_product(basic_moves_, row_slopes_, -1 / slope);
    const auto remove = [&](std::vector<Index>& list, Index variable) {
        const Index place = places_[variable];
        list[place] = list.back();
        places_[list[place]] = place;
        places_[variable] = kNone;
        list.pop_back();
    };
    if (is_column(leaving)) remove(basic_, leaving);
    if (!is_column(entering)) remove(tight_, entering);
}

// Returns false if a singular part of the basis had to be dropped.
bool Simplex::factorise() {
    std::vector<Entries> matrix(tight_.size());
    for (Index place = 0; place < basic_.size(); ++place) {
        for (const auto [row, coefficient] : columns_[basic_[place]]) {
            if (places_[row] != kNone) matrix[places_[row]].push_back({place, coefficient});
        }
        work_ += columns_[basic_[place]].size() / 2;
    }
    for (const Index row : tight_) places_[row] = kNone;
    for (const Index column : basic_) places_[column] = kNone;
    const std::size_t size = tight_.size();
    inverse_.factorise(std::move(matrix), tight_, basic_);
    for (Index place = 0; place < basic_.size(); ++place) {
        places_[basic_[place]] = places_[tight_[place]] = place;
    }
    return basic_.size() == size;
}

// Copies the entries of basic columns and tight rows, except those so small that they are noise.
void Simplex::keep_members(const Scatter<double>& vector, Entries& members) const {
    members.clear();
    for (const Index variable : vector.used()) {
        if (std::abs(vector[variable]) > kNegligible && places_[variable] != kNone) {
            members.push_back({variable, vector[variable]});
        }
    }
}

// Computes everything again from the choice of basis, less any part of it that is singular.
void Simplex::rebuild() {
    pivots_since_rebuild_ = 0;
    moves_.clear();
    factorise();

    factors_.clear();
    for (const Index column : basic_) factors_.push_back({column, costs_[column]});
    keep_members(inverse_.combine_rows(factors_), row_slopes_);
    reduced_costs_ = costs_;
    reduced_costs_.resize(values_.size());
    for (const auto [tight, dual] : row_slopes_) {
        reduced_costs_[tight] = dual;
        for (const auto [column, coefficient] : rows_[tight - column_count_]) {
            reduced_costs_[column] -= dual * coefficient;
        }
    }
    for (Index variable = 0; variable < values_.size(); ++variable) {
        if (!is_basic(variable)) rest_at_bound(variable);
    }
    moves_.clear();
    for (Index variable = 0; variable < values_.size(); ++variable) {
        if (is_basic(variable)) {
            values_[variable] = reduced_costs_[variable] = 0;
        } else if (values_[variable] != 0) {
            moves_.add(variable, values_[variable]);
        }
    }
    settle();
    for (Index variable = 0; variable < values_.size(); ++variable) suspect(variable);
    work_ += 4 * values_.size();
}

Simplex::Outcome Simplex::solve(double cutoff, std::uint64_t work_limit) {
    for (last_pivots_ = 0;; ++last_pivots_, work_ += 20 + inverse_.take_work()) {
        const bool is_worn = pivots_since_rebuild_ > kPivotsBetweenRebuilds;
        if (is_worn || (inverse_.is_stale() && !factorise())) rebuild();
        if (inverse_.is_too_dense()) return Outcome::TooLarge;
        settle();
        if (values_[0] > cutoff) return Outcome::CutOff;
        leaving_ = choose_leaving();
        if (leaving_ == kNone) return Outcome::Optimal;
        if (work_ > work_limit) return Outcome::Unfinished;
        direction_ = values_[leaving_] < lows_[leaving_] ? 1 : -1;
        express(leaving_);
        const Index entering = choose_entering(violation(leaving_));
        if (entering == kNone) return Outcome::Infeasible;
        ++pivots_since_rebuild_;
        if (pivot(leaving_, entering)) continue;
        if (pivots_since_rebuild_ == 1) {  // the basis itself is at fault
            for (const Index column : std::exchange(basic_, {})) places_[column] = kNone;
        }
        rebuild();
    }
}

Entries Simplex::duals() const {
    Entries factors;
    for (const Index row : tight_) {
        const double dual = reduced_costs_[row];
        if (std::abs(dual) > kOptimality) factors.push_back({row - column_count_, dual});
    }
    return factors;
}

Entries Simplex::ray() const {
    Entries factors;
    if (!is_column(leaving_)) factors.push_back({leaving_ - column_count_, direction_});
    for (const auto [tight, slope] : row_slopes_) {
        factors.push_back({tight - column_count_, -direction_ * slope});
    }
    return factors;
}

Entries Simplex::isolate(Index column) {
    express_over_rows(column);
    Entries factors;
    for (const auto [tight, slope] : row_slopes_) factors.push_back({tight - column_count_, slope});
    return factors;
}

}  // namespace kcsat
