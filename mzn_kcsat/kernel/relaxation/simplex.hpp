// The dual simplex method in floating point, after Koberstein's thesis (Paderborn, 2005).
//
// The variables are the columns, then the activity (the sum) of each row. Non-basic variables sit
// at a bound, and determine the basic ones; a row whose activity is non-basic is called tight. The
// dual method keeps the cost optimal while basic variables may be out of bounds. Each pivot picks
// one that is (by Devex pricing) to leave the basis, and a non-basic one to enter in its place.
// This suits search: after a bound changes, a few pivots usually mend the last basis.
//
// Here every variable has finite bounds, so any basis is dual feasible once each non-basic variable
// sits at the right end, and no first phase is needed. Nothing that the method says is trusted: it
// only suggests multipliers for rows.
#pragma once

#include "relaxation/inverse.hpp"

namespace kcsat {

class Simplex {
public:
    enum class Outcome : std::uint8_t { Optimal, Infeasible, CutOff, Unfinished, TooLarge };

    // Column 0 is minimised. The others get tiny random costs, which break ties between pivots.
    Simplex(Index column_count, Random& random);

    void add_row(Entries entries, double low, double high);
    void set_bounds(Index column, double low, double high);
    // Stops once column 0 is known to exceed `cutoff`.
    Outcome solve(double cutoff, std::uint64_t work_limit);

    double value(Index column) const { return values_[column]; }
    double activity(Index row) const { return values_[column_count_ + row]; }
    Index last_pivots() const { return last_pivots_; }
    const std::vector<Index>& basic_columns() const { return basic_; }
    const std::vector<Index>& tight_rows() const { return tight_; }
    // Each of these gives multipliers for rows; a positive one applies to the row's lower bound.
    Entries duals() const;          // the sum bounds column 0
    Entries ray() const;            // after Infeasible: the sum cannot hold (a Farkas certificate)
    Entries isolate(Index column);  // the sum has no other basic column (a row of the tableau)
    std::uint64_t take_work() { return std::exchange(work_, 0) + inverse_.take_work(); }

private:
    struct Breakpoint {
        double ratio;
        Index variable;
    };

    bool is_column(Index variable) const { return variable < column_count_; }
    bool is_basic(Index variable) const {
        return is_column(variable) == (places_[variable] != kNone);
    }
    double violation(Index variable) const {
        return std::max(lows_[variable] - values_[variable], values_[variable] - highs_[variable]);
    }
    void suspect(Index variable);
    void rest_at_bound(Index variable);
    void trace_moves();
    void apply_moves(double step);
    void settle();
    Index choose_leaving();
    void express_over_rows(Index leaving);
    void express(Index leaving);
    Index choose_entering(double violation);
    bool pivot(Index leaving, Index entering);
    void exchange(Index leaving, Index entering, double slope);
    void rebuild();
    bool factorise();
    void keep_members(const Scatter<double>& vector, Entries& members) const;

    Index column_count_;
    std::vector<Entries> rows_;
    std::vector<Entries> columns_;
    std::vector<double> costs_;

    // By variable.
    std::vector<double> lows_;
    std::vector<double> highs_;
    std::vector<double> values_;
    std::vector<double> reduced_costs_;
    std::vector<double> weights_;
    std::vector<Index> places_;  // in `basic_` or `tight_`, or kNone
    std::vector<std::uint8_t> is_suspect_;

    std::vector<Index> basic_;
    std::vector<Index> tight_;
    Inverse inverse_;
    std::vector<Index> suspects_;  // every basic variable that is out of bounds, and some more
    Index leaving_ = kNone;
    double direction_ = 1;  // in which the leaving variable must move
    Index pivots_since_rebuild_ = 0;
    Index last_pivots_ = 0;
    std::uint64_t work_ = 0;

    Scatter<double> moves_;        // of non-basic variables, not yet passed on
    Entries basic_moves_;          // what they cause in columns
    Scatter<double> slack_moves_;  // and in rows
    Entries row_slopes_;           // of the leaving variable, by tight row
    Scatter<double> slopes_;       // and by any variable
    Scatter<double> tight_moves_;
    Entries factors_;
    std::vector<Breakpoint> breakpoints_;
};

}  // namespace kcsat
