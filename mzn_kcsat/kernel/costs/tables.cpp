#include "costs/tables.hpp"

#include <iterator>
#include <map>

namespace kcsat::costs {

Cost Table::cell_at(const std::vector<int>& sizes, const Choice& choice) const {
    std::size_t cell = 0;
    for (std::size_t axis = 0; axis < axis_count(); ++axis) {
        cell = cell * sizes[scope[axis]] + choice[scope[axis]];
    }
    return cells[cell];
}

Cost Table::at(const std::vector<int>& sizes, const Choice& choice) const {
    const Cost cell = cell_at(sizes, choice);
    if (!is_function) return cell;
    return cell == choice[scope.back()] ? 0 : kForbidden;
}

Scope united(const Scope& one, const Scope& other) {
    Scope both;
    both.reserve(one.size() + other.size());
    std::set_union(one.begin(), one.end(), other.begin(), other.end(), std::back_inserter(both));
    return both;
}

bool Network::absorb_least(Table& table) {
    const Cost least = *std::min_element(table.cells.begin(), table.cells.end());
    is_refuted = is_refuted || least == kForbidden;
    if (least == kForbidden) return false;
    constant += least;
    Cost left = 0;
    for (Cost& cost : table.cells) {
        cost -= cost == kForbidden ? 0 : least;
        left |= cost;
    }
    return left != 0;
}

void Network::add(Table table) {
    if (table.is_function || absorb_least(table))
        share(std::make_shared<const Table>(std::move(table)));
}

void Network::share(const SharedTable& table) {
    for (const int x : table->scope) tables_on[x].push_back(static_cast<int>(tables.size()));
    tables.push_back(table);
}

Cost Network::cost_of(const Choice& choice) const {
    Cost total = is_refuted ? kForbidden : 0;
    for (const auto& table : tables) total = plus(total, table->at(sizes, choice));
    return total == kForbidden ? total : total + constant;
}

std::size_t Network::cell_count(const Scope& scope) const {
    constexpr std::size_t kPlenty = std::size_t{1} << 40;
    std::size_t count = 1;
    for (const int x : scope) count = std::min(kPlenty, count * sizes[x]);
    return count;
}

Network Network::around(const Scope& loose, Choice choice) const {
    std::vector<int> own_sizes;
    std::vector<int> touched;
    for (const int x : loose) {
        own_sizes.push_back(sizes[x]);
        touched.insert(touched.end(), tables_on[x].begin(), tables_on[x].end());
        choice[x] = 0;
    }
    std::sort(touched.begin(), touched.end());
    touched.erase(std::unique(touched.begin(), touched.end()), touched.end());
    Network part(std::move(own_sizes));
    for (const int number : touched) {
        const Table& whole = *tables[number];
        Table slice;
        Scope axes;
        for (const int x : whole.scope) {
            const auto found = std::lower_bound(loose.begin(), loose.end(), x);
            if (found == loose.end() || *found != x) continue;
            axes.push_back(x);
            slice.scope.push_back(static_cast<int>(found - loose.begin()));
        }
        slice.is_function = whole.is_function && axes.back() == whole.scope.back();
        if (slice.is_function) axes.pop_back();
        do {
            slice.cells.push_back(slice.is_function ? whole.cell_at(sizes, choice)
                                                    : whole.at(sizes, choice));
        } while (advance(axes, sizes, choice));
        part.add(std::move(slice));
    }
    return part;
}

Network Network::merged() const {
    std::map<Scope, std::vector<Cost>> sums;
    Choice choice(sizes.size());
    for (const auto& table : tables) {
        auto& cells = sums[table->scope];
        cells.resize(cell_count(table->scope));
        for (Cost& cost : cells) {
            cost = plus(cost, table->at(sizes, choice));
            advance(table->scope, sizes, choice);
        }
    }
    Network result(sizes);
    result.constant = constant;
    result.is_refuted = is_refuted;
    for (auto& [scope, cells] : sums) result.add({scope, std::move(cells), false});
    return result;
}

}  // namespace kcsat::costs
