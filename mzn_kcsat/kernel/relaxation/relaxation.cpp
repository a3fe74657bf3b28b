#include "relaxation/relaxation.hpp"

namespace kcsat {

namespace {

constexpr std::uint64_t kWorkPerRun = 1'000'000;
constexpr Index kRunsPerNode = 3;
constexpr double kIntegrality = 1e-4;
// A split of a Boolean settles far more than one of an integer.
constexpr double kIntegerWeight = 0.01;
constexpr std::size_t kMostRounds = 60;
// Cutting stops when so many rounds in a row have closed less than this part of the gap.
constexpr std::size_t kPatience = 3;
constexpr double kLeastProgress = 0.02;
constexpr std::size_t kMostCuts = 2000;
constexpr Index kMostKeptTerms = 4'000'000;  // about 100 MB, for explanations

// Search takes the phase of a literal about an integer from the integer's value.
void prefer(State& state, Lit literal) {
    state.save_phase(literal);
    const Role role = state.role(literal.variable());
    if (role == Role::Equality && !literal.negated()) {
        const Meaning& about = state.meaning(literal.variable());
        state.save_value(about.x, about.value);
    } else if (role == Role::Threshold) {
        const Atom bound = state.bound_of(literal);
        state.save_value(bound.integer(),
                         std::max(bound.value, state.saved_value(bound.integer())));
    }
}

}  // namespace

Relaxation::Relaxation(State& state, IntVar cost, const std::vector<LinearRow>& rows, Graphs graphs,
                       Random& random)
    : Propagator(Priority::Global),
      state_(state),
      random_(random),
      cost_(cost),
      polytope_(state, cost, rows, random),
      graphs_(std::move(graphs)),
      given_rows_(polytope_.rows().size()),
      pseudocosts_(polytope_.columns().size()) {}

void Relaxation::subscribe(Network& network) {
    if (network.scribe() != nullptr) {
        accounts_.emplace(*network.scribe(), polytope_);
        polytope_.keep_recipes();
    }
    root_level_ = network.range() == kTrue ? 0 : 1;
    for (const Variable column : polytope_.columns()) network.mention(column.at_least(1), *this);
}

bool Relaxation::propagate(State& state) {
    using Outcome = Simplex::Outcome;
    if (std::exchange(epoch_, state.epoch()) != state.epoch()) runs_left_ = kRunsPerNode;
    const Index runs_left = std::exchange(runs_left_, 0);
    Simplex& simplex = polytope_.simplex();
    polytope_.follow_trail();
    const double ceiling = static_cast<double>(state.ub(cost_));
    const Outcome outcome =
        simplex.solve(polytope_.scaled_cost(ceiling + 0.5 + 1e-4 * std::abs(ceiling)), kWorkPerRun);
    state.spend(simplex.take_work() + polytope_.columns().size() / 2);
    is_abandoned_ = outcome == Outcome::TooLarge || !std::isfinite(polytope_.value(0));
    const bool was_optimal = std::exchange(is_optimal_, outcome == Outcome::Optimal);
    learn_from_split(outcome);

    const Index trail_size = state.trail_size();
    const bool is_unchanged = was_optimal && is_optimal_ && simplex.last_pivots() == 0 &&
                              polytope_.value(0) == last_cost_ && ceiling == last_ceiling_;
    last_cost_ = polytope_.value(0);
    last_ceiling_ = ceiling;
    const Entries factors = outcome == Outcome::Infeasible ? simplex.ray() : simplex.duals();
    if (!is_unchanged && !enforce(polytope_.implied_by(factors))) return false;

    if (state.level() <= root_level_) {
        root_bound_ = std::max(polytope_.value(0), root_bound_.value_or(polytope_.value(0)));
        if (outcome == Outcome::Unfinished || (is_optimal_ && add_cuts())) {
            runs_left_ = kRunsPerNode;
        } else {
            has_left_root_ = true;
        }
    } else if (runs_left > 1 && (state.trail_size() > trail_size || (is_optimal_ && add_cuts()))) {
        runs_left_ = runs_left - 1;
    }
    return true;
}

bool Relaxation::add_cuts() {
    if (polytope_.rows().size() > given_rows_ + kMostCuts) return false;
    Index count = 0;
    for (const Tour& tour : graphs_.tours) count += add_subtour_cuts(polytope_, state_, tour);
    for (const Digraph& graph : graphs_.reachabilities) {
        count += add_connection_cuts(polytope_, state_, graph);
    }
    if (count > 0 || state_.level() > root_level_ || !is_worth_rounding()) return count > 0;
    bounds_by_round_.push_back(polytope_.value(0));
    return add_rounding_cuts(polytope_, state_, random_) > 0;
}

// Whether the last few rounds of cuts closed enough of the gap between the bound and the best
// solution. A better solution narrows the gap, and so can make cutting worthwhile again.
bool Relaxation::is_worth_rounding() const {
    const std::size_t rounds = bounds_by_round_.size();
    if (rounds < kPatience) return true;
    const double earlier = bounds_by_round_[rounds - kPatience];
    const double gap = static_cast<double>(state_.ub(cost_)) + 1 - earlier;
    return rounds < kMostRounds && polytope_.value(0) - earlier >= kLeastProgress * gap;
}

// Propagates bounds on a sum of rows. Returns false on a conflict.
bool Relaxation::enforce(const Inequality& inequality) {
    const auto live = static_cast<std::size_t>(live_derivations_);
    for (std::size_t at = live; accounts_ && at < derivations_.size(); ++at) {
        accounts_->drop(derivations_[at].lemma);
    }
    derivations_.resize(live);
    Derivation derived{{}, inequality.bound, 0, {}, 0};
    Value slack = inequality.bound;
    Value widest = 0;
    for (const auto [column, coefficient] : inequality.terms) {
        Variable variable = polytope_.columns()[column];
        if (coefficient < 0) {
            variable.code ^= 1U;
            derived.bound -= variable.is_integer ? 0 : coefficient;
            slack -= variable.is_integer ? 0 : coefficient;
        }
        const Value weight = std::abs(coefficient);
        const Range root = polytope_.root_range(column);
        slack -= weight * variable.lb(state_);
        widest = std::max(widest, weight * (variable.ub(state_) - variable.lb(state_)));
        derived.terms.push_back({weight, weight * (root.high - root.low), variable});
    }
    state_.spend(6 * derived.terms.size());
    if (slack >= widest) return true;

    if (!derivations_.empty()) {
        const Derivation& last = derivations_.back();
        derived.first_detail = last.first_detail + size_of(last.terms) + 1;
    }
    if (slack >= 0 && derived.first_detail > kMostKeptTerms) return true;
    state_.remember(live_derivations_);
    if (state_.level() > 0) ++live_derivations_;
    if (accounts_) derived.multiples = polytope_.last_multiples();
    derivations_.push_back(std::move(derived));
    const auto& [terms, bound, first_detail, multiples, lemma] = derivations_.back();
    if (slack < 0) return state_.fail(lazily(first_detail + size_of(terms)));
    for (Index at = 0; at < terms.size(); ++at) {
        tighten_term(state_, terms[at], slack, lazily(first_detail + at));
    }
    return true;
}

std::size_t Relaxation::derivation_of(Index detail) const {
    const auto after =
        std::partition_point(derivations_.begin(), derivations_.end(),
                             [&](const Derivation& each) { return each.first_detail <= detail; });
    return static_cast<std::size_t>(after - derivations_.begin()) - 1;
}

Value Relaxation::state_reason(Index detail) {
    Derivation& derived = derivations_[derivation_of(detail)];
    if (derived.lemma == 0 && accounts_) derived.lemma = accounts_->state_sum(derived.multiples);
    return derived.lemma;
}

void Relaxation::explain(const State& state, Question question, Explanation& why) const {
    const auto& [terms, bound, first_detail, multiples, lemma] =
        derivations_[derivation_of(question.detail)];
    // Only terms that have risen can be premises. They are dropped from the end, lightest first.
    std::vector<SumTerm<Value>> risen;
    Value room = bound;
    const Index concluded = question.detail - first_detail;
    for (Index at = 0; at < terms.size(); ++at) {
        const auto [coefficient, span, variable] = terms[at];
        if (at == concluded) continue;
        const Value low = low_before(state, variable, question.position);
        const Value root = variable.is_integer ? state.root_lb(variable.integer()) : 0;
        if (low == root || (!variable.is_integer && state.position_of(variable.literal()) == 0)) {
            room -= coefficient * low;
        } else {
            risen.push_back({coefficient, coefficient * (low - root), variable});
        }
    }
    std::stable_sort(risen.begin(), risen.end(),
                     [](const auto& one, const auto& other) { return one.span > other.span; });
    question.detail = concluded < terms.size() ? size_of(risen) : kNone;
    if (concluded < terms.size()) risen.push_back(terms[concluded]);
    state_.spend(terms.size() + 4 * risen.size());
    explain_sum(state, risen, room, question, why);
}

bool Relaxation::holds(const Assignment& values) const {
    for (const Polytope::Row& row : polytope_.rows()) {
        Wide total = 0;
        for (const auto [column, coefficient] : row.terms) {
            total += coefficient * value_in(values, polytope_.columns()[column]);
        }
        if (total < row.low || total > row.high) return false;
    }
    return true;
}

void Relaxation::learn_from_split(Simplex::Outcome outcome) {
    const std::optional<Split> split = std::exchange(last_split_, std::nullopt);
    if (!split || state_.level() != split->level) return;
    const double ceiling = static_cast<double>(state_.ub(cost_)) + 1;
    const double cost = outcome == Simplex::Outcome::Infeasible ? ceiling : polytope_.value(0);
    const double gain = std::max(0.0, std::min(cost, ceiling) - split->cost) / split->distance;
    for (Pseudocost* record : {&pseudocosts_[split->column][split->is_up ? 1 : 0], &average_}) {
        record->total += gain;
        ++record->count;
    }
}

double Relaxation::expected_gain(Index column, bool is_up, double distance) const {
    const auto& own = pseudocosts_[column];
    const Pseudocost& side = own[is_up ? 1 : 0];
    const Pseudocost& other = own[is_up ? 0 : 1];
    const double usual = (average_.total + 1e-3) / (average_.count + 1);
    const double prior = (other.total + usual) / (other.count + 1);
    return distance * (side.total + prior) / (side.count + 1) + 1e-3 * usual;
}

std::optional<Atom> Relaxation::branch() {
    if (is_abandoned_ || is_resting()) return std::nullopt;
    const std::vector<Variable>& columns = polytope_.columns();
    Index best = kNone;
    double best_score = 0;
    for (const Index column : polytope_.simplex().basic_columns()) {
        const double value = polytope_.value(column);
        const double fraction = value - std::floor(value);
        if (column == 0 || polytope_.is_continuous(column) || fraction < kIntegrality ||
            fraction > 1 - kIntegrality ||
            !(value > static_cast<double>(columns[column].lb(state_))) ||
            !(value < static_cast<double>(columns[column].ub(state_)))) {
            continue;
        }
        double score =
            expected_gain(column, false, fraction) * expected_gain(column, true, 1 - fraction);
        if (columns[column].is_integer) score *= kIntegerWeight;
        if (score > best_score) {
            best = column;
            best_score = score;
        }
    }
    state_.spend(2 * polytope_.simplex().basic_columns().size());
    if (best == kNone) {
        for (Index column = 1; column < columns.size(); ++column) {
            const Variable variable = columns[column];
            const double nearest = std::round(polytope_.value(column));
            const Value value = std::abs(nearest) < 0x1p62 ? static_cast<Value>(nearest) : 0;
            if (variable.is_integer) {
                state_.save_value(variable.integer(), value);
            } else {
                prefer(state_, value > 0 ? variable.literal() : ~variable.literal());
            }
        }
        state_.spend(columns.size());
        resting_in_ = backtrack_stamp();
        return std::nullopt;
    }
    const double value = polytope_.value(best);
    const double fraction = value - std::floor(value);
    const bool is_up = fraction > 0.5;
    last_split_ = {best, is_up, is_up ? 1 - fraction : fraction, polytope_.value(0),
                   state_.level() + 1};
    const auto below = static_cast<Value>(std::floor(value));
    return is_up ? columns[best].at_least(below + 1) : columns[best].at_most(below);
}

}  // namespace kcsat
