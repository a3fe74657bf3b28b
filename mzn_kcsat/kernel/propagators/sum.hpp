// What a bound on a sum with positive coefficients implies for one term, and why.
#pragma once

#include "core/propagator.hpp"
#include "core/variable.hpp"

namespace kcsat {

template <class Sum>
struct SumTerm {
    Sum coefficient;
    Sum span;  // the most that it can add to the sum
    Variable variable;
};

inline Value low_before(const State& state, Variable variable, Index position) {
    if (variable.is_integer) return state.lb_before(variable.integer(), position);
    return state.true_before(variable.literal(), position) ? 1 : 0;
}

inline Wide value_in(const Assignment& values, Variable variable) {
    return variable.is_integer ? values[variable.integer()] : Wide{values[variable.literal()]};
}

// Lets the term rise by no more than the slack, which is not negative.
template <class Sum>
void tighten_term(State& state, const SumTerm<Sum>& term, Sum slack, Reason reason) {
    if (!term.variable.is_integer) {
        const Lit literal = term.variable.literal();
        if (term.coefficient > slack && !state.is_assigned(literal)) {
            state.assign_unassigned(~literal, reason);
        }
        return;
    }
    const IntVar x = term.variable.integer();
    const Sum low = state.lb(x);
    if (term.coefficient * (state.ub(x) - low) <= slack) return;
    state.lower(x, low + (term.coefficient == 1 ? slack : slack / term.coefficient), reason);
}

// The question's detail is the term that was tightened, or kNone if the sum broke its bound.
template <class Sum>
void explain_sum(const State& state, const std::vector<SumTerm<Sum>>& terms, Sum bound,
                 Question question, Explanation& why) {
    static thread_local std::vector<Value> buffer;
    std::vector<Value>& lows = buffer;
    // How far the premises overshoot what is needed to break the bound.
    Sum excess = -bound - 1;
    lows.resize(terms.size());
    for (Index at = 0; at < terms.size(); ++at) {
        lows[at] = low_before(state, terms[at].variable, question.position);
        if (at == question.detail) {
            lows[at] = terms[at].variable.is_integer ? static_cast<Value>(1 - question.needed) : 1;
        }
        excess += terms[at].coefficient * lows[at];
    }
    // Spend the excess on dropping premises, last ones first, and what is left on weakening.
    Index weakened = kNone;
    for (Index at = size_of(terms); at-- > 0;) {
        if (at == question.detail) continue;
        const SumTerm<Sum>& term = terms[at];
        const bool is_integer = term.variable.is_integer;
        const IntVar x = term.variable.integer();
        const Sum gained = term.coefficient * (Sum{lows[at]} - (is_integer ? state.root_lb(x) : 0));
        if (gained <= excess && !(is_integer && state.is_open(x))) {
            excess -= gained;
        } else if (!is_integer) {
            why.literal(term.variable.literal());
        } else if (weakened == kNone && term.coefficient <= excess) {
            weakened = at;
        } else {
            why.at_least(x, lows[at]);
        }
    }
    if (weakened != kNone) {
        const SumTerm<Sum>& term = terms[weakened];
        why.at_least(term.variable.integer(), Wide{lows[weakened]} - excess / term.coefficient);
    }
}

}  // namespace kcsat
