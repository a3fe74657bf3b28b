// The small value types that the whole kernel speaks in.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>

namespace kcsat {

using Value = std::int64_t;
__extension__ using Wide = __int128;
using Index = std::uint32_t;

// Values are symmetric about zero, so negating one never overflows.
constexpr Value kMaxValue = std::numeric_limits<Value>::max();
constexpr Index kNone = std::numeric_limits<Index>::max();

template <class Container>
Index size_of(const Container& container) {
    return static_cast<Index>(container.size());
}

// A Boolean variable or its negation.
struct Lit {
    Index code = 0;

    static constexpr Lit of(Index variable, bool positive = true) {
        return {variable * 2 + (positive ? 0U : 1U)};
    }
    constexpr Index variable() const { return code >> 1U; }
    constexpr bool negated() const { return (code & 1U) != 0; }
    constexpr Lit operator~() const { return {code ^ 1U}; }
    constexpr bool operator==(Lit other) const { return code == other.code; }
    constexpr bool operator!=(Lit other) const { return code != other.code; }
    constexpr bool operator<(Lit other) const { return code < other.code; }
};

constexpr Lit kTrue{0};
constexpr Lit kFalse{1};

// An integer variable or its negation. An upper bound on x is kept as a lower bound on -x, so
// most code deals with lower bounds alone.
struct IntVar {
    Index code = 0;

    constexpr Index variable() const { return code >> 1U; }
    constexpr bool negated() const { return (code & 1U) != 0; }
    constexpr IntVar operator-() const { return {code ^ 1U}; }
    constexpr bool operator==(IntVar other) const { return code == other.code; }
    constexpr bool operator!=(IntVar other) const { return code != other.code; }
};

// A statement that can be true on the trail: a literal, or `x >= value` whether or not a literal
// exists for it.
struct Atom {
    Value value = 0;
    Index code = 0;
    bool is_bound = false;

    static Atom of(Lit literal) { return {0, literal.code, false}; }
    static Atom at_least(IntVar x, Value bound) { return {bound, x.code, true}; }
    static Atom at_most(IntVar x, Value bound) { return at_least(-x, -bound); }
    Lit literal() const { return {code}; }
    IntVar integer() const { return {code}; }
};

struct Range {
    Value low;
    Value high;
};

// Division rounding down, for a positive divisor.
template <class Number>
Number floor_divide(Number dividend, Number divisor) {
    const Number quotient = dividend / divisor;
    return dividend % divisor < 0 ? quotient - 1 : quotient;
}

template <class Number>
Number ceil_divide(Number dividend, Number divisor) {
    return -floor_divide<Number>(-dividend, divisor);
}

inline Wide magnitude(Wide number) { return number < 0 ? -number : number; }

// SplitMix64. The standard distributions differ between libraries, and a seed must not.
class Random {
public:
    explicit Random(std::uint64_t seed) : state_(seed) {}

    std::uint64_t next() {
        std::uint64_t mixed = state_ += 0x9e3779b97f4a7c15ULL;
        mixed = (mixed ^ (mixed >> 30U)) * 0xbf58476d1ce4e5b9ULL;
        mixed = (mixed ^ (mixed >> 27U)) * 0x94d049bb133111ebULL;
        return mixed ^ (mixed >> 31U);
    }
    Index below(Index limit) { return static_cast<Index>(next() % limit); }
    Value between(Value low, Value high) {
        return static_cast<Value>(low + Wide{next()} % (Wide{high} - low + 1));
    }
    double fraction() { return static_cast<double>(next() >> 11U) * 0x1p-53; }

private:
    std::uint64_t state_;
};

}  // namespace kcsat
