#include "costs/formulas.hpp"

#include <numeric>

namespace kcsat::costs {
namespace {

// Domains lie well within this, so it can stand for "no value".
constexpr Value kNone = kForbidden;
constexpr Value kMostValues = 65535;

bool lies_in(const std::vector<Value>& ranges, Value value) {
    if (ranges.size() == 2) return ranges[0] <= value && value <= ranges[1];
    const auto end = std::lower_bound(ranges.begin(), ranges.end(), value);
    return end != ranges.end() && (*end == value || (end - ranges.begin()) % 2 == 1);
}

std::vector<Value> values_in(const std::vector<Value>& ranges) {
    std::vector<Value> values;
    for (std::size_t at = 0; at < ranges.size(); at += 2) {
        require(ranges[at + 1] - ranges[at] < kMostValues, "a variable has too many values");
        for (Value value = ranges[at]; value <= ranges[at + 1]; ++value) values.push_back(value);
    }
    return values;
}

int place_in(const std::vector<Value>& values, Value value) {
    return static_cast<int>(std::lower_bound(values.begin(), values.end(), value) - values.begin());
}

// Each row is a key and then its value, and the rows are sorted.
Value find_row(const std::vector<Value>& rows, const std::vector<Value>& key) {
    const std::size_t length = key.size() + 1;
    std::size_t low = 0;
    std::size_t high = rows.size() / length;
    while (low < high) {
        const std::size_t middle = (low + high) / 2;
        const auto [mine, theirs] = std::mismatch(key.begin(), key.end(), &rows[middle * length]);
        if (mine == key.end()) return *theirs;
        if (*mine < *theirs) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return kNone;
}

}  // namespace

Formulas::Formulas(Span records, Span lists) {
    for (Reader reader(lists); !reader.at_end();) lists_.push_back(reader.list().copy());
    for (Reader reader(records); !reader.at_end();) {
        Node node;
        node.op = static_cast<Op>(reader.number());
        node.operands = reader.list().copy();
        node.data = reader.list().copy();
        node.ranges = reader.list().copy();
        for (const Value operand : node.operands) {
            require(static_cast<std::size_t>(operand) < nodes_.size(), "an operand comes too late");
        }
        if (node.op == Op::kFree || node.op == Op::kState) {
            node.variable = static_cast<int>(sizes_.size());
            node.data = values_in(node.ranges);
            require(!node.data.empty() && node.data.size() <= kMostValues, "a bad domain");
            sizes_.push_back(static_cast<int>(node.data.size()));
        } else if (node.op == Op::kLookup) {
            node.list = &lists_.at(node.data.at(0));
        } else if (node.op == Op::kRows) {
            node.list = &keyed_rows(node);
        }
        nodes_.push_back(std::move(node));
    }
}

// The data are the list, the length of a row, and the column of the value or -1.
const std::vector<Value>& Formulas::keyed_rows(const Node& node) {
    const auto [entry, is_new] = keyed_.try_emplace(node.data);
    if (!is_new) return entry->second;
    const auto& cells = lists_.at(node.data.at(0));
    const Value length = node.data.at(1);
    const Value column = node.data.at(2);
    std::vector<std::vector<Value>> rows;
    for (auto first = cells.begin(); cells.end() - first >= length; first += length) {
        auto& row = rows.emplace_back(first, first + length);
        if (column < 0) {
            row.push_back(1);
        } else {
            std::rotate(row.begin() + column, row.begin() + column + 1, row.end());
        }
    }
    std::sort(rows.begin(), rows.end());
    for (const auto& row : rows) entry->second.insert(entry->second.end(), row.begin(), row.end());
    return entry->second;
}

Value Formulas::compute(const Node& node, const std::vector<Value>& operands) {
    Value product = 0;
    switch (node.op) {
        case Op::kSum:
            return std::inner_product(operands.begin(), operands.end(), node.data.begin(),
                                      node.data.back());
        case Op::kMember: return lies_in(node.data, operands[0]) ? 1 : 0;
        case Op::kLookup: {
            const auto at = static_cast<std::size_t>(operands[0] - 1);
            return at < node.list->size() ? (*node.list)[at] : kNone;
        }
        case Op::kRows: return find_row(*node.list, operands);
        case Op::kLeast: return *std::min_element(operands.begin(), operands.end());
        case Op::kGreatest: return *std::max_element(operands.begin(), operands.end());
        case Op::kOdd: return std::accumulate(operands.begin(), operands.end(), Value{0}) & 1;
        case Op::kAbsolute: return std::max(operands[0], -operands[0]);
        case Op::kTimes:
            return __builtin_mul_overflow(operands[0], operands[1], &product) ? kNone : product;
        case Op::kQuotient: return operands[1] == 0 ? kNone : operands[0] / operands[1];
        case Op::kRemainder: return operands[1] == 0 ? kNone : operands[0] % operands[1];
        case Op::kChoose: return operands[0] != 0 ? operands[1] : operands[2];
        default: return operands[0];
    }
}

Value Formulas::apply(const Node& node, const std::vector<Value>& operands) {
    if (std::find(operands.begin(), operands.end(), kNone) != operands.end()) return kNone;
    const Value value = compute(node, operands);
    return lies_in(node.ranges, value) ? value : kNone;
}

// The node's value for each assignment of the variables below it.
Table Formulas::column_of(const Node& node, const std::vector<Table>& columns) const {
    if (node.variable >= 0) return {{node.variable}, node.data, false};
    Table column;
    for (const Value operand : node.operands) {
        column.scope = united(column.scope, columns[operand].scope);
    }
    // Positions in the scope stand for its variables, so that no array is as long as the network.
    const std::size_t count = node.operands.size();
    const std::size_t arity = column.scope.size();
    Scope axes(arity);
    std::iota(axes.begin(), axes.end(), 0);
    std::vector<int> lengths;
    lengths.reserve(arity);
    for (const int x : column.scope) lengths.push_back(sizes_[x]);
    std::vector<Scope> axes_of(count);
    for (std::size_t at = 0; at < count; ++at) {
        for (const int x : columns[node.operands[at]].scope) {
            const auto found = std::lower_bound(column.scope.begin(), column.scope.end(), x);
            axes_of[at].push_back(static_cast<int>(found - column.scope.begin()));
        }
    }
    Choice choice(arity);
    std::vector<Value> operands(count);
    do {
        for (std::size_t at = 0; at < count; ++at) {
            std::size_t cell = 0;
            for (const int axis : axes_of[at]) cell = cell * lengths[axis] + choice[axis];
            operands[at] = columns[node.operands[at]].cells[cell];
        }
        column.cells.push_back(apply(node, operands));
    } while (advance(axes, lengths, choice));
    return column;
}

std::vector<int> Formulas::count_uses(Span roots) const {
    std::vector<int> uses(nodes_.size());
    for (std::size_t at = 0; at < roots.size(); at += 2) ++uses.at(roots[at]);
    for (std::size_t number = nodes_.size(); number-- > 0;) {
        if (uses[number] == 0 && nodes_[number].op != Op::kState) continue;
        for (const Value operand : nodes_[number].operands) ++uses[operand];
    }
    return uses;
}

Network Formulas::tabulate(Span roots) const {
    Network network(sizes_);
    std::vector<int> uses = count_uses(roots);
    std::vector<Table> columns(nodes_.size());
    for (std::size_t number = 0; number < nodes_.size(); ++number) {
        const Node& node = nodes_[number];
        if (node.op == Op::kState) {
            Table function = columns[node.operands[0]];
            for (Value& cell : function.cells) {
                cell = lies_in(node.ranges, cell) ? place_in(node.data, cell) : kForbidden;
            }
            function.scope.push_back(node.variable);
            function.is_function = true;
            network.add(std::move(function));
        } else if (uses[number] == 0) {
            continue;
        }
        columns[number] = column_of(node, columns);
        for (const Value operand : node.operands) {
            if (--uses[operand] == 0) columns[operand] = Table();
        }
    }
    for (std::size_t at = 0; at + 1 < roots.size(); at += 2) {
        Table& column = columns[roots[at]];
        Table table = --uses[roots[at]] == 0 ? std::move(column) : column;
        for (Value& cell : table.cells) cell = cell == kNone ? kForbidden : cell * roots[at + 1];
        network.add(std::move(table));
    }
    return network;
}

std::optional<std::vector<Value>> Formulas::evaluate(const Choice& choice) const {
    std::vector<Value> values;
    std::vector<Value> operands;
    for (const Node& node : nodes_) {
        operands.clear();
        for (const Value operand : node.operands) operands.push_back(values[operand]);
        values.push_back(node.op == Op::kFree ? node.data.at(choice.at(node.variable))
                                              : apply(node, operands));
        if (values.back() == kNone) return std::nullopt;
    }
    return values;
}

std::optional<Choice> Formulas::choice_for(Span free_values) const {
    Choice choice(sizes_.size());
    Reader reader(free_values);
    for (const Node& node : nodes_) {
        if (node.op == Op::kFree) choice[node.variable] = place_in(node.data, reader.number());
    }
    const auto values = evaluate(choice);
    if (!values) return std::nullopt;
    for (std::size_t number = 0; number < nodes_.size(); ++number) {
        const Node& node = nodes_[number];
        if (node.op == Op::kState) choice[node.variable] = place_in(node.data, (*values)[number]);
    }
    return choice;
}

}  // namespace kcsat::costs
