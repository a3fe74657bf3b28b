// Formulas over a network's variables, which are tabulated to give its tables.
//
// Each node has a domain. A node whose value falls outside it, or which has no value, forbids the
// assignment, and so does every node that is built on it.
#pragma once

#include <map>
#include <optional>

#include "costs/tables.hpp"
#include "program/reader.hpp"

namespace kcsat::costs {

// mzn_kcsat/costs/nodes.py says what each means.
enum class Op : std::uint8_t {
    kFree,
    kState,
    kSum,
    kMember,
    kLookup,
    kRows,
    kLeast,
    kGreatest,
    kOdd,
    kAbsolute,
    kTimes,
    kQuotient,
    kRemainder,
    kChoose,
};

class Formulas {
public:
    // Operands come before their users. `lists` holds the entries of look-ups and the rows of
    // tables.
    Formulas(Span records, Span lists);

    // `roots` holds pairs of a node and its weight in the cost.
    Network tabulate(Span roots) const;
    // The value of each node, unless one is forbidden.
    std::optional<std::vector<Value>> evaluate(const Choice& choice) const;
    // The choice in which the free nodes have these values, unless it is forbidden.
    std::optional<Choice> choice_for(Span free_values) const;

private:
    struct Node {
        Op op = Op::kFree;
        std::vector<Value> operands, data, ranges;
        int variable = -1;
        const std::vector<Value>* list = nullptr;
    };

    const std::vector<Value>& keyed_rows(const Node& node);
    static Value apply(const Node& node, const std::vector<Value>& operands);
    static Value compute(const Node& node, const std::vector<Value>& operands);
    Table column_of(const Node& node, const std::vector<Table>& columns) const;
    std::vector<int> count_uses(Span roots) const;

    std::vector<Node> nodes_;
    std::vector<int> sizes_;
    std::vector<std::vector<Value>> lists_;
    std::map<std::vector<Value>, std::vector<Value>> keyed_;
};

}  // namespace kcsat::costs
