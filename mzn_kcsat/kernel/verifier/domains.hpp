// The certificate checker's variables, and the values that each may still take.
//
// Nothing in this folder includes anything from the solver. A variable ranges over all integers: a
// side without a bound is infinite, and a finite bound is never beyond 2^63 in size.
#pragma once

#include <algorithm>
#include <cstdint>
#include <stdexcept>
#include <vector>

namespace kcsat::verifier {

__extension__ using Number = __int128;

constexpr Number kLimit = Number{1} << 63U;
constexpr Number kInfinity = Number{3} << 125U;  // above any product of two finite bounds

inline void require(bool condition, const char* fault) {
    if (!condition) throw std::invalid_argument(fault);
}
inline bool is_finite(Number number) { return -kInfinity < number && number < kInfinity; }
inline Number plus(Number one, Number other) {
    Number sum = 0;
    require(!__builtin_add_overflow(one, other, &sum) && is_finite(sum), "a sum is too large");
    return sum;
}
inline Number times(Number one, Number other) {
    const auto small = static_cast<std::int64_t>(one);
    const auto other_small = static_cast<std::int64_t>(other);
    if (small == one && other_small == other) return Number{small} * other_small;
    Number product = 0;
    require(!__builtin_mul_overflow(one, other, &product) && is_finite(product),
            "a product is too large");
    return product;
}
// For a positive divisor.
inline Number floor_of(Number dividend, Number divisor) {
    return dividend / divisor - (dividend % divisor < 0 ? 1 : 0);
}

// The first four are tests, and each differs from its negation in the last bit.
enum class Form : std::uint8_t { AtLeast, Below, Equal, Unequal, Variable, Constant };

// A variable, a constant, or a test such as x >= 3, which counts as 1 if it holds and as 0 if not.
// An atom is a test, or the constant 0 or 1.
struct Term {
    std::int64_t value = 0;
    std::uint32_t variable = 0;
    Form form = Form::Constant;

    static Term constant(std::int64_t value) { return {value, 0, Form::Constant}; }
    bool is_test() const { return form < Form::Variable; }
    // The negation of an atom.
    Term operator~() const {
        if (!is_test()) return constant(value == 0 ? 1 : 0);
        return {value, variable, static_cast<Form>(static_cast<unsigned>(form) ^ 1U)};
    }
};

inline bool passes(std::int64_t number, Form test, std::int64_t value) {
    if (test == Form::AtLeast || test == Form::Below) {
        return (number >= value) == (test == Form::AtLeast);
    }
    return (number == value) == (test == Form::Equal);
}

// The atom that says that a term passes a test.
inline Term tested(Term term, Form test, std::int64_t value) {
    if (term.form == Form::Variable) return {value, term.variable, test};
    if (term.form == Form::Constant) return Term::constant(passes(term.value, test, value) ? 1 : 0);
    const bool if_true = passes(1, test, value);
    if (if_true == passes(0, test, value)) return Term::constant(if_true ? 1 : 0);
    return if_true ? term : ~term;
}

class Domains {
public:
    std::size_t count() const { return all_.size(); }
    void add_variable() { all_.emplace_back(); }
    // Whether some variable has no value left. If so, nothing else here means anything.
    bool is_empty() const { return is_empty_; }
    void fail() { is_empty_ = true; }

    Number low(Term term) const {
        if (term.form == Form::Variable) return all_[term.variable].low;
        return term.is_test() ? static_cast<Number>(holds(term)) : term.value;
    }
    Number high(Term term) const {
        if (term.form == Form::Variable) return all_[term.variable].high;
        return term.is_test() ? static_cast<Number>(!holds(~term)) : term.value;
    }
    bool is_fixed(Term term) const { return low(term) == high(term); }
    // Whether an atom is true for every value that is left.
    bool holds(Term atom) const {
        if (!atom.is_test()) return atom.value != 0;
        const Domain& domain = all_[atom.variable];
        if (atom.form == Form::AtLeast) return domain.low >= atom.value;
        if (atom.form == Form::Below) return domain.high < atom.value;
        if (atom.form == Form::Equal) return domain.low == atom.value && domain.high == atom.value;
        return domain.next(atom.value) != atom.value;
    }
    // The term's least value from a number on, or infinity.
    Number next(Term term, Number from) const {
        if (term.form == Form::Variable) return all_[term.variable].next(from);
        return from > high(term) ? kInfinity : std::max(from, low(term));
    }

    // For one of the term's values: the last before the next gap.
    Number end_of_run(Term term, Number value) const {
        if (term.form != Form::Variable) return high(term);
        const Domain& domain = all_[term.variable];
        const auto gap = domain.first_gap_to(value);
        return gap == domain.gaps.end() ? domain.high : std::min(domain.high, gap->first - 1);
    }

    void assume(Term atom) {
        if (holds(atom)) return;
        if (!atom.is_test()) return fail();
        const Term x{0, atom.variable, Form::Variable};
        if (atom.form == Form::Unequal) return remove(x, atom.value, atom.value);
        if (atom.form != Form::Below) raise(x, atom.value);
        if (atom.form == Form::Below) lower(x, Number{atom.value} - 1);
        if (atom.form == Form::Equal) lower(x, atom.value);
    }
    // A bound beyond the limit is weakened, or ignored.
    void raise(Term term, Number bound) {
        if (is_empty_ || bound <= low(term)) return;
        if (bound > high(term)) return fail();
        if (term.is_test()) return assume(term);
        if (bound < -kLimit || low(term) == kLimit) return;
        Domain& domain = save(term.variable);
        domain.low = domain.next(std::min(bound, kLimit));
    }
    void lower(Term term, Number bound) {
        if (is_empty_ || bound >= high(term)) return;
        if (bound < low(term)) return fail();
        if (term.is_test()) return assume(~term);
        if (bound > kLimit || high(term) <= -kLimit) return;
        Domain& domain = save(term.variable);
        domain.high = domain.previous(std::max(bound, -kLimit));
    }
    // Takes away the values from `first` to `last`, which are less than the limit in size or
    // infinite.
    void remove(Term term, Number first, Number last) {
        if (is_empty_ || first > last || next(term, first) > std::min(last, high(term))) return;
        if (first <= low(term)) return last >= high(term) ? fail() : raise(term, last + 1);
        if (last >= high(term)) return lower(term, first - 1);
        // Gaps do not overlap, so this one is cut into the stretches that are still there.
        for (Number from = next(term, first); from <= last; from = next(term, from)) {
            Domain& domain = save(term.variable);
            const auto after = domain.first_gap_to(from);
            const Number to = after == domain.gaps.end() ? last : std::min(last, after->first - 1);
            changes_.back().gap = after - domain.gaps.begin();
            domain.gaps.insert(after, {from, to});
        }
    }

    // Changes are numbered from 0, and can be undone back to a moment when no domain was empty.
    std::size_t moment() const { return changes_.size(); }
    std::uint32_t changed_at(std::size_t moment) const { return changes_[moment].variable; }
    void undo(std::size_t moment) {
        for (; changes_.size() > moment; changes_.pop_back()) {
            const Change& change = changes_.back();
            Domain& domain = all_[change.variable];
            domain.low = change.low;
            domain.high = change.high;
            if (change.gap >= 0) domain.gaps.erase(domain.gaps.begin() + change.gap);
        }
        is_empty_ = false;
    }
    void keep_changes() { changes_.clear(); }

private:
    struct Gap {
        Number first;
        Number last;
    };
    // Its finite bounds are among its values.
    struct Domain {
        Number low = -kInfinity;
        Number high = kInfinity;
        std::vector<Gap> gaps;  // in rising order

        std::vector<Gap>::const_iterator first_gap_to(Number value) const {
            return std::partition_point(gaps.begin(), gaps.end(),
                                        [=](const Gap& gap) { return gap.last < value; });
        }
        Number next(Number from) const {
            if (from <= low) return low;
            for (auto gap = first_gap_to(from); gap != gaps.end() && gap->first <= from; ++gap) {
                from = gap->last + 1;
            }
            return from > high ? kInfinity : from;
        }
        Number previous(Number from) const {
            auto gap = first_gap_to(from);
            if (gap == gaps.end() || gap->first > from) return from;
            while (gap != gaps.begin() && std::prev(gap)->last + 1 == gap->first) --gap;
            return gap->first - 1;
        }
    };
    struct Change {
        Number low;
        Number high;
        std::ptrdiff_t gap;  // the place of a new one, or -1
        std::uint32_t variable;
    };

    Domain& save(std::uint32_t variable) {
        Domain& domain = all_[variable];
        changes_.push_back({domain.low, domain.high, -1, variable});
        return domain;
    }

    std::vector<Domain> all_;
    std::vector<Change> changes_;
    bool is_empty_ = false;
};

}  // namespace kcsat::verifier
