// Nogoods, as one table of bits for each scope. The values of a variable count from 0.
#pragma once

#include <cstdint>
#include <deque>
#include <unordered_map>
#include <vector>

#include "closure/meter.hpp"

namespace kcsat::closure {

// Variables in rising order.
using Scope = std::vector<int>;
// A value for each variable of the instance, of which only some are of interest at a time.
using Values = std::vector<int>;

struct ScopeHash {
    std::size_t operator()(const Scope& scope) const {
        std::size_t hash = 0;
        for (const int x : scope) hash = (hash + static_cast<std::size_t>(x) + 1) * 0x9E3779B1U;
        return hash;
    }
};

Scope joined(const Scope& one, const Scope& other);
Scope without(Scope scope, int x);

struct Table {
    Scope scope;
    std::vector<std::size_t> strides;
    std::size_t cells = 1;
    std::vector<bool> forbidden;
    std::vector<bool> derived;    // the forbidden cells that no constraint gave
    std::int64_t changed_at = 1;  // on the closure's clock

    std::size_t stride_of(int x) const;  // 0 outside the scope
    std::size_t cell_of(const Values& values) const;
    void decode(std::size_t cell, Values& values) const;
};

class Tables {
public:
    static constexpr std::size_t kMostCells = std::size_t{1} << 28;

    Tables(std::vector<int> sizes, Meter budget);

    int variable_count() const { return static_cast<int>(sizes_.size()); }
    int size_of(int x) const { return sizes_[x]; }
    int count() const { return static_cast<int>(tables_.size()); }
    // References stay valid as tables are added.
    Table& operator[](int id) { return tables_[id]; }
    const std::vector<int>& around(int x) const { return around_[x]; }
    bool has_empty_nogood() const { return has_empty_nogood_; }

    bool fits(const Scope& scope) const;
    // The table over a scope, made if need be. A table exists only once it forbids something.
    int obtain(const Scope& scope);
    // The tables over non-empty parts of a scope.
    std::vector<int> within(const Scope& scope);
    // A constraint: one byte a tuple, with the last variable changing fastest, in any order.
    void add(const std::vector<int>& variables, const char* forbidden, std::size_t count);

    Meter meter;

private:
    std::vector<int> sizes_;
    std::deque<Table> tables_;
    std::vector<std::vector<int>> around_;
    std::unordered_map<Scope, int, ScopeHash> ids_;
    bool has_empty_nogood_ = false;
};

}  // namespace kcsat::closure
