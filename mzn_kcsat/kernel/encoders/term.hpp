// A variable of a sum, as Python passes it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <tuple>
#include <vector>

#include "encoders/formula.hpp"

namespace kcsat::encoders {

using Value = std::int64_t;
using Values = std::vector<Value>;
// A coefficient, the variable's values in rising order, and literals over them.
using Term = std::tuple<Value, Values, Literals>;

// The numbers of csp.constraints.Relation.
enum class Comparison { AtMost, Equal, Unequal };

// By how much the term can exceed its least value, in rising order. The caller has made sure that
// the greatest weights of a sum add up to less than 2^62.
inline Values weights_of(const Term& term) {
    const auto& [coefficient, values, literals] = term;
    const Value least = coefficient > 0 ? values.front() : values.back();
    Values weights;
    weights.reserve(values.size());
    for (const Value value : values) weights.push_back(coefficient * (value - least));
    if (coefficient < 0) std::reverse(weights.begin(), weights.end());
    return weights;
}

}  // namespace kcsat::encoders
