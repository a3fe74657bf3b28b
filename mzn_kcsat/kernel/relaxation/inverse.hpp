// The inverse of a simplex basis, which is never written out.
//
// A pivot changes the inverse by a matrix of rank one. So we keep the LU factors of an earlier
// basis and an outer product for each pivot since, and factorise again once the products cost more
// than that would.
//
// Unlike a textbook basis, this one has only the tight rows and the basic columns. A row with slack
// costs nothing, and in the relaxations of combinatorial problems most rows have slack.
#pragma once

#include "relaxation/factors.hpp"

namespace kcsat {

// Cell (p, q) says how far basic column p moves when the activity of tight row q rises by one. Both
// are numbers of the simplex's variables, and cells of the other variables are about zero.
class Inverse {
public:
    // The matrix has a line for each row, with entries by place among the columns. If it is
    // singular, the lists are cut down to a part that is not.
    void factorise(std::vector<Entries> matrix, std::vector<Index>& rows,
                   std::vector<Index>& columns);
    bool is_too_dense() const { return factors_.is_too_dense(); }
    // Whether the outer products have cost more work than factorising again would.
    bool is_stale() const;

    // The sum of some of its rows, or columns, each times a factor.
    const Scatter<double>& combine_rows(const Entries& factors);
    const Scatter<double>& combine_columns(const Entries& factors);
    // Adds the outer product of two vectors, times `scale`.
    void add_product(const Entries& down, const Entries& across, double scale);
    std::uint64_t take_work() { return std::exchange(work_, 0) + factors_.take_work(); }

private:
    struct Product {
        Entries down;
        Entries across;
        double scale;
    };

    void gather(const Entries& factors);
    void finish(const std::vector<Index>& variables, Entries Product::* side);

    Factors factors_;
    std::vector<Index> rows_;     // by pivot
    std::vector<Index> columns_;  // by pivot
    std::vector<Index> pivots_;   // by variable, or kNone
    std::vector<Product> products_;
    std::vector<Entries> mentions_;  // by variable: its entry in each product that has it
    std::uint64_t factorising_work_ = 0;
    std::uint64_t products_work_ = 0;
    std::uint64_t work_ = 0;

    Entries vector_;
    Scatter<double> shares_;  // by product
    Scatter<double> result_;
};

}  // namespace kcsat
