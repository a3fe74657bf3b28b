// A FlatZinc constraint as it was written, seen under the values of a solution.
//
// Only names have been resolved: a variable is its number, and a constant that stands where a
// variable may is a variable with one value. Each predicate knows which of its arguments are which.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "program/reader.hpp"

namespace kcsat {

struct Argument {
    // What its cells hold.
    enum class Kind : std::uint8_t {
        Numbers,  // one number or variable, or an array of them
        Ranges,   // a constant set: the ends of its ranges
        Members,  // a set variable: each possible element, then the Boolean that says it is in
        Sets,  // the number of an argument for each set of an array, or each half of a listed set
    };
    Kind kind;
    Index size;
    std::size_t first;
};

struct Arguments {
    std::vector<Argument> all;
    std::vector<Value> cells;

    Span cells_of(Index number) const {
        return {cells.data() + all[number].first, all[number].size};
    }
};

inline bool in_ranges(Span ends, Value value) {
    const Value* const above = std::lower_bound(ends.begin(), ends.end(), value);
    return above != ends.end() && (*above == value || (above - ends.begin()) % 2 == 1);
}

// The item at an index that counts from `first`.
template <class List>
std::optional<Value> item_at(const List& items, Wide index, Value first) {
    const Wide offset = index - first;
    if (offset < 0 || offset >= items.size()) return std::nullopt;
    return items[static_cast<std::size_t>(offset)];
}

class Call {
public:
    using Values = std::vector<Value>;

    Call(const Arguments& store, const Index* arguments, Span values)
        : store_(store), arguments_(arguments), values_(values) {}

    Span numbers(Index at) const { return store_.cells_of(arguments_[at]); }
    Value number(Index at) const { return numbers(at)[0]; }
    Value value_of(Value variable) const {
        require(static_cast<std::size_t>(variable) < values_.size(), "a variable has no value");
        return values_[static_cast<std::size_t>(variable)];
    }
    Value value(Index at) const { return value_of(number(at)); }
    Values values(Index at) const {
        Values found = numbers(at).copy();
        for (Value& item : found) item = value_of(item);
        return found;
    }

    // The elements of a set variable, in rising order.
    Values set(Index at) const { return elements(arguments_[at]); }
    Values set_at(Index at, std::size_t place) const { return elements(part(at, place)); }
    // These take constant sets too.
    bool contains(Index at, Value element) const { return has(arguments_[at], element); }
    bool contains_at(Index at, std::size_t place, Value element) const {
        return has(part(at, place), element);
    }

private:
    Index part(Index at, std::size_t place) const { return static_cast<Index>(numbers(at)[place]); }
    Values elements(Index argument) const {
        const Span cells = store_.cells_of(argument);
        Values found;
        if (store_.all[argument].kind == Argument::Kind::Sets) {
            const Span slots = store_.cells_of(static_cast<Index>(cells[0]));
            const Span filled = store_.cells_of(static_cast<Index>(cells[1]));
            for (std::size_t at = 0; at < slots.size(); ++at) {
                if (value_of(filled[at]) != 0) found.push_back(value_of(slots[at]));
            }
        } else {
            for (std::size_t at = 0; at + 1 < cells.size(); at += 2) {
                if (value_of(cells[at + 1]) != 0) found.push_back(cells[at]);
            }
        }
        std::sort(found.begin(), found.end());
        found.erase(std::unique(found.begin(), found.end()), found.end());
        return found;
    }
    bool has(Index argument, Value element) const {
        if (store_.all[argument].kind == Argument::Kind::Ranges) {
            return in_ranges(store_.cells_of(argument), element);
        }
        const Values found = elements(argument);
        return std::binary_search(found.begin(), found.end(), element);
    }

    const Arguments& store_;
    const Index* arguments_;
    Span values_;
};

struct Predicate {
    const char* names;  // with spaces between them
    Index arity;
    bool (*holds)(const Call&);
};

const std::vector<Predicate>& builtin_predicates();
const std::vector<Predicate>& global_predicates();

}  // namespace kcsat
