// What FlatZinc's builtin predicates mean. A Boolean is 0 or 1.
#include <functional>
#include <iterator>

#include "check/call.hpp"

namespace kcsat {
namespace {

template <class Compare>
bool compare(const Call& call) {
    return Compare{}(call.value(0), call.value(1));
}

Wide weighted_sum(const Call& call) {
    const Span weights = call.numbers(0);
    const Span variables = call.numbers(1);
    require(weights.size() == variables.size(), "a sum lacks a weight or a variable");
    Wide sum = 0;
    for (std::size_t at = 0; at < weights.size(); ++at) {
        if (__builtin_add_overflow(sum, Wide{weights[at]} * call.value_of(variables[at]), &sum)) {
            throw std::overflow_error("a linear sum exceeds 128 bits");
        }
    }
    return sum;
}

template <class Compare>
bool linear(const Call& call) {
    return Compare{}(weighted_sum(call), call.number(2));
}

bool boolean_sum(const Call& call) { return weighted_sum(call) == call.value(2); }

template <class Operation>
bool operation(const Call& call) {
    return Operation{}(Wide{call.value(0)}, Wide{call.value(1)}) == call.value(2);
}

template <class Operation>
bool division(const Call& call) {
    return call.value(1) != 0 && operation<Operation>(call);
}

bool absolute(const Call& call) { return magnitude(call.value(0)) == call.value(1); }
bool least(const Call& call) { return std::min(call.value(0), call.value(1)) == call.value(2); }
bool greatest(const Call& call) { return std::max(call.value(0), call.value(1)) == call.value(2); }

bool power(const Call& call) {
    const Value base = call.value(0);
    const Value exponent = call.value(1);
    const Value result = call.value(2);
    if (base == 0) return exponent >= 0 && result == (exponent == 0 ? 1 : 0);
    if (base == 1 || base == -1) return result == (exponent % 2 == 0 ? 1 : base);
    Value raised = exponent < 0 ? 0 : 1;
    for (Value step = 0; step < exponent; ++step) {
        if (__builtin_mul_overflow(raised, base, &raised)) return false;
    }
    return raised == result;
}

template <bool kGreatest>
bool extremum(const Call& call) {
    const Call::Values values = call.values(1);
    const auto [low, high] = std::minmax_element(values.begin(), values.end());
    return !values.empty() && (kGreatest ? *high : *low) == call.value(0);
}

bool lookup(const Call& call) {
    return item_at(call.numbers(1), call.value(0), 1) == call.value(2);
}

bool element(const Call& call) {
    const std::optional<Value> variable = item_at(call.numbers(1), call.value(0), 1);
    return variable && call.value_of(*variable) == call.value(2);
}

std::size_t true_count(const Call& call, Index at) {
    std::size_t count = 0;
    for (const Value variable : call.numbers(at)) count += call.value_of(variable) != 0 ? 1 : 0;
    return count;
}

bool all_true(const Call& call) { return true_count(call, 0) == call.numbers(0).size(); }
bool any_true(const Call& call) { return true_count(call, 0) > 0; }
bool odd(const Call& call) { return true_count(call, 0) % 2 == 1; }
bool clause(const Call& call) {
    return any_true(call) || true_count(call, 1) < call.numbers(1).size();
}

bool member(const Call& call) { return call.contains(1, call.value(0)); }
bool cardinality(const Call& call) { return Wide{call.set(0).size()} == call.value(1); }

// Sets are ordered as their sorted lists of elements are.
template <class Compare>
bool compare_sets(const Call& call) {
    return Compare{}(call.set(0), call.set(1));
}

template <Index kPart>
bool subset(const Call& call) {
    const Call::Values part = call.set(kPart);
    const Call::Values whole = call.set(1 - kPart);
    return std::includes(whole.begin(), whole.end(), part.begin(), part.end());
}

bool within(const Call& call) {
    const Call::Values elements = call.set(0);
    return std::all_of(elements.begin(), elements.end(),
                       [&](Value element) { return call.contains(1, element); });
}

// The result holds the elements that are in the first set alone, the second alone, or both.
template <bool kFirst, bool kSecond, bool kBoth>
bool set_operation(const Call& call) {
    const Call::Values one = call.set(0);
    const Call::Values other = call.set(1);
    Call::Values result;
    for (const Value element : one) {
        const bool is_shared = std::binary_search(other.begin(), other.end(), element);
        if (is_shared ? kBoth : kFirst) result.push_back(element);
    }
    if (kSecond) {
        std::set_difference(other.begin(), other.end(), one.begin(), one.end(),
                            std::back_inserter(result));
    }
    std::sort(result.begin(), result.end());
    return result == call.set(2);
}

bool set_element(const Call& call) {
    const Value index = call.value(0);
    return item_at(call.numbers(1), index, 1) &&
           call.set_at(1, static_cast<std::size_t>(index - 1)) == call.set(2);
}

}  // namespace

const std::vector<Predicate>& builtin_predicates() {
    static const std::vector<Predicate> predicates{
        {"int_eq bool_eq bool2int", 2, compare<std::equal_to<>>},
        {"int_ne bool_ne bool_not bool_xor", 2, compare<std::not_equal_to<>>},
        {"int_le bool_le", 2, compare<std::less_equal<>>},
        {"int_lt bool_lt", 2, compare<std::less<>>},
        {"bool_and", 2, compare<std::logical_and<>>},
        {"bool_or", 2, compare<std::logical_or<>>},
        {"int_lin_eq", 3, linear<std::equal_to<>>},
        {"int_lin_ne", 3, linear<std::not_equal_to<>>},
        {"int_lin_le bool_lin_le", 3, linear<std::less_equal<>>},
        {"bool_lin_eq", 3, boolean_sum},
        {"int_plus", 3, operation<std::plus<>>},
        {"int_times", 3, operation<std::multiplies<>>},
        {"int_div", 3, division<std::divides<>>},
        {"int_mod", 3, division<std::modulus<>>},
        {"int_pow int_pow_fixed", 3, power},
        {"int_abs", 2, absolute},
        {"int_min", 3, least},
        {"int_max", 3, greatest},
        {"array_int_minimum", 2, extremum<false>},
        {"array_int_maximum", 2, extremum<true>},
        {"array_int_element array_bool_element", 3, lookup},
        {"array_var_int_element array_var_int_element_nonshifted", 3, element},
        {"array_var_bool_element array_var_bool_element_nonshifted", 3, element},
        {"array_bool_and", 1, all_true},
        {"array_bool_or", 1, any_true},
        {"array_bool_xor", 1, odd},
        {"bool_clause", 2, clause},
        {"set_in", 2, member},
        {"set_card", 2, cardinality},
        {"set_eq", 2, compare_sets<std::equal_to<>>},
        {"set_ne", 2, compare_sets<std::not_equal_to<>>},
        {"set_le", 2, compare_sets<std::less_equal<>>},
        {"set_lt", 2, compare_sets<std::less<>>},
        {"set_subset", 2, subset<0>},
        {"set_superset", 2, subset<1>},
        {"declared_elements", 2, within},
        {"set_union", 3, set_operation<true, true, true>},
        {"set_intersect", 3, set_operation<false, false, true>},
        {"set_diff", 3, set_operation<true, false, false>},
        {"set_symdiff", 3, set_operation<true, true, false>},
        {"array_set_element array_var_set_element array_var_set_element_nonshifted", 3,
         set_element},
    };
    return predicates;
}

}  // namespace kcsat
