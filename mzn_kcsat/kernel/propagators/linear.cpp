// Bounds propagation for sums.
//
// The slack of a sum is its bound less its least possible value, and no term may rise by more. In
// 2x + 3y <= 12 with x >= 3 and y >= 0, the slack is 6, so y <= 2. The explanation is the lower
// bounds of the other terms, weakened as far as the conclusion allows. Sums that are really
// clauses, or precedences, are posted as those.
#include "propagators/linear.hpp"

#include <cmath>

#include "program/record.hpp"
#include "propagators/at_most_one.hpp"
#include "propagators/sum.hpp"

namespace kcsat {

namespace {

constexpr Index kConflict = kNone;  // the note on an inference about the control literal
constexpr std::size_t kLongSum = 8;
constexpr std::size_t kCheapToExplain = 12;

// control -> x + offset <= y. It is so cheap that it runs when woken, without queueing.
class Precedence final : public Propagator {
public:
    Precedence(Lit control, IntVar x, Wide offset, IntVar y)
        : Propagator(Priority::Short), control_(control), x_(x), y_(y), offset_(offset) {}

    void subscribe(Network& network) override {
        network.watch(x_, *this, 0, control_);
        network.watch(-y_, *this, 0, control_);
        network.watch(control_, *this);
    }
    bool wake(Network& network, Index /*tag*/, std::uint64_t /*gain*/) override {
        return propagate(network.state());
    }
    bool propagate(State& state) override {
        const Wide earliest = state.lb(x_) + offset_;
        if (earliest > state.ub(y_)) return state.assign(~control_, lazily(kConflict));
        return !state.is_true(control_) ||
               (state.raise(y_, earliest, lazily(kRaised)) &&
                state.lower(x_, state.ub(y_) - offset_, lazily(kLowered)));
    }
    void explain(const State& state, Question question, Explanation& why) const override {
        if (question.detail != kConflict) {
            why.literal(control_).at_least(source(question), question.needed - offset_);
            return;
        }
        // The gap goes to the bound that moved last: it may then be older, or hold at the root.
        const Index x_change = state.change_before(x_, question.position);
        const Index y_change = state.change_before(-y_, question.position);
        const bool x_is_later = y_change == kNone || (x_change != kNone && x_change > y_change);
        const IntVar kept = x_is_later ? -y_ : x_;
        const IntVar lifted = x_is_later ? x_ : -y_;
        const Wide bound = state.lb_before(kept, question.position);
        const Wide other = std::max<Wide>(1 - offset_ - bound, state.root_lb(lifted));
        why.at_least(lifted, other).at_least(kept, 1 - offset_ - other);
    }
    std::vector<SumBound> as_sums(const State& /*state*/, Question question,
                                  Explanation& why) const override {
        if (question.detail == kConflict) return {};
        why.literal(control_);
        return {SumBound::between(x_, offset_, y_)};
    }
    bool holds(const Assignment& values) const override {
        return !values[control_] || values[x_] + offset_ <= values[y_];
    }

private:
    static constexpr Index kRaised = 0;
    static constexpr Index kLowered = 1;

    IntVar source(Question question) const { return question.detail == kRaised ? x_ : -y_; }

    Lit control_;
    IntVar x_;
    IntVar y_;
    Wide offset_;
};

// control -> sum <= bound, with positive coefficients on distinct variables.
//
// Where sums fit in 64 bits the slack is kept up to date as bounds move, and the propagator is
// queued only once the slack is smaller than some term's span.
template <class Sum>
class Linear final : public Propagator {
public:
    Linear(const State& state, Lit control, const LinearSum& sum, Wide bound)
        : Propagator(sum.integers.size() + sum.booleans.size() > kLongSum ? Priority::Long
                                                                          : Priority::Short),
          control_(control),
          bound_(static_cast<Sum>(bound)) {
        for (const auto& term : sum.integers) {
            const Wide span = term.coefficient * (Wide{state.ub(term.x)} - state.lb(term.x));
            terms_.push_back({static_cast<Sum>(term.coefficient), static_cast<Sum>(span),
                              Variable{term.x.code, true}});
        }
        for (const auto& term : sum.booleans) {
            const auto coefficient = static_cast<Sum>(term.coefficient);
            terms_.push_back({coefficient, coefficient, Variable{term.literal.code, false}});
        }
        std::stable_sort(terms_.begin(), terms_.end(),
                         [](const Term& one, const Term& other) { return one.span > other.span; });
        if constexpr (kIncremental) slack_ = slack_from_scratch(state);
    }

    void subscribe(Network& network) override {
        for (Index at = 0; at < terms_.size(); ++at) {
            const Variable variable = terms_[at].variable;
            if (variable.is_integer) {
                network.watch(variable.integer(), *this, at, control_);
            } else {
                network.watch(variable.literal(), *this, at, control_);
            }
        }
        network.watch(control_, *this, kConflict);
    }

    bool wake(Network& network, Index tag, std::uint64_t gain) override {
        if constexpr (kIncremental) {
            State& state = network.state();
            if (tag != kConflict && is_counting_) {
                if (std::exchange(saved_in_, state.epoch()) != state.epoch())
                    state.remember(slack_);
                slack_ -= terms_[tag].coefficient * static_cast<Value>(gain);
            }
            if (slack_ >= (state.is_true(control_) ? terms_.front().span : 0)) return true;
        }
        network.schedule(*this);
        return true;
    }

    bool propagate(State& state) override {
        if (state.is_false(control_)) return true;
        Sum slack = slack_;
        if (!is_counting_) {
            // Events that were queued when it was posted are all in by its first run.
            slack = slack_from_scratch(state);
            state.spend(terms_.size());
            if constexpr (kIncremental) {
                slack_ = slack;
                is_counting_ = true;
            }
        }
        if (slack < 0) return state.assign(~control_, lazily(kConflict));
        if (!state.is_true(control_)) return true;
        Index at = 0;
        for (; at < terms_.size() && terms_[at].span > slack; ++at) {
            tighten_term(state, terms_[at], slack, lazily(at));
        }
        state.spend(at);
        return true;
    }

    void explain(const State& state, Question question, Explanation& why) const override {
        if (question.detail != kConflict) why.literal(control_);
        explain_sum(state, terms_, bound_, question, why);
    }

    std::vector<SumBound> as_sums(const State& state, Question question,
                                  Explanation& why) const override {
        if (question.detail == kConflict) return {};
        why.literal(control_);
        SumBound row{{}, bound_};
        for (const Term& term : terms_) {
            if (term.variable.is_integer) {
                row.terms.push_back({term.coefficient, term.variable.integer()});
            } else if (state.is_true(term.variable.literal())) {
                why.literal(term.variable.literal());
                row.bound -= term.coefficient;
            }
        }
        return {row};
    }

    bool explains_cheaply(Index /*detail*/) const override {
        return terms_.size() <= kCheapToExplain;
    }

    bool holds(const Assignment& values) const override {
        Wide total = 0;
        for (const Term& term : terms_) total += term.coefficient * value_in(values, term.variable);
        return !values[control_] || total <= bound_;
    }

private:
    static constexpr bool kIncremental = std::is_same_v<Sum, Value>;
    using Term = SumTerm<Sum>;

    Sum slack_from_scratch(const State& state) const {
        Sum slack = bound_;
        for (const Term& term : terms_) slack -= term.coefficient * term.variable.lb(state);
        return slack;
    }

    Lit control_;
    bool is_counting_ = false;
    Sum slack_ = 0;
    std::uint64_t saved_in_ = 0;
    std::vector<Term> terms_;  // widest span first
    Sum bound_;
};

// Merges repeats, moves fixed variables into the bound and makes each coefficient positive.
void normalise(const State& state, LinearSum& sum, Wide& bound) {
    auto& integers = sum.integers;
    for (auto& term : integers) {
        if (term.x.negated()) term = {-term.coefficient, -term.x};
    }
    std::stable_sort(integers.begin(), integers.end(),
                     [](const auto& one, const auto& other) { return one.x.code < other.x.code; });
    std::size_t kept = 0;
    for (std::size_t at = 0; at < integers.size(); ++at) {
        auto [coefficient, x] = integers[at];
        while (at + 1 < integers.size() && integers[at + 1].x == x) {
            coefficient += integers[++at].coefficient;
        }
        // An unbounded integer that is pushed to the edge of 64 bits only looks fixed.
        if (state.is_fixed(x) && !state.is_open(x) && !state.is_open(-x)) {
            bound -= coefficient * state.lb(x);
        } else if (coefficient != 0) {
            integers[kept++] = {magnitude(coefficient), coefficient > 0 ? x : -x};
        }
    }
    integers.resize(kept);

    auto& booleans = sum.booleans;
    const auto flip = [&](LinearSum::BooleanTerm& term) {
        bound -= term.coefficient;
        term = {-term.coefficient, ~term.literal};
    };
    for (auto& term : booleans) {
        if (term.literal.negated()) flip(term);
    }
    std::stable_sort(booleans.begin(), booleans.end(), [](const auto& one, const auto& other) {
        return one.literal < other.literal;
    });
    kept = 0;
    for (std::size_t at = 0; at < booleans.size(); ++at) {
        LinearSum::BooleanTerm term = booleans[at];
        while (at + 1 < booleans.size() && booleans[at + 1].literal == term.literal) {
            term.coefficient += booleans[++at].coefficient;
        }
        if (term.coefficient < 0) flip(term);
        if (state.is_true(term.literal)) bound -= term.coefficient;
        if (term.coefficient != 0 && !state.is_assigned(term.literal)) booleans[kept++] = term;
    }
    booleans.resize(kept);
}

void divide_by_common_factor(LinearSum& sum, Wide& bound) {
    Wide factor = 0;
    const auto include = [&](Wide coefficient) {
        while (factor != 1 && coefficient != 0) {
            factor = std::exchange(coefficient, factor % coefficient);
        }
    };
    for (const auto& term : sum.integers) include(term.coefficient);
    for (const auto& term : sum.booleans) include(term.coefficient);
    if (factor <= 1) return;
    for (auto& term : sum.integers) term.coefficient /= factor;
    for (auto& term : sum.booleans) term.coefficient /= factor;
    bound = floor_divide<Wide>(bound, factor);
}

// Posts a sum of Booleans that is really a clause or an at-most-one; false if it is neither.
bool post_simple_boolean_sum(Network& network, Lit control, const LinearSum& sum, Wide bound) {
    Wide total = 0;
    Wide least = kMaxValue;
    Wide greatest = 0;
    std::vector<Lit> literals;
    for (const auto& term : sum.booleans) {
        total += term.coefficient;
        least = std::min(least, term.coefficient);
        greatest = std::max(greatest, term.coefficient);
        literals.push_back(term.literal);
    }
    if (total - least <= bound) {
        for (Lit& literal : literals) literal = ~literal;
        literals.push_back(~control);
        network.add_clause(std::move(literals));
        return true;
    }
    if (least > bound) {
        for (const Lit literal : literals) network.add_clause({~control, ~literal});
        return true;
    }
    if (!network.state().is_true(control) || greatest > bound || 2 * least <= bound) return false;
    post_at_most_one(network, literals);
    return true;
}

}  // namespace

void post_linear(Network& network, Lit control, LinearSum sum, Wide bound) {
    State& state = network.state();
    if (state.is_false(control)) return;
    if (state.is_true(control)) control = kTrue;
    normalise(state, sum, bound);
    divide_by_common_factor(sum, bound);

    Wide least = 0;
    Wide greatest = 0;
    Wide reach = magnitude(bound);
    Wide heaviest = 0;
    bool open_below = false;
    bool open_above = false;
    for (const auto& [coefficient, x] : sum.integers) {
        least += coefficient * state.lb(x);
        greatest += coefficient * state.ub(x);
        reach += coefficient * std::max(magnitude(state.lb(x)), magnitude(state.ub(x)));
        open_below = open_below || state.is_open(x);
        open_above = open_above || state.is_open(-x);
    }
    for (const auto& term : sum.booleans) {
        greatest += term.coefficient;
        reach += term.coefficient;
        heaviest = std::max(heaviest, term.coefficient);
    }
    if (!open_above && greatest <= bound) return;
    if (!open_below && least > bound) return network.add_clause({~control});
    if (sum.integers.empty() && post_simple_boolean_sum(network, control, sum, bound)) return;

    // No literal can stand for a bound beyond 64 bits, which an unbounded integer may yet meet.
    const bool is_extreme =
        (open_below || open_above) && magnitude(bound) + heaviest >= kMaxValue - 1;
    if (sum.integers.size() == 1 && sum.booleans.size() <= 1 && !is_extreme) {
        const auto [coefficient, x] = sum.integers[0];
        network.add_clause({~control, state.at_most(x, floor_divide(bound, coefficient))});
        for (const auto& [weight, literal] : sum.booleans) {
            const Lit tighter = state.at_most(x, floor_divide(bound - weight, coefficient));
            network.add_clause({~control, ~literal, tighter});
        }
    } else if (sum.booleans.empty() && sum.integers.size() == 2 &&
               sum.integers[0].coefficient == 1 && sum.integers[1].coefficient == 1) {
        network.post<Precedence>(control, sum.integers[0].x, -bound, -sum.integers[1].x);
    } else if (reach < kMaxValue / 4) {
        network.post<Linear<Value>>(state, control, sum, bound);
    } else {
        network.post<Linear<Wide>>(state, control, sum, bound);
    }
}

void post_precedence(Network& network, Lit control, IntVar x, Wide offset, IntVar y) {
    post_linear(network, control, {{{1, x}, {-1, y}}, {}}, -offset);
}

namespace {

constexpr double kLargestSum = 0x1p124;

// control -> sign * sum <= bound
void read_linear(Record& record) {
    const State& state = record.state();
    const Lit control = record.literal();
    const Wide sign = record.number() < 0 ? -1 : 1;
    const Value bound = record.number();
    const Span coefficients = record.numbers();
    const Span variables = record.numbers(coefficients.size());
    LinearSum sum;
    double reach = 0;
    for (std::size_t at = 0; at < variables.size(); ++at) {
        const Variable term = record.names().variable(variables[at]);
        if (term.is_integer) {
            sum.integers.push_back({sign * coefficients[at], term.integer()});
        } else {
            sum.booleans.push_back({sign * coefficients[at], term.literal()});
        }
        reach += std::abs(static_cast<double>(coefficients[at])) *
                 static_cast<double>(std::max(-term.lb(state), term.ub(state)));
    }
    if (reach > kLargestSum) throw std::overflow_error("a linear sum can exceed 124 bits");
    post_linear(record.network(), control, std::move(sum), bound);
}

const RecordKind kLinear{"linear", "control sign bound [coefficients] [variables]", read_linear};

}  // namespace
}  // namespace kcsat
