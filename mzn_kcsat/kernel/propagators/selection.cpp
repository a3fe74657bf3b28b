// Constraints whose result is one of their arguments: maximum and element.
//
// The result lies between the least and the greatest candidate, and a candidate that cannot meet it
// drops out. With r = max(x, y), r >= 5 and y <= 3, only x is left, so x >= 5. Each propagator
// handles one side, and the other side is the same propagator on negated variables.
#include "program/record.hpp"
#include "propagators/linear.hpp"

namespace kcsat {

namespace {

struct Option {
    Lit selected;
    IntVar x;
};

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
    std::vector<SumBound> as_sums(const State& /*state*/, Question /*question*/,
                                  Explanation& /*why*/) const override {
        std::vector<SumBound> cases;
        cases.reserve(arguments_.size());
        for (const IntVar x : arguments_) cases.push_back(SumBound::between(result_, 0, x));
        return cases;
    }
    bool explains_cheaply(Index /*detail*/) const override {
        return arguments_.size() <= kCheapToExplain;
    }
    bool holds(const Assignment& values) const override {
        return std::any_of(arguments_.begin(), arguments_.end(),
                           [&](IntVar x) { return values[x] >= values[result_]; });
    }

private:
    std::vector<IntVar> arguments_;
    IntVar result_;
};

// One side of an element: the result is at least the selected option.
class AboveSelected final : public Propagator {
public:
    AboveSelected(std::vector<Option> options, IntVar result)
        : Propagator(options.size() > kCheapToExplain ? Priority::Long : Priority::Short),
          options_(std::move(options)),
          result_(result) {}

    void subscribe(Network& network) override {
        for (Index at = 0; at < options_.size(); ++at) {
            network.watch(options_[at].x, *this, at, options_[at].selected);
            network.watch(options_[at].selected, *this, at);
            network.watch(~options_[at].selected, *this, at);
        }
        network.watch(-result_, *this, kNone);
    }
    bool wake(Network& network, Index tag, std::uint64_t /*gain*/) override {
        State& state = network.state();
        if (state.is_true(options_[support_].selected)) return compare(state, support_);
        if (tag == kNone) {
            if (highest_ > state.ub(result_)) network.schedule(*this);
            return true;
        }
        if (!is_supported(state)) network.schedule(*this);
        if (state.is_false(options_[tag].selected)) return true;
        if (state.is_true(options_[tag].selected)) support_ = tag;
        if (state.lb(options_[tag].x) > highest_) set_highest(state, state.lb(options_[tag].x));
        return compare(state, tag);
    }
    bool propagate(State& state) override {
        if (highest_ > state.ub(result_) && !compare_all(state)) return false;
        const Index count = size_of(options_);
        const Value floor = state.lb(result_);
        Value lowest = kMaxValue;
        Index tried = 0;
        for (Index at = support_; tried < count && lowest > floor; ++tried, ++at) {
            if (at == count) at = 0;
            if (state.is_false(options_[at].selected) || state.lb(options_[at].x) >= lowest)
                continue;
            lowest = state.lb(options_[at].x);
            support_ = at;
        }
        state.spend(tried / 2);
        return compare(state, support_) && state.raise(result_, lowest, lazily(kNone));
    }
    void explain(const State& state, Question question, Explanation& why) const override {
        if (question.detail == kNone) return explain_lowest(state, question, why);
        const Option& option = options_[question.detail / kInferences];
        if (question.detail % kInferences == kExcluded) {
            const Value ceiling = -state.lb_before(-result_, question.position);
            const Wide floor = std::max<Wide>(Wide{ceiling} + 1, state.root_lb(option.x));
            why.at_least(option.x, floor).at_most(result_, floor - 1);
        } else {
            why.literal(option.selected).at_least(source(question.detail), question.needed);
        }
    }
    std::vector<SumBound> as_sums(const State& state, Question /*question*/,
                                  Explanation& why) const override {
        for (const Option& option : options_) {
            if (!state.is_true(option.selected)) continue;
            why.literal(option.selected);
            return {SumBound::between(option.x, 0, result_)};
        }
        std::vector<SumBound> cases;
        for (const Option& option : options_) {
            if (state.is_false(option.selected)) {
                why.literal(~option.selected);
            } else {
                cases.push_back(SumBound::between(option.x, 0, result_));
            }
        }
        return cases;
    }
    bool explains_cheaply(Index detail) const override {
        return detail != kNone || options_.size() <= kCheapToExplain;
    }
    bool holds(const Assignment& values) const override {
        const auto is_selected = [&](const Option& option) { return values[option.selected]; };
        const auto found = std::find_if(options_.begin(), options_.end(), is_selected);
        return std::count_if(options_.begin(), options_.end(), is_selected) == 1 &&
               values[found->x] <= values[result_];
    }

private:
    // The note on an inference about one option is its number and one of these.
    static constexpr Index kExcluded = 0;
    static constexpr Index kResultRaised = 1;
    static constexpr Index kOptionLowered = 2;
    static constexpr Index kInferences = 3;

    IntVar source(Index detail) const {
        return detail % kInferences == kResultRaised ? options_[detail / kInferences].x : -result_;
    }
    bool is_supported(const State& state) const {
        const Option& support = options_[support_];
        return !state.is_false(support.selected) && state.lb(support.x) <= state.lb(result_);
    }
    void set_highest(State& state, Value highest) {
        if (std::exchange(saved_in_, state.epoch()) != state.epoch()) state.remember(highest_);
        highest_ = highest;
    }
    bool compare_all(State& state) {
        Value highest = -kMaxValue;
        state.spend(options_.size());
        for (Index at = 0; at < options_.size(); ++at) {
            if (!compare(state, at)) return false;
            if (!state.is_false(options_[at].selected)) {
                highest = std::max(highest, state.lb(options_[at].x));
            }
        }
        set_highest(state, highest);
        return true;
    }
    bool compare(State& state, Index at) const {
        const auto [selected, x] = options_[at];
        if (state.is_false(selected)) return true;
        const Index note = at * kInferences;
        if (state.lb(x) > state.ub(result_))
            return state.assign(~selected, lazily(note + kExcluded));
        return !state.is_true(selected) ||
               (state.raise(result_, state.lb(x), lazily(note + kResultRaised)) &&
                state.lower(x, state.ub(result_), lazily(note + kOptionLowered)));
    }
    void explain_lowest(const State& state, Question question, Explanation& why) const {
        for (const Option& option : options_) {
            if (state.root_lb(option.x) < question.needed &&
                state.true_before(~option.selected, question.position)) {
                why.literal(~option.selected);
            } else {
                why.at_least(option.x, question.needed);
            }
        }
    }

    std::vector<Option> options_;
    IntVar result_;
    Index support_ = 0;          // the lowest option when last looked at
    Value highest_ = kMaxValue;  // no possible option has a higher lower bound
    std::uint64_t saved_in_ = 0;
};

// result = max(arguments), for at least one argument.
void post_maximum(Network& network, const std::vector<IntVar>& arguments, IntVar result) {
    for (const IntVar x : arguments) post_precedence(network, kTrue, x, 0, result);
    network.post<ReachedBySome>(arguments, result);
}

// The result equals the selected option. The caller makes sure that exactly one is selected.
void post_element(Network& network, std::vector<Option> options, IntVar result) {
    if (options.empty()) return network.mark_refuted();
    network.post<AboveSelected>(options, result);
    for (Option& option : options) option.x = -option.x;
    network.post<AboveSelected>(options, -result);
}

// The same for constants, as clauses over the bounds of the result.
void post_choice(Network& network, std::vector<Point> options, IntVar result) {
    State& state = network.state();
    std::stable_sort(options.begin(), options.end(),
                     [](Point one, Point other) { return one.value < other.value; });
    for (auto option = options.begin(); option != options.end();) {
        const Value value = option->value;
        const Lit at_least = state.at_least(result, value);
        const Lit at_most = state.at_most(result, value);
        std::vector<Lit> support{~at_least, ~at_most};
        for (; option != options.end() && option->value == value; ++option) {
            network.add_clause({~option->literal, at_least});
            network.add_clause({~option->literal, at_most});
            support.push_back(option->literal);
        }
        network.add_clause(std::move(support));
    }
}

void read_maximum(Record& record) {
    const IntVar result = record.integer();
    const std::vector<IntVar> arguments = record.integers();
    require(!arguments.empty(), "the maximum of nothing");
    post_maximum(record.network(), arguments, result);
}

void read_element(Record& record) {
    const IntVar result = record.integer();
    const std::vector<Lit> selected = record.literals();
    std::vector<Option> options;
    for (const IntVar x : record.integers(selected.size())) {
        options.push_back({selected[options.size()], x});
    }
    post_element(record.network(), std::move(options), result);
}

void read_choice(Record& record) {
    const IntVar result = record.integer();
    const std::vector<Lit> selected = record.literals();
    std::vector<Point> options;
    for (const Value value : record.numbers(selected.size())) {
        options.push_back({value, selected[options.size()]});
    }
    post_choice(record.network(), std::move(options), result);
}

const RecordKind kMaximum{"maximum", "result [arguments]", read_maximum};
const RecordKind kElement{"element", "result [selected] [options]", read_element};
const RecordKind kChoice{"choice", "result [selected] [values]", read_choice};

}  // namespace
}  // namespace kcsat
