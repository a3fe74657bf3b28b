// The rows of a linear relaxation, kept twice: in exact integers, from which all inferences are
// made, and scaled in floating point for the simplex.
//
// A column is a variable of the model. A conditional constraint becomes a row by the big-M method:
// for x in 0..10, b -> x <= 3 is x <= 3 + 7 (1 - b).
//
// A continuous column is an integer that only lends its first bounds to a real number. It is never
// split, tightened or rounded.
#pragma once

#include <array>
#include <memory>

#include "core/variable.hpp"
#include "relaxation/simplex.hpp"

namespace kcsat {

struct WeightedVariable {
    Value coefficient;
    Variable variable;
};

// control -> sum <= bound. An equation has no control.
struct LinearRow {
    Lit control;
    std::vector<WeightedVariable> terms;
    Value bound;
    bool is_equation;
};

struct Term {
    Index column;
    Value coefficient;
};

// The most that the sums in a row may reach, so that floating point holds them exactly.
constexpr double kLargestReach = 0x1p46;

// The sums by column, without those that came to zero.
std::vector<Term> terms_of(const Scatter<Value>& sums);

// sum <= bound, in every solution that is still wanted.
struct Inequality {
    std::vector<Term> terms;
    Value bound = 0;
};

// Whole multiples of rows, and the sum of their terms.
struct Combination {
    std::vector<Term> multiples;  // by row
    std::vector<Term> terms;
    double scale = 0;  // the multiple that a factor of 1 became
};

// How a cut follows, for a certificate: as a sum of rows, or else by rounding.
struct Recipe {
    // How far a column or a row's activity is from one of its bounds: sign * (value - origin).
    struct Slack {
        Index number;
        bool is_row;
        Value sign;
        Value origin;
        Value coefficient;
        Value rounded;
    };
    std::vector<std::pair<std::vector<WeightedVariable>, Value>> addends;  // with upper bounds
    std::vector<Slack> slacks;
    Value divisor = 0;
    Value scale = 0;
    Value bound = 0;  // on the sum of the slacks, before rounding
};

class Polytope {
public:
    struct Row {
        std::vector<Term> terms;
        Value low;  // a side that the constraint leaves open has the bound that the columns give
        Value high;
        double reach;  // bounds the magnitude of every partial sum of its terms
        double scale;
        std::shared_ptr<const Recipe> recipe;
    };

    // Column 0 is the cost. Rows with numbers too large for floating point are left out.
    Polytope(const State& state, IntVar cost, const std::vector<LinearRow>& rows, Random& random);

    // Before any row is added up or rounded.
    void make_continuous(IntVar x);
    bool is_continuous(Index column) const { return is_continuous_[column]; }
    bool has_continuous_term(Index row) const;

    Simplex& simplex() { return *simplex_; }
    const std::vector<Variable>& columns() const { return columns_; }
    const std::vector<Row>& rows() const { return rows_; }
    double value(Index column) const { return simplex_->value(column) * scales_[column]; }
    // Also for a literal that is fixed, or whose negation is the column.
    double value_of(Lit literal) const;
    // By how much the present point breaks an inequality.
    double excess(const Inequality& inequality) const;
    double activity(Index row) const { return simplex_->activity(row) / rows_[row].scale; }
    double scaled_cost(double cost) const { return cost / scales_[0]; }
    double column_scale(Index column) const { return scales_[column]; }
    Range root_range(Index column) const { return root_range(columns_[column]); }

    // Nothing if a variable is no column, or the numbers are too large.
    std::optional<Inequality> over_columns(const std::vector<WeightedVariable>& terms, Value bound);
    bool add_cut(Inequality cut, std::shared_ptr<const Recipe> recipe = nullptr);
    void keep_recipes() { keeps_recipes_ = true; }
    bool keeps_recipes() const { return keeps_recipes_; }
    // Gives the simplex the bounds of the trail. The cost keeps loose ones, so that it stays basic.
    void follow_trail();
    // Rounds factors of the simplex to whole multiples, as large as `limit` allows the sums to be.
    Combination combine(const Entries& factors, double limit);
    // What follows from the lower bounds of rows with positive multiples, and the upper of others.
    Inequality implied_by(const Entries& factors);
    // Of the rows, in the last inequality that was implied.
    const std::vector<Term>& last_multiples() const { return last_multiples_; }

private:
    Range root_range(Variable variable) const;
    Index add_column(Variable variable);
    // The column of a variable or of its negation, or kNone.
    Index column_of(Variable variable) const;
    std::optional<Inequality> collect(const std::vector<WeightedVariable>& terms, Value bound,
                                      bool may_add_columns);
    void add_constraint(const LinearRow& constraint);
    bool keep_row(Inequality inequality, bool is_equation);
    void choose_scales();
    void replace_continuous_terms(Inequality& inequality) const;
    void pass_to_simplex(Row& row);

    const State& state_;
    std::vector<Variable> columns_;
    std::array<std::vector<Index>, 2> column_of_;  // by Boolean, and by integer
    std::vector<bool> is_continuous_;
    std::vector<double> scales_;
    std::vector<Range> ranges_;  // as the simplex has them
    std::vector<Row> rows_;
    std::unique_ptr<Simplex> simplex_;
    Scatter<Value> sums_;
    std::vector<Term> last_multiples_;
    bool keeps_recipes_ = false;
    bool has_continuous_ = false;
};

}  // namespace kcsat
