// The records that steer search, and change no solution.
#include "program/record.hpp"
#include "search/cdcl.hpp"

namespace kcsat {
namespace {

void read_branching(Record& record) {
    Branching branching;
    branching.selection = static_cast<Selection>(record.number());
    branching.choice = static_cast<Choice>(record.number());
    branching.variables = record.variables();
    branching.elements = record.numbers().copy();
    for (const Value end : record.numbers()) {
        require(
            end >= 0 && end <= size_of(branching.elements) && end <= size_of(branching.variables),
            "a set ends past its elements");
        branching.set_ends.push_back(static_cast<Index>(end));
    }
    const Span group_sizes = record.numbers();
    require(group_sizes.size() == 0 || group_sizes.size() == branching.variables.size(),
            "a priority search without one variable for each group");
    for (const Value size : group_sizes) {
        require(size >= 0 && size < kNone, "a group of a negative size");
        branching.group_sizes.push_back(static_cast<Index>(size));
    }
    record.solver().annotated().add(std::move(branching));
}

void read_hints(Record& record) {
    State& state = record.state();
    const std::vector<Variable> variables = record.variables();
    const Value* values = record.numbers(variables.size()).begin();
    for (const Variable hinted : variables) {
        const Value value = *values++;
        record.solver().annotated().add_hint(hinted, value);
        if (!hinted.is_integer) {
            state.save_phase(value > 0 ? hinted.literal() : ~hinted.literal());
            continue;
        }
        state.save_value(hinted.integer(), std::max(value, -kMaxValue));
        if (const auto found = state.find_equals(hinted.integer(), value)) state.save_phase(*found);
    }
}

// It comes after the branchings and the hints.
void read_follow_annotations(Record& record) { record.solver().annotated().make_value_literals(); }

void read_prefer_low(Record& record) {
    for (const IntVar x : record.integers()) record.solver().phases().prefer_low(x);
}

const RecordKind kBranching{"branching",
                            "selection choice [variables] [elements] [set_ends] [group_sizes]",
                            read_branching};
const RecordKind kHints{"hints", "[variables] [values]", read_hints};
const RecordKind kFollowAnnotations{"follow_annotations", "", read_follow_annotations};
const RecordKind kPreferLow{"prefer_low", "[integers]", read_prefer_low};

}  // namespace
}  // namespace kcsat
