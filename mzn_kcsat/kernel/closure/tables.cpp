#include "closure/tables.hpp"

#include <algorithm>
#include <iterator>

#include "program/reader.hpp"

namespace kcsat::closure {

namespace {

constexpr std::size_t kBytesPerTable = 400;
constexpr std::size_t kWorkPerLookup = 12;
constexpr std::size_t kMostEnumeratedArity = 20;

}  // namespace

Scope joined(const Scope& one, const Scope& other) {
    Scope both;
    both.reserve(one.size() + other.size());
    std::set_union(one.begin(), one.end(), other.begin(), other.end(), std::back_inserter(both));
    return both;
}

Scope without(Scope scope, int x) {
    scope.erase(std::remove(scope.begin(), scope.end(), x), scope.end());
    return scope;
}

std::size_t Table::stride_of(int x) const {
    const auto found = std::find(scope.begin(), scope.end(), x);
    return found == scope.end() ? 0 : strides[found - scope.begin()];
}

std::size_t Table::cell_of(const Values& values) const {
    std::size_t cell = 0;
    for (std::size_t at = 0; at < scope.size(); ++at) cell += strides[at] * values[scope[at]];
    return cell;
}

void Table::decode(std::size_t cell, Values& values) const {
    for (std::size_t at = 0; at < scope.size(); ++at) {
        values[scope[at]] = static_cast<int>(cell / strides[at]);
        cell %= strides[at];
    }
}

Tables::Tables(std::vector<int> sizes, Meter budget)
    : meter(budget), sizes_(std::move(sizes)), around_(sizes_.size()) {
    for (const int size : sizes_) require(size >= 0, "a domain's size is negative");
}

bool Tables::fits(const Scope& scope) const {
    std::size_t cells = 1;
    return std::all_of(scope.begin(), scope.end(), [&](int x) {
        cells *= sizes_[x];
        return cells <= kMostCells;
    });
}

int Tables::obtain(const Scope& scope) {
    if (const auto found = ids_.find(scope); found != ids_.end()) return found->second;
    if (!fits(scope)) throw OverBudget();
    Table table;
    table.scope = scope;
    table.strides.resize(scope.size());
    for (std::size_t at = scope.size(); at-- > 0;) {
        table.strides[at] = table.cells;
        table.cells *= sizes_[scope[at]];
    }
    meter.allocate(kBytesPerTable + table.cells / 4);
    table.forbidden.resize(table.cells);
    table.derived.resize(table.cells);
    const int id = count();
    tables_.push_back(std::move(table));
    ids_.emplace(scope, id);
    for (const int x : scope) around_[x].push_back(id);
    has_empty_nogood_ |= scope.empty();
    return id;
}

std::vector<int> Tables::within(const Scope& scope) {
    std::size_t nearby = 0;
    for (const int x : scope) nearby += around_[x].size();
    std::vector<int> found;
    // Look up every subset, or sift the variables' tables, whichever is less work.
    if (scope.size() <= kMostEnumeratedArity && (std::size_t{1} << scope.size()) < nearby) {
        meter.spend(kWorkPerLookup << scope.size());
        Scope part;
        for (std::size_t mask = 1; mask >> scope.size() == 0; ++mask) {
            part.clear();
            for (std::size_t at = 0; at < scope.size(); ++at) {
                if ((mask >> at & 1) != 0) part.push_back(scope[at]);
            }
            if (const auto entry = ids_.find(part); entry != ids_.end()) {
                found.push_back(entry->second);
            }
        }
        return found;
    }
    meter.spend(kWorkPerLookup * nearby);
    for (const int x : scope) {
        for (const int id : around_[x]) {
            const Scope& part = tables_[id].scope;
            if (part[0] == x &&
                std::includes(scope.begin(), scope.end(), part.begin(), part.end())) {
                found.push_back(id);
            }
        }
    }
    return found;
}

void Tables::add(const std::vector<int>& variables, const char* forbidden, std::size_t count) {
    Scope scope = variables;
    std::sort(scope.begin(), scope.end());
    require(std::adjacent_find(scope.begin(), scope.end()) == scope.end(), "a variable repeats");
    require(scope.empty() || (scope[0] >= 0 && scope.back() < variable_count()),
            "no such variable");
    if (std::all_of(forbidden, forbidden + count, [](char flag) { return flag == 0; })) return;
    Table& table = tables_[obtain(scope)];
    require(table.cells == count, "a table does not fit its scope");
    std::vector<std::size_t> strides;
    strides.reserve(variables.size());
    for (const int x : variables) strides.push_back(table.stride_of(x));
    std::vector<int> digits(variables.size());
    std::size_t cell = 0;
    for (std::size_t row = 0; row < count; ++row) {
        if (forbidden[row] != 0) table.forbidden[cell] = true;
        for (std::size_t at = digits.size(); at-- > 0;) {
            cell += strides[at];
            if (++digits[at] < sizes_[variables[at]]) break;
            cell -= strides[at] * digits[at];
            digits[at] = 0;
        }
    }
}

}  // namespace kcsat::closure
