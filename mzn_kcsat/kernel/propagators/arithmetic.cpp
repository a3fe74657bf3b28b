// Products and powers, on bounds.
//
// With x in 2..3 and y in 4..5, x * y lies in 8..15, and a product of at most 11 leaves x only 2.
// Factors that cannot be negative get those rules directly. With mixed signs, and for powers, a
// slice of a domain is cut off when interval arithmetic shows that it holds no solution (box
// consistency; Benhamou, McAllester and Van Hentenryck, 1994).
#include <array>

#include "program/record.hpp"

namespace kcsat {

namespace {

// Stands for every number too large to be a value.
constexpr Wide kBeyond = Wide{1} << 64U;

struct Interval {
    Wide low = kBeyond;
    Wide high = -kBeyond;

    void include(Wide value) {
        low = std::min(low, value);
        high = std::max(high, value);
    }
    bool contains(Wide value) const { return low <= value && value <= high; }
    bool meets(Interval other) const { return low <= other.high && other.low <= high; }
};

Wide saturated_product(Wide x, Wide y) {
    Wide product = 0;
    if (__builtin_mul_overflow(x, y, &product)) return (x < 0) == (y < 0) ? kBeyond : -kBeyond;
    return std::clamp(product, -kBeyond, kBeyond);
}

Wide saturated_power(Wide base, Wide exponent) {
    if (magnitude(base) == 1) return exponent % 2 == 0 ? 1 : base;
    if (exponent <= 0 || base == 0) return exponent == 0 ? 1 : 0;
    Wide power = 1;
    for (Wide step = 0; step < exponent && power < kBeyond; ++step) {
        power = saturated_product(power, magnitude(base));
    }
    return base < 0 && exponent % 2 != 0 ? -power : power;
}

Interval product_hull(Interval x, Interval y) {
    Interval hull;
    for (const Wide one : {x.low, x.high}) {
        for (const Wide other : {y.low, y.high}) hull.include(saturated_product(one, other));
    }
    return hull;
}

// The extremes lie at the ends, one step in from them for parity, or next to zero.
Interval power_hull(Interval x, Interval y) {
    Interval hull;
    for (const Wide base : {x.low, x.high, Wide{-1}, Wide{0}, Wide{1}}) {
        for (const Wide exponent :
             {y.low, y.low + 1, y.high - 1, y.high, Wide{-1}, Wide{0}, Wide{1}}) {
            if (x.contains(base) && y.contains(exponent))
                hull.include(saturated_power(base, exponent));
        }
    }
    return hull;
}

// z = f(x, y) for any f whose range over a box is known: a slice of a domain goes when the box
// around it holds no solution.
class Function final : public Propagator {
public:
    using Hull = Interval (*)(Interval, Interval);

    Function(Hull hull, IntVar x, IntVar y, IntVar z)
        : Propagator(Priority::Long), hull_(hull), variables_{x, y, z} {}

    void subscribe(Network& network) override {
        for (const IntVar x : variables_) network.watch_bounds(x, *this);
    }
    bool propagate(State& state) override {
        for (const std::size_t axis : {2U, 0U, 1U}) {
            if (!shave(state, axis, true) || !shave(state, axis, false)) return false;
        }
        return true;
    }
    bool holds(const Assignment& values) const override {
        Box box;
        for (std::size_t axis = 0; axis < 3; ++axis) box[axis].include(values[variables_[axis]]);
        return is_possible(box);
    }

private:
    using Box = std::array<Interval, 3>;

    bool is_possible(const Box& box) const { return hull_(box[0], box[1]).meets(box[2]); }

    bool shave(State& state, std::size_t axis, bool from_below) const {
        Box box;
        for (std::size_t at = 0; at < 3; ++at) {
            box[at] = {state.lb(variables_[at]), state.ub(variables_[at])};
        }
        const IntVar x = from_below ? variables_[axis] : -variables_[axis];
        Wide& inner = from_below ? box[axis].high : box[axis].low;
        const auto is_possible_up_to = [&](Wide value) {
            state.spend(10);
            inner = from_below ? value : -value;
            return is_possible(box);
        };
        if (is_possible_up_to(state.lb(x))) return true;
        Wide impossible = state.lb(x);
        for (Wide possible = Wide{state.ub(x)} + 1; possible - impossible > 1;) {
            const Wide middle = impossible + (possible - impossible) / 2;
            (is_possible_up_to(middle) ? possible : impossible) = middle;
        }
        is_possible_up_to(impossible);

        Explanation why(state);
        for (std::size_t at = 0; at < 3; ++at) {
            for (const bool is_low : {true, false}) {
                Wide& side = is_low ? box[at].low : box[at].high;
                if (&side == &inner) continue;
                const Wide bound = std::exchange(side, is_low ? -kBeyond : kBeyond);
                if (!is_possible(box)) continue;
                side = bound;
                is_low ? why.at_least(variables_[at], bound) : why.at_most(variables_[at], bound);
            }
        }
        return state.raise(x, impossible + 1, why.reason());
    }

    Hull hull_;
    std::array<IntVar, 3> variables_;
};

// z = x * y where no value is negative.
class PositiveProduct final : public Propagator {
public:
    PositiveProduct(IntVar x, IntVar y, IntVar z)
        : Propagator(Priority::Short), factors_{x, y}, z_(z) {}

    void subscribe(Network& network) override {
        for (const IntVar x : {factors_[0], factors_[1], z_}) network.watch_bounds(x, *this);
    }
    bool propagate(State& state) override {
        state.spend(6);
        const auto [x, y] = factors_;
        if (!state.raise(z_, Wide{state.lb(x)} * state.lb(y), lazily(kProductRaised)) ||
            !state.lower(z_, Wide{state.ub(x)} * state.ub(y), lazily(kProductLowered))) {
            return false;
        }
        for (Index side = 0; side < 2; ++side) {
            const IntVar factor = factors_[side];
            const Value low = state.lb(factors_[1 - side]);
            const Value high = state.ub(factors_[1 - side]);
            if (high > 0 && Wide{state.lb(factor)} * high < state.lb(z_) &&
                !state.raise(factor, ceil_divide(state.lb(z_), high),
                             lazily(kFactorRaised + side))) {
                return false;
            }
            if (Wide{state.ub(factor)} * low > state.ub(z_) &&
                !state.lower(factor, state.ub(z_) / low, lazily(kFactorLowered + side))) {
                return false;
            }
        }
        return true;
    }
    void explain(const State& state, Question question, Explanation& why) const override {
        const auto low = [&](IntVar x) { return Wide{state.lb_before(x, question.position)}; };
        const auto [x, y] = factors_;
        const IntVar other = factors_[1 - question.detail % 2];
        const Wide needed = question.needed;
        if (question.detail == kProductRaised) {
            why.at_least(y, low(y)).at_least(x, ceil_divide(needed, low(y)));
        } else if (question.detail == kProductLowered) {
            if (low(-x) == 0 || low(-y) == 0) {
                why.at_most(low(-x) == 0 ? x : y, 0);
            } else {
                why.at_most(y, -low(-y)).at_most(x, needed / low(-y));
            }
        } else if (question.detail < kFactorLowered) {
            if (needed > 1) why.at_most(other, -low(-other));
            why.at_least(z_, (needed - 1) * -low(-other) + 1);
        } else {
            why.at_least(other, low(other)).at_most(z_, (1 - needed) * low(other) - 1);
        }
    }
    // With one factor taken at a bound, the product is linear in the other.
    std::vector<SumBound> as_sums(const State& state, Question question,
                                  Explanation& why) const override {
        const auto width = [&](IntVar x) { return state.ub(x) - state.lb(x); };
        Index side = width(factors_[0]) < width(factors_[1]) ? 1 : 0;
        if (question.detail >= kFactorRaised) side = question.detail % 2;
        const IntVar factor = factors_[side];
        const IntVar other = factors_[1 - side];
        if (question.detail == kProductRaised || question.detail >= kFactorLowered) {
            why.lb(other);
            return {{{{state.lb(other), factor}, {1, -z_}}, 0}};
        }
        why.ub(other);
        return {{{{state.ub(other), -factor}, {1, z_}}, 0}};
    }
    bool holds(const Assignment& values) const override {
        return values[factors_[0]] * values[factors_[1]] == values[z_];
    }

private:
    static constexpr Index kProductRaised = 0;
    static constexpr Index kProductLowered = 1;
    static constexpr Index kFactorRaised = 2;  // plus the factor's number
    static constexpr Index kFactorLowered = 4;

    std::array<IntVar, 2> factors_;
    IntVar z_;
};

void post_product(Network& network, IntVar x, IntVar y, IntVar product) {
    State& state = network.state();
    for (IntVar* factor : {&x, &y}) {
        if (state.ub(*factor) > 0) continue;
        *factor = -*factor;
        product = -product;
    }
    if (state.lb(x) < 0 || state.lb(y) < 0)
        return network.post<Function>(product_hull, x, y, product);
    network.add_clause({state.at_least(product, 0)});
    network.post<PositiveProduct>(x, y, product);
}

// A negative exponent gives 1 div base^-exponent. The caller rules out base 0 for it.
void post_power(Network& network, IntVar base, IntVar exponent, IntVar power) {
    network.post<Function>(power_hull, base, exponent, power);
}

template <void (*kPost)(Network&, IntVar, IntVar, IntVar)>
void read_operation(Record& record) {
    const IntVar left = record.integer();
    const IntVar right = record.integer();
    kPost(record.network(), left, right, record.integer());
}

const RecordKind kProduct{"product", "x y product", read_operation<post_product>};
const RecordKind kPower{"power", "base exponent power", read_operation<post_power>};

}  // namespace
}  // namespace kcsat
