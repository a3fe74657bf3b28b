#include "local/formulas.hpp"

namespace kcsat::local {

namespace {

Value power(Value base, Value exponent) {
    if (base == 1 || base == -1) return exponent % 2 == 0 ? 1 : base;
    if (exponent <= 0 || base == 0) return exponent == 0 ? 1 : 0;
    Value result = 1;
    for (; exponent > 0 && magnitude(result) < kHuge; --exponent)
        result = saturated(Wide{result} * base);
    return result;
}

}  // namespace

Value next_in(Span ends, Value x) {
    const Value* const above = std::lower_bound(ends.begin(), ends.end(), x);
    return above == ends.end() || (above - ends.begin()) % 2 == 1 ? x : *above;
}

Value nearest_in(Span ends, Value x) {
    const Value* const above = std::lower_bound(ends.begin(), ends.end(), x);
    if (above == ends.end()) return above[-1];
    if ((above - ends.begin()) % 2 == 1) return x;
    return above == ends.begin() || Wide{*above} - x < Wide{x} - above[-1] ? *above : above[-1];
}

Automaton::Automaton(Span numbers) {
    Reader reader(numbers);
    start = static_cast<Index>(reader.number());
    alphabet = reader.list();
    transitions = reader.list();
    accepting = reader.list();
}

Index Automaton::step(Index state, Value letter) const {
    const Value* const found = std::lower_bound(alphabet.begin(), alphabet.end(), letter);
    if (state == 0 || found == alphabet.end() || *found != letter) return 0;
    const auto column = static_cast<std::size_t>(found - alphabet.begin());
    return static_cast<Index>(transitions[(state - 1) * alphabet.size() + column]);
}

Value evaluate(const Formula& formula, const std::vector<Value>& inputs) {
    const Span numbers = formula.numbers;
    switch (formula.kind) {
        case Kind::Sum: {
            Value sum = numbers[0];
            for (std::size_t at = 0; at < inputs.size(); ++at)
                sum = wrapping_sum(sum, numbers[at + 1], inputs[at]);
            return sum;
        }
        case Kind::Test:
            return !numbers.empty() && nearest_in(numbers, inputs[0]) == inputs[0] ? 1 : 0;
        case Kind::Distance:
            return numbers.empty()
                       ? 1
                       : saturated(magnitude(Wide{nearest_in(numbers, inputs[0])} - inputs[0]));
        case Kind::Lookup: return numbers[place_of(inputs[0], numbers.size())];
        case Kind::Element: return inputs[1 + place_of(inputs[0], inputs.size() - 1)];
        case Kind::Maximum: return *std::max_element(inputs.begin(), inputs.end());
        case Kind::Minimum: return *std::min_element(inputs.begin(), inputs.end());
        case Kind::Absolute: return saturated(magnitude(inputs[0]));
        case Kind::Product: return saturated(Wide{inputs[0]} * inputs[1]);
        case Kind::Quotient: return inputs[1] == 0 ? 0 : saturated(inputs[0]) / inputs[1];
        case Kind::Remainder: return inputs[1] == 0 ? 0 : saturated(inputs[0]) % inputs[1];
        case Kind::Power: return power(inputs[0], inputs[1]);
        case Kind::Cases:
            for (std::size_t at = 1; at < inputs.size(); at += 2) {
                if (inputs[at] != 0) return inputs[at + 1];
            }
            return inputs[0];
        default: return violation_of_global(formula, inputs);
    }
}

}  // namespace kcsat::local
