#include "propagators/selection.hpp"

#include "propagators/linear.hpp"

namespace kcsat {

namespace {

constexpr std::size_t kCheapToExplain = 12;

// Some argument is at least the result.
class ReachedBySome final : public Propagator {
public:
    ReachedBySome(std::vector<IntVar> arguments, IntVar result)
        : Propagator(Priority::Short), arguments_(std::move(arguments)), result_(result) {}

    void subscribe(Network& network) override {
        for (const IntVar x : arguments_) network.watch(-x, *this);
        network.watch(result_, *this);
    }
    bool propagate(State& state) override {
        Value highest = -kMaxValue;
        Index candidates = 0;
        Index candidate = 0;
        for (Index at = 0; at < arguments_.size(); ++at) {
            const Value high = state.ub(arguments_[at]);
            highest = std::max(highest, high);
            if (high >= state.lb(result_)) {
                ++candidates;
                candidate = at;
            }
        }
        state.spend(arguments_.size());
        if (!state.lower(result_, highest, lazily(kNone))) return false;
        return candidates > 1 ||
               state.raise(arguments_[candidate], state.lb(result_), lazily(candidate));
    }
    void explain(const State& state, Question question, Explanation& why) const override {
        if (question.detail == kNone) {
            for (const IntVar x : arguments_) why.at_least(-x, question.needed);
            return;
        }
        Wide bound = question.needed;
        for (Index at = 0; at < arguments_.size(); ++at) {
            if (at == question.detail) continue;
            bound = std::max(bound, 1 - Wide{state.lb_before(-arguments_[at], question.position)});
        }
        why.at_least(result_, bound);
        for (Index at = 0; at < arguments_.size(); ++at) {
            if (at != question.detail) why.at_most(arguments_[at], bound - 1);
        }
    }
    bool explains_cheaply() const override { return arguments_.size() <= kCheapToExplain; }
    bool holds(const Assignment& values) const override {
        return std::any_of(arguments_.begin(), arguments_.end(),
                           [&](IntVar x) { return values[x] >= values[result_]; });
    }

private:
    std::vector<IntVar> arguments_;
    IntVar result_;
};

// The result is at least some selected option.
class AboveSomeOption final : public Propagator {
public:
    AboveSomeOption(std::vector<Option> options, IntVar result)
        : Propagator(options.size() > kCheapToExplain ? Priority::Long : Priority::Short),
          options_(std::move(options)),
          result_(result) {}

    void subscribe(Network& network) override {
        for (const Option& option : options_) {
            network.watch(option.x, *this, 0, option.selected);
            network.watch(~option.selected, *this);
        }
        network.watch(result_, *this, 0, kFalse);  // in scope, but never a reason to wake
    }
    bool wake(Network& network, Index /*tag*/, std::uint64_t /*gain*/) override {
        const State& state = network.state();
        const Option& support = options_[support_];
        if (state.is_false(support.selected) || state.lb(support.x) > state.lb(result_)) {
            network.schedule(*this);
        }
        return true;
    }
    bool propagate(State& state) override {
        Value lowest = kMaxValue;
        for (Index at = 0; at < options_.size() && lowest > state.lb(result_); ++at) {
            state.spend(1);
            if (state.is_false(options_[at].selected) || state.lb(options_[at].x) >= lowest)
                continue;
            lowest = state.lb(options_[at].x);
            support_ = at;
        }
        return state.raise(result_, lowest, lazily(0));
    }
    void explain(const State& state, Question question, Explanation& why) const override {
        for (const Option& option : options_) {
            if (state.lb_before(option.x, question.position) >= question.needed &&
                (state.root_lb(option.x) >= question.needed ||
                 !state.true_before(~option.selected, question.position))) {
                why.at_least(option.x, question.needed);
            } else {
                why.literal(~option.selected);
            }
        }
    }
    bool explains_cheaply() const override { return options_.size() <= kCheapToExplain; }
    bool holds(const Assignment& values) const override {
        return std::any_of(options_.begin(), options_.end(), [&](const Option& option) {
            return values[option.selected] && values[option.x] <= values[result_];
        });
    }

private:
    std::vector<Option> options_;
    IntVar result_;
    Index support_ = 0;  // the lowest option when last looked at
};

}  // namespace

void post_maximum(Network& network, const std::vector<IntVar>& arguments, IntVar result) {
    for (const IntVar x : arguments) post_precedence(network, kTrue, x, 0, result);
    network.post<ReachedBySome>(arguments, result);
}

void post_element(Network& network, const std::vector<Option>& options, IntVar result) {
    std::vector<Option> possible;
    for (const Option& option : options) {
        post_precedence(network, option.selected, option.x, 0, result);
        post_precedence(network, option.selected, result, 0, option.x);
        if (!network.state().is_false(option.selected)) possible.push_back(option);
    }
    if (possible.size() < 2) return;
    network.post<AboveSomeOption>(possible, result);
    for (Option& option : possible) option.x = -option.x;
    network.post<AboveSomeOption>(possible, -result);
}

}  // namespace kcsat
