#include "encoders/binary.hpp"

#include <cstdlib>

namespace kcsat::encoders {

namespace {

void at_most(Formula& formula, Literal guard, const Literals& left, const Literals& right,
             bool strictly) {
    // One of these is true if the higher bits have already settled the matter.
    Literals settled{-guard};
    for (std::size_t place = left.size(); place-- > 0;) {
        const Literal a = left[place];
        const Literal b = right[place];
        if (a == b) continue;
        formula.add(settled, {-a, b});
        if (std::abs(a) == kTrue || std::abs(b) == kTrue) {
            if (a == kFalse) settled.push_back(b);
            if (b == kTrue) settled.push_back(-a);
        } else if (place > 0 || strictly) {
            const Literal tied = formula.new_variable();
            formula.add(settled, {-a, tied});
            formula.add(settled, {b, tied});
            settled = {-tied};
        }
    }
    if (strictly) formula.add(settled);
}

}  // namespace

// A column holds the bits of one weight. An adder takes three, puts their sum back and carries into
// the next column, until one is left. Taking the oldest first keeps the tree of adders shallow.
Literals add_up(Formula& formula, const std::vector<Addend>& addends, std::size_t width) {
    std::vector<Literals> columns(width + 1);
    for (const auto& [shift, bits] : addends) {
        for (std::size_t i = 0; i < bits.size() && shift + i < width; ++i) {
            if (bits[i] != kFalse) columns[shift + i].push_back(bits[i]);
        }
    }
    Literals total;
    for (std::size_t place = 0; place < width; ++place) {
        Literals& column = columns[place];
        for (std::size_t next = 0; next + 1 < column.size(); next += 3) {
            if (next + 2 == column.size()) column.push_back(kFalse);
            const auto [sum, carry] =
                formula.full_adder(column[next], column[next + 1], column[next + 2]);
            column.push_back(sum);
            if (carry != kFalse) columns[place + 1].push_back(carry);
        }
        total.push_back(column.empty() ? kFalse : column.back());
    }
    return total;
}

std::vector<Literals> partial_products(Formula& formula, const Literals& left,
                                       const Literals& right) {
    std::vector<Literals> rows;
    for (const Literal a : left) {
        Literals& row = rows.emplace_back();
        for (const Literal b : right) row.push_back(formula.conjunction({a, b}));
    }
    return rows;
}

void compare(Formula& formula, Literal guard, Literals left, Literals right, Comparison comparison,
             bool strictly) {
    const std::size_t width = std::max(left.size(), right.size());
    left.resize(width, kFalse);
    right.resize(width, kFalse);
    if (comparison == Comparison::AtMost) {
        at_most(formula, guard, left, right, strictly);
        return;
    }
    Literals some_differ{-guard};
    for (std::size_t place = 0; place < width; ++place) {
        if (comparison == Comparison::Unequal) {
            some_differ.push_back(formula.exclusive_or(left[place], right[place]));
        } else {
            formula.add({-guard, -left[place], right[place]});
            formula.add({-guard, left[place], -right[place]});
        }
    }
    if (comparison == Comparison::Unequal) formula.add(some_differ);
}

Literal reaches(Formula& formula, const Literals& bits, const Literals& constant) {
    Literal so_far = kTrue;
    for (std::size_t place = 0; place < bits.size(); ++place) {
        so_far = constant.at(place) == kTrue ? formula.conjunction({bits[place], so_far})
                                             : formula.disjunction(bits[place], so_far);
    }
    return so_far;
}

}  // namespace kcsat::encoders
