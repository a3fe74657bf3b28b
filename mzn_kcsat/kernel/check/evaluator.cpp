#include "check/evaluator.hpp"

#include <algorithm>
#include <array>

namespace kcsat {

namespace {

// A record's fields, read with each variable replaced by its value.
class Fields : public Reader {
public:
    Fields(Span records, Span values) : Reader(records), values_(values) {}

    Value value_of(Value variable) const {
        require(static_cast<std::size_t>(variable) < values_.size(), "a variable has no value");
        return values_[static_cast<std::size_t>(variable)];
    }
    bool truth_of(Value literal) const {
        return literal < 0 ? value_of(~literal) == 0 : value_of(literal) != 0;
    }
    Value value() { return value_of(number()); }
    std::vector<Value> values() {
        std::vector<Value> found = list().copy();
        for (Value& item : found) item = value_of(item);
        return found;
    }
    // Reads the control literal and whether it is an equivalence.
    bool controls(bool condition) {
        const bool control = truth_of(number());
        return flag() ? control == condition : !control || condition;
    }

private:
    Span values_;
};

bool in_ranges(Span ends, Value value) {
    const Value* const above = std::lower_bound(ends.begin(), ends.end(), value);
    return above != ends.end() && (*above == value || (above - ends.begin()) % 2 == 1);
}

// The item at an index that counts from `first`.
template <class List>
std::optional<Value> item_at(const List& items, Value index, Value first) {
    const Wide offset = Wide{index} - first;
    if (offset < 0 || offset >= items.size()) return std::nullopt;
    return items[static_cast<std::size_t>(offset)];
}

bool domain(Fields& record) {
    const Span ends = record.list();
    const Span variables = record.list();
    return std::all_of(variables.begin(), variables.end(),
                       [&](Value variable) { return in_ranges(ends, record.value_of(variable)); });
}

bool member(Fields& record) {
    const Value value = record.value();
    return record.controls(in_ranges(record.list(), value));
}

bool clause(Fields& record) {
    const Span literals = record.list();
    return record.controls(std::any_of(literals.begin(), literals.end(),
                                       [&](Value literal) { return record.truth_of(literal); }));
}

bool parity(Fields& record) {
    bool is_odd = false;
    for (const Value literal : record.list()) is_odd = is_odd != record.truth_of(literal);
    return record.controls(is_odd);
}

bool linear(Fields& record) {
    Wide sum = 0;
    for (const Value coefficient : record.list()) {
        if (__builtin_add_overflow(sum, Wide{coefficient} * record.value(), &sum)) {
            throw std::overflow_error("a linear sum exceeds 128 bits");
        }
    }
    const Value relation = record.number();
    const Value constant = record.number();
    return record.controls(relation == 0 ? sum <= constant : (sum == constant) == (relation == 1));
}

bool element(Fields& record) {
    const Value index = record.value();
    const std::optional<Value> variable = item_at(record.list(), index, 1);
    const Value result = record.value();
    return variable && record.value_of(*variable) == result;
}

bool lookup(Fields& record) {
    const Value index = record.value();
    const std::optional<Value> entry = item_at(record.list(), index, 1);
    return entry == record.value();
}

template <bool kGreatest>
bool extremum(Fields& record) {
    const std::vector<Value> values = record.values();
    const Value result = record.value();
    const auto [least, greatest] = std::minmax_element(values.begin(), values.end());
    return !values.empty() && (kGreatest ? *greatest : *least) == result;
}

bool absolute(Fields& record) {
    const Wide x = record.value();
    return (x < 0 ? -x : x) == record.value();
}

bool product(Fields& record) {
    const Wide x = record.value();
    const Wide y = record.value();
    return x * y == record.value();
}

template <bool kQuotient>
bool division(Fields& record) {
    const Wide x = record.value();
    const Wide y = record.value();
    const Wide result = record.value();
    return y != 0 && (kQuotient ? x / y : x % y) == result;
}

bool power(Fields& record) {
    const Value base = record.value();
    const Value exponent = record.value();
    const Value result = record.value();
    if (base == 0) return exponent >= 0 && result == (exponent == 0 ? 1 : 0);
    if (base == 1 || base == -1) return result == (exponent % 2 == 0 ? 1 : base);
    Value raised = exponent < 0 ? 0 : 1;
    for (Value step = 0; step < exponent; ++step) {
        if (__builtin_mul_overflow(raised, base, &raised)) return false;
    }
    return raised == result;
}

bool all_different(Fields& record) {
    std::vector<Value> values = record.values();
    std::sort(values.begin(), values.end());
    return std::adjacent_find(values.begin(), values.end()) == values.end();
}

bool table(Fields& record) {
    const std::vector<Value> values = record.values();
    const Span cells = record.list();
    require(!values.empty(), "a table without columns");
    for (std::size_t row = 0; row + values.size() <= cells.size(); row += values.size()) {
        if (std::equal(values.begin(), values.end(), cells.begin() + row)) return true;
    }
    return false;
}

bool regular(Fields& record) {
    const std::vector<Value> word = record.values();
    const Span alphabet = record.list();
    const Span transitions = record.list();
    Value state = record.number();
    const Span accepting = record.list();
    const auto width = static_cast<Value>(alphabet.size());
    for (const Value letter : word) {
        const Value column = std::find(alphabet.begin(), alphabet.end(), letter) - alphabet.begin();
        if (state == 0 || column == width) return false;
        state = item_at(transitions, (state - 1) * width + column, 0).value_or(0);
    }
    return std::find(accepting.begin(), accepting.end(), state) != accepting.end();
}

bool inverse(Fields& record) {
    const std::vector<Value> forward = record.values();
    const Value first = record.number();
    const std::vector<Value> backward = record.values();
    const Value backward_first = record.number();
    for (std::size_t at = 0; at < forward.size(); ++at) {
        if (item_at(backward, forward[at], backward_first) != first + static_cast<Value>(at)) {
            return false;
        }
    }
    return forward.size() == backward.size();
}

bool cumulative(Fields& record) {
    const std::vector<Value> starts = record.values();
    const std::vector<Value> durations = record.values();
    const std::vector<Value> demands = record.values();
    const Value capacity = record.value();
    std::vector<std::pair<Wide, Wide>> steps;  // releases sort before claims at the same time
    for (std::size_t task = 0; task < starts.size(); ++task) {
        if (durations.at(task) < 0 || demands.at(task) < 0) return false;
        steps.emplace_back(starts[task], demands[task]);
        steps.emplace_back(Wide{starts[task]} + durations[task], -demands[task]);
    }
    std::sort(steps.begin(), steps.end());
    Wide height = 0;
    for (const auto& [time, change] : steps) {
        height += change;
        if (height > capacity) return false;
    }
    return true;
}

bool disjunctive(Fields& record) {
    const std::vector<Value> starts = record.values();
    const std::vector<Value> durations = record.values();
    const bool is_strict = record.flag();
    std::vector<std::pair<Wide, Wide>> spans;
    for (std::size_t task = 0; task < starts.size(); ++task) {
        if (durations.at(task) < 0) return false;
        if (is_strict || durations[task] > 0) {
            spans.emplace_back(starts[task], Wide{starts[task]} + durations[task]);
        }
    }
    std::sort(spans.begin(), spans.end());
    const auto overlap = [](const auto& one, const auto& next) { return one.second > next.first; };
    return std::adjacent_find(spans.begin(), spans.end(), overlap) == spans.end();
}

bool circuit(Fields& record) {
    const std::vector<Value> successors = record.values();
    const Value first = record.number();
    const bool may_skip = record.flag();
    std::vector<Value> visited;
    for (std::size_t at = 0; at < successors.size(); ++at) {
        const Value node = first + static_cast<Value>(at);
        if (successors[at] != node) visited.push_back(node);
    }
    if (!may_skip && visited.size() < successors.size()) return false;
    std::optional<Value> node = visited.empty() ? 0 : visited.front();
    for (std::size_t steps = 1; steps <= visited.size(); ++steps) {
        node = item_at(successors, *node, first);
        if (!node || (node == visited.front()) != (steps == visited.size())) return false;
    }
    return true;
}

bool reachable(Fields& record) {
    const std::vector<Value> nodes = record.values();
    const std::vector<Value> arcs = record.values();
    const Span tails = record.take(arcs.size());
    const Span heads = record.take(arcs.size());
    std::vector<std::vector<std::size_t>> following(nodes.size() + 1);
    for (std::size_t arc = 0; arc < arcs.size(); ++arc) {
        if (arcs[arc] == 0) continue;
        following.at(static_cast<std::size_t>(tails[arc]))
            .push_back(static_cast<std::size_t>(heads[arc]));
    }
    std::vector<bool> is_reached(following.size());
    for (std::vector<std::size_t> pending{0}; !pending.empty();) {
        const std::size_t node = pending.back();
        pending.pop_back();
        if (is_reached.at(node)) continue;
        is_reached[node] = true;
        pending.insert(pending.end(), following[node].begin(), following[node].end());
    }
    for (std::size_t at = 0; at < nodes.size(); ++at) {
        if (nodes[at] != 0 && !is_reached[at + 1]) return false;
    }
    return true;
}

struct RecordKind {
    const char* name;
    bool (*holds)(Fields&);
};

constexpr std::array<RecordKind, 22> kKinds{{
    {"domain", domain},
    {"member", member},
    {"clause", clause},
    {"parity", parity},
    {"linear", linear},
    {"element", element},
    {"lookup", lookup},
    {"maximum", extremum<true>},
    {"minimum", extremum<false>},
    {"absolute", absolute},
    {"product", product},
    {"quotient", division<true>},
    {"remainder", division<false>},
    {"power", power},
    {"all_different", all_different},
    {"table", table},
    {"regular", regular},
    {"inverse", inverse},
    {"cumulative", cumulative},
    {"disjunctive", disjunctive},
    {"circuit", circuit},
    {"reachable", reachable},
}};

}  // namespace

std::vector<const char*> Evaluator::record_names() {
    std::vector<const char*> names;
    names.reserve(kKinds.size());
    for (const RecordKind& kind : kKinds) names.push_back(kind.name);
    return names;
}

std::optional<std::size_t> Evaluator::first_violation(Span values) const {
    Fields fields({records_.data(), records_.size()}, values);
    for (std::size_t number = 0; !fields.at_end(); ++number) {
        const auto code = static_cast<std::size_t>(fields.number());
        require(code < kKinds.size(), "unknown kind of record");
        if (!kKinds[code].holds(fields)) return number;
    }
    return std::nullopt;
}

}  // namespace kcsat
