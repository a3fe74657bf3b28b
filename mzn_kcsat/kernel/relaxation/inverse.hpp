// The inverse of a simplex basis.
//
// Only tight rows and basic columns are stored, as a dense square. A row with slack costs nothing,
// and in the relaxations of combinatorial problems most rows have slack.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "relaxation/sparse.hpp"

namespace kcsat {

// Cell (p, q) says how far basic column p moves when the activity of tight row q rises by one.
class Inverse {
public:
    static constexpr double kNegligible = 1e-11;

    Index height() const { return height_; }
    void clear() { height_ = width_ = 0; }
    std::uint64_t take_work() { return std::exchange(work_, 0); }

    // The sum of some of its rows, each times a factor.
    void combine_rows(const Entries& factors, Entries& result) {
        dense_.assign(width_, 0);
        for (const auto [p, factor] : factors) {
            const double* const cells = row(p);
            for (Index q = 0; q < width_; ++q) dense_[q] += factor * cells[q];
        }
        work_ += (factors.size() + 4) * width_ / kCellsPerUnit;
        gather(result);
    }
    void combine_columns(const Entries& factors, Entries& result) {
        dense_.assign(factors.empty() ? 0 : height_, 0);
        for (Index p = 0; p < dense_.size(); ++p) {
            const double* const cells = row(p);
            double sum = 0;
            for (const auto [q, factor] : factors) sum += factor * cells[q];
            dense_[p] = sum;
        }
        work_ += (factors.size() + 1) * dense_.size() / 6;
        gather(result);
    }

    // Adds the outer product of two vectors, times `scale`.
    void add_product(const Entries& down, const Entries& across, double scale) {
        const bool is_dense = 4 * across.size() > width_;
        if (is_dense) {
            dense_.assign(width_, 0);
            for (const auto [q, value] : across) dense_[q] = value;
        }
        for (const auto [p, value] : down) {
            double* const cells = row(p);
            const double factor = scale * value;
            if (is_dense) {
                for (Index q = 0; q < width_; ++q) cells[q] += factor * dense_[q];
            } else {
                for (const auto [q, other] : across) cells[q] += factor * other;
            }
        }
        work_ += down.size() * (is_dense ? width_ / kCellsPerUnit : across.size() / 4);
    }

    // New cells are zero. Removal moves the last row or column into the gap.
    void append_row() {
        reserve(height_ + 1);
        std::fill_n(row(height_++), width_, 0.0);
    }
    void append_column() {
        reserve(width_ + 1);
        for (Index p = 0; p < height_; ++p) row(p)[width_] = 0;
        ++width_;
        work_ += height_ / 2;
    }
    void remove_row(Index p) {
        if (p != --height_) std::copy_n(row(height_), width_, row(p));
    }
    void remove_column(Index q) {
        --width_;
        for (Index p = 0; p < height_; ++p) row(p)[q] = row(p)[width_];
        work_ += height_ / 2;
    }

private:
    static constexpr Index kCellsPerUnit = 12;

    double* row(Index p) { return cells_.data() + std::size_t{p} * stride_; }
    void gather(Entries& result) const {
        result.clear();
        for (Index at = 0; at < dense_.size(); ++at) {
            if (std::abs(dense_[at]) > kNegligible) result.push_back({at, dense_[at]});
        }
    }
    void reserve(Index size) {
        if (size <= stride_) return;
        // An odd stride keeps a column from falling into one set of the cache.
        const Index stride = (size + size / 4 + 16) | 1U;
        std::vector<double> cells(std::size_t{stride} * stride);
        for (Index p = 0; p < height_; ++p) {
            std::copy_n(row(p), width_, cells.data() + std::size_t{p} * stride);
        }
        cells_ = std::move(cells);
        stride_ = stride;
    }

    std::vector<double> cells_;
    std::vector<double> dense_;
    Index height_ = 0;
    Index width_ = 0;
    Index stride_ = 0;
    std::uint64_t work_ = 0;
};

}  // namespace kcsat
