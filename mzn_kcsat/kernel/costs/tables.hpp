// A cost network: variables over 0, 1, 2..., and tables whose costs add up.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace kcsat::costs {

using Cost = std::int64_t;
using Scope = std::vector<int>;   // in rising order
using Choice = std::vector<int>;  // a value for each variable of a network

// All finite costs of a network together stay below this.
constexpr Cost kForbidden = Cost{1} << 61;

inline Cost plus(Cost one, Cost other) { return std::min(one + other, kForbidden); }

// Cells lie in row-major order, and no cost is negative. A function has cells only for the
// variables before its last, and each cell holds the one value that the last may take, or
// kForbidden.
struct Table {
    Scope scope;
    std::vector<Cost> cells;
    bool is_function = false;

    std::size_t axis_count() const { return scope.size() - (is_function ? 1 : 0); }
    Cost cell_at(const std::vector<int>& sizes, const Choice& choice) const;
    Cost at(const std::vector<int>& sizes, const Choice& choice) const;
};

using SharedTable = std::shared_ptr<const Table>;

struct Network {
    std::vector<int> sizes;
    std::vector<SharedTable> tables;  // none has an empty scope
    std::vector<std::vector<int>> tables_on;
    Cost constant = 0;  // may be negative
    bool is_refuted = false;

    explicit Network(std::vector<int> domain_sizes)
        : sizes(std::move(domain_sizes)), tables_on(sizes.size()) {}

    // Moves a table's least cost to the constant. False if nothing is left in the table.
    bool absorb_least(Table& table);
    void add(Table table);
    void share(const SharedTable& table);
    // kForbidden if some table forbids it.
    Cost cost_of(const Choice& choice) const;
    std::size_t cell_count(const Scope& scope) const;
    // The tables on some variables, which are numbered afresh, with all others as in `choice`.
    Network around(const Scope& loose, Choice choice) const;
    // The same costs in plain tables, with one table for each scope.
    Network merged() const;
};

Scope united(const Scope& one, const Scope& other);

// Steps to the next cell of a table. False after the last, when all are back at 0.
inline bool advance(const Scope& scope, const std::vector<int>& sizes, Choice& choice) {
    for (auto x = scope.rbegin(); x != scope.rend(); ++x) {
        if (++choice[*x] < sizes[*x]) return true;
        choice[*x] = 0;
    }
    return false;
}

}  // namespace kcsat::costs
