#include "encoders/formula.hpp"

#include <algorithm>
#include <cstdlib>

namespace kcsat::encoders {

namespace {

// Beyond this, the sequential counter has fewer clauses.
constexpr std::size_t kMostPairwise = 6;

}  // namespace

std::size_t Formula::Hash::operator()(const Literals& key) const {
    std::uint64_t hash = 0;
    for (const Literal literal : key) hash = hash * 1000003 + static_cast<std::uint64_t>(literal);
    return hash;
}

bool Formula::append(const Literal* begin, const Literal* end) {
    for (; begin != end; ++begin) {
        if (*begin == kTrue) return false;
        if (*begin != kFalse) output.push_back(*begin);
    }
    return true;
}

void Formula::add(const Literal* begin, const Literal* end) {
    const std::size_t before = output.size();
    if (append(begin, end)) {
        output.push_back(0);
    } else {
        output.resize(before);
    }
}

void Formula::add(const Literals& start, std::initializer_list<Literal> rest) {
    const std::size_t before = output.size();
    if (append(start.data(), start.data() + start.size()) && append(rest.begin(), rest.end())) {
        output.push_back(0);
    } else {
        output.resize(before);
    }
}

void Formula::implies_all(Literal guard, const Literals& literals) {
    for (const Literal literal : literals) add({-guard, literal});
}

// Pairwise, or the sequential counter of Sinz (CP 2005). The inputs occur only negated.
void Formula::at_most_one(Literal guard, const Literals& literals) {
    if (literals.size() <= kMostPairwise) {
        for (std::size_t i = 0; i < literals.size(); ++i) {
            for (std::size_t j = 0; j < i; ++j) add({-guard, -literals[j], -literals[i]});
        }
        return;
    }
    Literal earlier = literals.front();
    for (std::size_t i = 1; i < literals.size(); ++i) {
        add({-guard, -earlier, -literals[i]});
        if (i + 1 == literals.size()) break;
        const Literal so_far = new_variable();
        add({-earlier, so_far});
        add({-literals[i], so_far});
        earlier = so_far;
    }
}

// The totalizer of Bailleux and Boufkhad (CP 2003), cut off above the bound.
void Formula::at_most(Literal guard, const Literals& literals, std::size_t most) {
    if (literals.size() <= most) return;
    add({-guard, -count(literals.data(), literals.size(), most + 1).back()});
}

Literals Formula::count(const Literal* inputs, std::size_t size, std::size_t cap) {
    if (size == 1) return {kTrue, *inputs};
    const Literals left = count(inputs, size / 2, cap);
    const Literals right = count(inputs + size / 2, size - size / 2, cap);
    Literals total{kTrue};
    while (total.size() <= std::min(size, cap)) total.push_back(new_variable());
    for (std::size_t i = 0; i < left.size(); ++i) {
        for (std::size_t j = 0; j < right.size() && i + j <= cap; ++j) {
            add({-left[i], -right[j], total[i + j]});
        }
    }
    return total;
}

std::pair<Literal, bool> Formula::find_or_make(Gates& gates, const Literals& inputs) {
    const auto [entry, is_new] = gates.try_emplace(inputs, variable_count + 1);
    if (is_new) new_variable();
    return {entry->second, is_new};
}

Literal Formula::conjunction(Literals inputs) {
    inputs.erase(std::remove(inputs.begin(), inputs.end(), kTrue), inputs.end());
    std::sort(inputs.begin(), inputs.end());
    inputs.erase(std::unique(inputs.begin(), inputs.end()), inputs.end());
    for (const Literal input : inputs) {
        if (input > 0) break;
        if (input == kFalse || std::binary_search(inputs.begin(), inputs.end(), -input)) {
            return kFalse;
        }
    }
    if (inputs.size() < 2) return inputs.empty() ? kTrue : inputs.front();
    const auto [gate, is_new] = find_or_make(conjunctions_, inputs);
    if (is_new) {
        implies_all(gate, inputs);
        for (Literal& input : inputs) input = -input;
        add(inputs, {gate});
    }
    return gate;
}

Literal Formula::exclusive_or(Literal a, Literal b) {
    const Literal sign = (a < 0) == (b < 0) ? 1 : -1;
    const Literal low = std::min(std::abs(a), std::abs(b));
    const Literal high = std::max(std::abs(a), std::abs(b));
    if (low == high) return sign * kFalse;
    if (low == kTrue) return sign * -high;
    const auto [gate, is_new] = find_or_make(parities_, {low, high});
    if (is_new) {
        for (const Literal s : {1, -1}) {
            add({s * low, s * high, -gate});
            add({s * low, -s * high, gate});
        }
    }
    return sign * gate;
}

std::pair<Literal, Literal> Formula::full_adder(Literal a, Literal b, Literal c) {
    Literals inputs{a, b, c};
    std::sort(inputs.begin(), inputs.end(),
              [](Literal one, Literal other) { return std::abs(one) > std::abs(other); });
    a = inputs[0];
    b = inputs[1];
    c = inputs[2];
    if (c == kFalse) return {exclusive_or(a, b), conjunction({a, b})};
    if (c == kTrue) return {-exclusive_or(a, b), disjunction(a, b)};
    // The carry is the variable after the sum bit.
    const auto [sum, is_new] = find_or_make(parities_, inputs);
    if (!is_new) return {sum, sum + 1};
    const Literal carry = new_variable();
    for (const Literal s : {1, -1}) {
        for (const Literal t : {1, -1}) {
            add({s * a, t * b, c, -s * t * sum});
            add({s * a, t * b, -c, s * t * sum});
        }
        add({s * a, s * b, -s * carry});
        add({s * a, s * c, -s * carry});
        add({s * b, s * c, -s * carry});
    }
    return {sum, carry};
}

}  // namespace kcsat::encoders
