// The LU factors of a sparse square matrix: Gaussian elimination, recorded as a lower and an upper
// triangle, so that solving a system takes two substitutions.
//
// Elimination turns zeros into non-zeros (fill). Markowitz's rule limits that by pivoting in short
// rows and columns, and a threshold rejects pivots so small that they would magnify rounding errors
// (Suhl and Suhl, ORSA Journal on Computing 1990). We do not search for the best pair: we take a
// shortest column, and then a short row in it.
#pragma once

#include "relaxation/sparse.hpp"

namespace kcsat {

class Factors {
public:
    struct Pivot {
        Index row;
        Index column;
        double value;
    };

    // Rows and columns are numbered from 0. If the matrix is singular, some get no pivot, and the
    // factors are those of the rest.
    void factorise(std::vector<Entries> rows, Index column_count);
    // Whether that has ever given up part way. The part that is left factorises well enough.
    bool is_too_dense() const { return is_too_dense_; }
    const std::vector<Pivot>& pivots() const { return pivots_; }

    // These multiply a vector by the inverse, or by its transpose. Vectors are by pivot number.
    void solve(Entries& vector);
    void solve_transposed(Entries& vector);
    std::uint64_t take_work() { return std::exchange(work_, 0); }

private:
    // One triangle without its diagonal, line after line.
    struct Triangle {
        std::vector<Index> starts{0};
        Entries entries;

        void end_line() { starts.push_back(size_of(entries)); }
        void renumber(const std::vector<Index>& numbers);
        Triangle transposed() const;
    };
    class Elimination;

    void solve(Entries& vector, const Triangle& down, const Triangle& up);
    void add(Index at, double amount) {
        values_[at] += amount;
        used_[at / 64] |= std::uint64_t{1} << (at % 64);
    }
    void subtract_line(const Triangle& triangle, Index line, double factor);

    std::vector<Pivot> pivots_;
    bool is_too_dense_ = false;
    // Both have a unit diagonal, and the pivots stand between them.
    Triangle lower_columns_;
    Triangle lower_rows_;
    Triangle upper_columns_;
    Triangle upper_rows_;

    // The vector being solved for. Its bits let a solve skip the zeros, which are nearly all.
    std::vector<double> values_;
    std::vector<std::uint64_t> used_;
    std::uint64_t work_ = 0;
};

}  // namespace kcsat
