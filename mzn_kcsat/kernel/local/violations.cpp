// How far a global constraint is from holding.
//
// Local search needs a slope, not just yes or no. So each measure is roughly the number of changes
// that would mend the constraint: three variables with one value violate all_different by 2.
#include "local/formulas.hpp"

namespace kcsat::local {

namespace {

using Values = std::vector<Value>;
constexpr std::size_t kMostRowsCompared = 64;

// The first of the sorted rows that begins with the key, or null.
const Value* find_row(Span cells, std::size_t width, const Values& key) {
    std::size_t low = 0;
    for (std::size_t high = cells.size() / width; low < high;) {
        const std::size_t middle = (low + high) / 2;
        const Value* const row = cells.begin() + middle * width;
        if (std::lexicographical_compare(row, row + key.size(), key.begin(), key.end())) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    const Value* const row = cells.begin() + low * width;
    return row != cells.end() && std::equal(key.begin(), key.end(), row) ? row : nullptr;
}

Value column(Span cells, const Values& keys) {
    const Value* const row = find_row(cells, keys.size() + 1, keys);
    return row == nullptr ? cells[keys.size()] : row[keys.size()];
}

// The fewest values to change, if there are few rows to compare with.
Value mismatch(Span cells, const Values& values) {
    if (find_row(cells, values.size(), values) != nullptr) return 0;
    if (cells.size() > kMostRowsCompared * values.size()) return 1;
    auto fewest = static_cast<Value>(values.size());
    for (const Value* row = cells.begin(); row != cells.end(); row += values.size()) {
        Value differences = 0;
        for (std::size_t at = 0; at < values.size(); ++at)
            differences += row[at] != values[at] ? 1 : 0;
        fewest = std::min(fewest, differences);
    }
    return fewest;
}

Value repeats(Span free, Values values) {
    std::sort(values.begin(), values.end());
    Value count = 0;
    for (std::size_t at = 1; at < values.size(); ++at) {
        const bool is_free = !free.empty() && nearest_in(free, values[at]) == values[at];
        if (values[at] == values[at - 1] && !is_free) ++count;
    }
    return count;
}

// A letter that leads nowhere counts once, and the automaton starts again.
Value rejection(const Automaton& automaton, const Values& word) {
    Value faults = 0;
    Index state = automaton.start;
    for (const Value letter : word) {
        state = automaton.step(state, letter);
        if (state != 0) continue;
        ++faults;
        state = automaton.start;
    }
    return faults + (automaton.accepts(state) ? 0 : 1);
}

// The nodes that are not on the longest cycle, but for those that may be skipped and are.
Value subtours(const Values& successors, Value first, bool may_skip) {
    const std::size_t size = successors.size();
    std::vector<std::size_t> visited_at(size);
    std::size_t clock = 0;
    std::size_t longest = 0;
    std::size_t skipped = 0;
    for (std::size_t start = 0; start < size; ++start) {
        const std::size_t began = clock;
        std::size_t node = start;
        while (node < size && visited_at[node] == 0) {
            visited_at[node] = ++clock;
            node = static_cast<std::size_t>(wrapping_sum(successors[node], -1, first));
        }
        if (node >= size || visited_at[node] <= began) continue;
        const std::size_t length = clock + 1 - visited_at[node];
        if (length > 1) longest = std::max(longest, length);
        if (length == 1 && may_skip) ++skipped;
    }
    return static_cast<Value>(size - longest - skipped);
}

// The area above the capacity.
Value overload(const Values& inputs) {
    const std::size_t count = inputs.size() / 3;
    std::vector<std::pair<Wide, Wide>> steps;
    for (std::size_t task = 0; task < count; ++task) {
        const Value duration = inputs[count + task];
        const Value demand = inputs[2 * count + task];
        if (duration <= 0 || demand <= 0) continue;
        steps.emplace_back(inputs[task], demand);
        steps.emplace_back(Wide{inputs[task]} + duration, -demand);
    }
    std::sort(steps.begin(), steps.end());
    Wide height = 0;
    Value area = 0;
    for (std::size_t at = 0; at + 1 < steps.size(); ++at) {
        height += steps[at].second;
        const Wide excess = std::clamp<Wide>(height - inputs.back(), 0, kHuge);
        area = saturated(area + excess * (steps[at + 1].first - steps[at].first));
    }
    return area;
}

// How much later the tasks would have to start, each to clear those that start before it.
Value overlap(const Values& inputs, bool is_strict) {
    const std::size_t count = inputs.size() / 2;
    std::vector<std::pair<Wide, Wide>> spans;
    for (std::size_t task = 0; task < count; ++task) {
        const Value duration = inputs[count + task];
        if (is_strict || duration > 0)
            spans.emplace_back(inputs[task], Wide{inputs[task]} + duration);
    }
    std::sort(spans.begin(), spans.end());
    Wide total = 0;
    Wide reach = -Wide{kMaxValue};
    for (const auto& [start, end] : spans) {
        total += std::max<Wide>(0, reach - start);
        reach = std::max(reach, end);
    }
    return saturated(total);
}

Value unreached(Span ends, const Values& inputs) {
    const std::size_t arc_count = ends.size() / 2;
    const std::size_t node_count = inputs.size() - arc_count;
    std::vector<Values> following(node_count + 1);
    for (std::size_t arc = 0; arc < arc_count; ++arc) {
        if (inputs[node_count + arc] != 0) {
            following[static_cast<std::size_t>(ends[arc])].push_back(ends[arc_count + arc]);
        }
    }
    std::vector<bool> is_reached(node_count + 1);
    for (Values pending{0}; !pending.empty();) {
        const auto node = static_cast<std::size_t>(pending.back());
        pending.pop_back();
        if (is_reached[node]) continue;
        is_reached[node] = true;
        pending.insert(pending.end(), following[node].begin(), following[node].end());
    }
    Value count = 0;
    for (std::size_t node = 0; node < node_count; ++node)
        count += inputs[node] != 0 && !is_reached[node + 1] ? 1 : 0;
    return count;
}

}  // namespace

Value violation_of_global(const Formula& formula, const Values& inputs) {
    const Span numbers = formula.numbers;
    switch (formula.kind) {
        case Kind::Column: return column(numbers, inputs);
        case Kind::Repeats: return repeats(numbers, inputs);
        case Kind::Mismatch: return mismatch(numbers, inputs);
        case Kind::Rejection: return rejection(Automaton(numbers), inputs);
        case Kind::Subtours: return subtours(inputs, numbers[0], numbers[1] != 0);
        case Kind::Overload: return overload(inputs);
        case Kind::Overlap: return overlap(inputs, numbers[0] != 0);
        case Kind::Unreached: return unreached(numbers, inputs);
        default: throw std::invalid_argument("a node of this kind cannot be evaluated");
    }
}

}  // namespace kcsat::local
