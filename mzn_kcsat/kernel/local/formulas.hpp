// The nodes of local search's graph, each a function of earlier nodes.
//
// A node either computes a defined variable, or measures how far a constraint is from holding: its
// violation, which is 0 exactly if it holds. Every node has a value under any inputs. Where its
// function is undefined, as at an index out of range, some other node is violated.
#pragma once

#include <algorithm>
#include <vector>

#include "program/reader.hpp"

namespace kcsat::local {

// After each kind come its inputs, and then its numbers. Ranges are given by their ends.
enum class Kind : std::uint8_t {
    Variable,   // none; the ranges that search may choose from
    Sum,        // terms; a constant, then their weights
    Test,       // x; ranges. It is 1 if x lies in them
    Distance,   // x; ranges
    Lookup,     // an index from 1; entries
    Element,    // an index from 1, options
    Maximum,    // arguments
    Minimum,    // arguments
    Absolute,   // x
    Product,    // x, y
    Quotient,   // x, y
    Remainder,  // x, y
    Power,      // x, y
    Cases,      // a default, then pairs of a condition and a value
    Column,     // keys; sorted rows of the keys and a result
    Repeats,    // values; the ranges that may repeat
    Mismatch,   // values; sorted rows
    Rejection,  // a word; see `Automaton`
    Subtours,   // successors; the first node, and whether nodes may be skipped
    Overload,   // starts, durations, demands, a capacity
    Overlap,    // starts, durations; whether tasks of length 0 count
    Unreached,  // nodes, arcs; the arcs' tails, then their heads
};

struct Formula {
    Kind kind;
    Span inputs;
    Span numbers;

    Index input(std::size_t at) const { return static_cast<Index>(inputs[at]); }
};

// No value of a node is allowed to matter beyond this, so differences never overflow.
constexpr Value kHuge = Value{1} << 61U;

inline Value saturated(Wide number) {
    return static_cast<Value>(std::clamp<Wide>(number, -kHuge, kHuge));
}

inline Value wrapping_sum(Value sum, Value weight, Value x) {
    using Bits = std::uint64_t;
    return static_cast<Value>(static_cast<Bits>(sum) +
                              static_cast<Bits>(weight) * static_cast<Bits>(x));
}

// The value in the ranges that is closest to x.
Value nearest_in(Span ends, Value x);
// The least value in the ranges that is at least x, or x if there is none.
Value next_in(Span ends, Value x);

// The place that an index from 1 selects among so many, or the nearest one.
inline std::size_t place_of(Value index, std::size_t count) {
    return static_cast<std::size_t>(std::clamp<Value>(index, 1, static_cast<Value>(count)) - 1);
}

// Reads: start, [alphabet, sorted], [transitions], [accepting]. States count from 1, and 0 rejects.
struct Automaton {
    explicit Automaton(Span numbers);
    Index step(Index state, Value letter) const;
    bool accepts(Index state) const {
        return std::find(accepting.begin(), accepting.end(), state) != accepting.end();
    }
    Index state_count() const { return static_cast<Index>(transitions.size() / alphabet.size()); }

    Index start = 0;
    Span alphabet;
    Span transitions;
    Span accepting;
};

// From scratch, given the values of its inputs.
Value evaluate(const Formula& formula, const std::vector<Value>& inputs);
Value violation_of_global(const Formula& formula, const std::vector<Value>& inputs);

}  // namespace kcsat::local
