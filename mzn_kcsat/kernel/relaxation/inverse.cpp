#include "relaxation/inverse.hpp"

namespace kcsat {

namespace {
constexpr std::size_t kMostProducts = 200;
}

void Inverse::factorise(std::vector<Entries> matrix, std::vector<Index>& rows,
                        std::vector<Index>& columns) {
    for (const Product& product : std::exchange(products_, {})) {
        for (const Entry& entry : product.down) mentions_[entry.at].clear();
        for (const Entry& entry : product.across) mentions_[entry.at].clear();
    }
    work_ += factors_.take_work();
    factors_.factorise(std::move(matrix), size_of(columns));
    factorising_work_ = factors_.take_work();
    work_ += factorising_work_;
    products_work_ = 0;

    for (const Index variable : std::exchange(rows_, {})) pivots_[variable] = kNone;
    for (const Index variable : std::exchange(columns_, {})) pivots_[variable] = kNone;
    for (const Factors::Pivot& pivot : factors_.pivots()) {
        const Index row = rows[pivot.row];
        if (row >= pivots_.size()) pivots_.resize(row + 1, kNone);
        pivots_[row] = pivots_[columns[pivot.column]] = size_of(rows_);
        rows_.push_back(row);
        columns_.push_back(columns[pivot.column]);
    }
    rows = rows_;
    columns = columns_;
}

bool Inverse::is_stale() const {
    return products_work_ > factorising_work_ || products_.size() >= kMostProducts;
}

void Inverse::gather(const Entries& factors) {
    vector_.clear();
    shares_.clear();
    for (const auto [variable, factor] : factors) {
        if (variable < pivots_.size() && pivots_[variable] != kNone) {
            vector_.push_back({pivots_[variable], factor});
        }
        if (variable >= mentions_.size()) continue;
        for (const auto [product, value] : mentions_[variable])
            shares_.add(product, factor * value);
        work_ += 1 + mentions_[variable].size() / 3;
    }
}

void Inverse::finish(const std::vector<Index>& variables, Entries Product::* side) {
    result_.clear();
    for (const auto [pivot, value] : vector_) result_.add(variables[pivot], value);
    std::uint64_t work = 0;
    for (const Index number : shares_.used()) {
        const Product& product = products_[number];
        const double share = product.scale * shares_[number];
        if (share == 0) continue;
        for (const auto [variable, value] : product.*side) result_.add(variable, share * value);
        work += 1 + (product.*side).size() / 3;
    }
    products_work_ += work;
    work_ += work + result_.used().size();
}

const Scatter<double>& Inverse::combine_rows(const Entries& factors) {
    gather(factors);
    factors_.solve_transposed(vector_);
    finish(rows_, &Product::across);
    return result_;
}

const Scatter<double>& Inverse::combine_columns(const Entries& factors) {
    gather(factors);
    factors_.solve(vector_);
    finish(columns_, &Product::down);
    return result_;
}

void Inverse::add_product(const Entries& down, const Entries& across, double scale) {
    for (const Entries* side : {&down, &across}) {
        for (const auto [variable, value] : *side) {
            if (variable >= mentions_.size()) mentions_.resize(variable + 1);
            mentions_[variable].push_back({size_of(products_), value});
        }
        work_ += side->size();
        products_work_ += side->size() / 4;
    }
    products_.push_back({down, across, scale});
}

}  // namespace kcsat
