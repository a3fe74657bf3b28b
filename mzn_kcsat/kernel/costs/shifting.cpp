#include "costs/shifting.hpp"

#include <numeric>

namespace kcsat::costs {
namespace {

constexpr Cost kMostTotal = Cost{1} << 44;  // scaled
constexpr Cost kMostScale = 1 << 12;
// Spreading stops here, so that no sum of moved costs overflows.
constexpr Cost kMostMoved = Cost{1} << 52;
constexpr std::size_t kMostCells = 8'000'000;
constexpr std::size_t kMostStacked = 25'000'000;
// A node goes on shifting while a round closes this part of the gap. The root is more patient.
constexpr Cost kGapPart = 12;
constexpr Cost kGapPartAtRoot = 300;

Cost dearest_total(const Network& network) {
    Cost total = 0;
    for (const auto& table : network.tables) {
        Cost dearest = 0;
        for (const Cost cost : table->cells)
            dearest = std::max(dearest, cost == kForbidden ? 0 : cost);
        if (!table->is_function) total += dearest;
    }
    return total;
}

}  // namespace

bool Shifter::can_take(const Network& network) {
    std::size_t cells = 0;
    std::size_t state = 0;
    for (const auto& table : network.tables) {
        cells = std::min(cells + network.cell_count(table->scope), kMostCells);
        for (const int x : table->scope) state += network.sizes[x];
    }
    std::size_t depth = 1;
    for (std::size_t x = 0; x < network.sizes.size(); ++x) {
        depth += network.tables_on[x].empty() ? 0 : 1;
        state += 2 * static_cast<std::size_t>(network.sizes[x]);
    }
    return cells < kMostCells && state * depth <= kMostStacked &&
           dearest_total(network) <= kMostTotal;
}

Shifter::Shifter(const Network& network)
    : network_(network.merged()), links_(network.sizes.size()), blames_(network.sizes.size()) {
    const Cost total = dearest_total(network_);
    scale_ = std::clamp<Cost>(kMostTotal / (total + 1), 1, kMostScale);
    ceiling_ = total * scale_;
    State root;
    root.counts = network_.sizes;
    root.is_settled.resize(root.counts.size());
    for (std::size_t x = 0; x < network_.sizes.size(); ++x) {
        if (!network_.tables_on[x].empty()) variables_.push_back(static_cast<int>(x));
        starts_.push_back(root.alive.size());
        for (int value = 0; value < network_.sizes[x]; ++value) root.alive.push_back(value);
    }
    root.own.resize(root.alive.size());
    beliefs_ = root.own;
    for (const auto& table : network_.tables) {
        const int number = static_cast<int>(cells_.size());
        auto& cells = cells_.emplace_back(table->cells);
        for (Cost& cost : cells) cost = cost == kForbidden ? cost : cost * scale_;
        work_ += 5 * static_cast<std::int64_t>(cells.size());
        auto& places = moved_at_.emplace_back();
        if (table->scope.size() == 1) {
            std::copy(cells.begin(), cells.end(), &root.own[starts_[table->scope[0]]]);
            continue;
        }
        for (const int x : table->scope) {
            links_[x].push_back({number, places.size()});
            blames_[x] += 1;
            places.push_back(root.moved.size());
            root.moved.resize(root.moved.size() + network_.sizes[x]);
        }
    }
    if (!network_.is_refuted) stack_.push_back(std::move(root));
}

void Shifter::require_below(Cost cost) {
    ceiling_ =
        std::min(ceiling_, std::clamp<Cost>(cost - network_.constant - 1, -1, kMostTotal) * scale_);
}

Cost Shifter::floor() const {
    if (stack_.empty()) return kForbidden;
    return network_.constant + (stack_[0].bound + scale_ - 1) / scale_;
}

// The least that is left in a table, over live values from this axis on. The link's own axis is at
// `gathered_value_`, and what has moved along it is not counted.
// NOLINTNEXTLINE(misc-no-recursion)
Cost Shifter::least_from(const State& state, const Link& link, std::size_t axis, std::size_t cell) {
    const Scope& scope = network_.tables[link.table]->scope;
    if (axis == scope.size()) return cells_[link.table][cell];
    const int y = scope[axis];
    cell *= network_.sizes[y];
    if (axis == link.axis) return least_from(state, link, axis + 1, cell + gathered_value_);
    const Cost* moved = &state.moved[moved_at_[link.table][axis]];
    const int* alive = &state.alive[starts_[y]];
    Cost least = kForbidden;
    work_ += state.counts[y];
    for (int at = 0; at < state.counts[y]; ++at) {
        least =
            std::min(least, least_from(state, link, axis + 1, cell + alive[at]) - moved[alive[at]]);
    }
    return least;
}

void Shifter::gather(State& state, int x, const Link& link) {
    const Scope& scope = network_.tables[link.table]->scope;
    Cost* own = &state.own[starts_[x]];
    Cost* moved = &state.moved[moved_at_[link.table][link.axis]];
    const auto take = [&](int value, Cost least) {
        // What has moved is far too small to make a forbidden cell look allowed.
        own[value] = least > kForbidden / 2 ? kForbidden : plus(own[value], least - moved[value]);
        if (own[value] < kForbidden) moved[value] = least;
    };
    const int* alive = &state.alive[starts_[x]];
    if (scope.size() > 2) {
        for (int at = 0; at < state.counts[x]; ++at) {
            gathered_value_ = alive[at];
            take(alive[at], least_from(state, link, 0, 0));
        }
        return;
    }
    const int y = scope[1 - link.axis];
    const std::size_t own_stride = link.axis == 0 ? network_.sizes[y] : 1;
    const std::size_t stride = link.axis == 0 ? 1 : network_.sizes[x];
    const Cost* moved_there = &state.moved[moved_at_[link.table][1 - link.axis]];
    const int* others = &state.alive[starts_[y]];
    const int other_count = state.counts[y];
    for (int at = 0; at < state.counts[x]; ++at) {
        const Cost* row = &cells_[link.table][alive[at] * own_stride];
        Cost least = kForbidden;
        for (int other = 0; other < other_count; ++other) {
            least = std::min(least, row[others[other] * stride] - moved_there[others[other]]);
        }
        take(alive[at], least);
    }
    work_ += 3 + state.counts[x] * (other_count + 4) / 5;
}

void Shifter::spread(State& state, int x, bool forwards) {
    const auto leads = [&](const Link& link, bool onwards) {
        const Scope& scope = network_.tables[link.table]->scope;
        const auto is_open = [&](int y) { return state.counts[y] > 1; };
        const auto own = scope.begin() + static_cast<std::ptrdiff_t>(link.axis);
        return onwards ? std::any_of(own + 1, scope.end(), is_open)
                       : std::any_of(scope.begin(), own, is_open);
    };
    Cost ahead = 0;
    Cost behind = 0;
    for (const Link& link : links_[x]) {
        ahead += leads(link, forwards) ? 1 : 0;
        behind += leads(link, !forwards) ? 1 : 0;
    }
    work_ += 3 * static_cast<std::int64_t>(links_[x].size()) + ahead * state.counts[x] / 2;
    if (ahead == 0) return;
    const double part = 1 / static_cast<double>(std::max(ahead, behind));
    for (const Link& link : links_[x]) {
        if (!leads(link, forwards)) continue;
        Cost* moved = &state.moved[moved_at_[link.table][link.axis]];
        for (int at = 0; at < state.counts[x]; ++at) {
            const int value = state.alive[starts_[x] + at];
            Cost& own = state.own[starts_[x] + value];
            const Cost share = std::min(
                own, static_cast<Cost>(static_cast<double>(beliefs_[starts_[x] + value]) * part));
            if (moved[value] < -kMostMoved) continue;
            own -= share;
            moved[value] -= share;
        }
    }
}

// False if the variable has no value left that could beat the best solution.
bool Shifter::visit(State& state, int x, bool forwards) {
    for (const Link& link : links_[x]) gather(state, x, link);
    Cost* own = &state.own[starts_[x]];
    int* alive = &state.alive[starts_[x]];
    int& count = state.counts[x];
    Cost least = kForbidden;
    for (int at = 0; at < count; ++at) least = std::min(least, own[alive[at]]);
    if (state.bound + least > ceiling_) return false;
    state.bound += least;
    for (int at = count; at-- > 0;) {
        beliefs_[starts_[x] + alive[at]] = own[alive[at]] -= least;
        if (state.bound + own[alive[at]] > ceiling_) std::swap(alive[at], alive[--count]);
    }
    if (count > 1) spread(state, x, forwards);
    return true;
}

bool Shifter::pass(State& state, bool forwards) {
    for (std::size_t at = 0; at < variables_.size(); ++at) {
        const int x = variables_[forwards ? at : variables_.size() - 1 - at];
        // A fixed variable has nothing to gather that an open neighbour would not.
        if (state.counts[x] == 1 && state.is_settled[x]) continue;
        state.is_settled[x] = state.counts[x] == 1;
        if (visit(state, x, forwards)) continue;
        blames_[x] += 1;
        return false;
    }
    work_ += 10 + static_cast<std::int64_t>(variables_.size());
    return state.bound <= ceiling_;
}

// The variable of the last failed decision, or else the most blamed for its values. -1 if none is
// open.
int Shifter::choose(const State& state) const {
    if (culprit_ >= 0 && state.counts[culprit_] > 1) return culprit_;
    int best = -1;
    for (const int x : variables_) {
        if (state.counts[x] == 1) continue;
        if (best < 0 || blames_[x] * state.counts[best] > blames_[best] * state.counts[x]) best = x;
    }
    return best;
}

// The present node loses the cheapest value, and a new one on top of it has only that.
void Shifter::branch(int x) {
    State& state = stack_.back();
    int* alive = &state.alive[starts_[x]];
    const Cost* beliefs = &beliefs_[starts_[x]];
    const int last = --state.counts[x];
    std::iter_swap(alive + last, std::min_element(alive, alive + last + 1, [&](int one, int other) {
                       return beliefs[one] < beliefs[other];
                   }));
    State child = state;
    child.alive[starts_[x]] = alive[last];
    child.counts[x] = 1;
    child.decision = x;
    state.decision = -1;
    work_ += 50 + static_cast<std::int64_t>(state.moved.size() + 2 * state.own.size()) / 6;
    ++node_count_;
    stack_.push_back(std::move(child));
}

bool Shifter::record(const State& state) {
    Choice choice(state.counts.size());
    for (const int x : variables_) choice[x] = state.alive[starts_[x]];
    const Cost cost = network_.cost_of(choice);
    if (cost == kForbidden || (cost - network_.constant) * scale_ > ceiling_) return false;
    solution_ = std::move(choice);
    require_below(cost);
    return true;
}

bool Shifter::run(std::int64_t work) {
    const std::int64_t start = work_;
    while (!stack_.empty() && work_ - start < work) {
        State& state = stack_.back();
        const Cost before = state.bound;
        if (!pass(state, true) || !pass(state, false)) {
            if (state.decision >= 0) culprit_ = state.decision;
            stack_.pop_back();
            continue;
        }
        const Cost part = stack_.size() == 1 ? kGapPartAtRoot : kGapPart;
        if ((state.bound - before) * part > ceiling_ - before + scale_) continue;
        if (state.decision == culprit_) culprit_ = -1;
        if (const int x = choose(state); x >= 0) {
            branch(x);
            continue;
        }
        const bool is_better = record(state);
        stack_.pop_back();
        if (is_better) return true;
    }
    return false;
}

}  // namespace kcsat::costs
