// Bounds from moving costs between tables: soft arc consistency (Cooper et al., 2010).
//
// If each cell of f(x, y) with x = 1 costs 3 or more, then 3 can move from those cells to the value
// x = 1, and no assignment's cost changes. If each value of x then costs 2 or more, 2 moves to a
// constant, which is a lower bound. We visit the variables forwards and backwards: each gathers
// what it can from its tables, and spreads that over those that lead onwards, as in Kolmogorov's
// sequential message passing (2015). Costs are scaled integers, so every bound is exact.
//
// It is all in this header, since two extension modules search with it.
#pragma once

#include "costs/tables.hpp"

namespace kcsat::costs {

class Shifts {
public:
    // The most that the dearest cells of all tables may add up to, also once they are scaled.
    static constexpr Cost kMostTotal = Cost{1} << 44;

    // A node of a search. Its costs are scaled.
    struct Node {
        Cost bound = 0;
        std::vector<Cost> own;    // by variable and value
        std::vector<Cost> moved;  // out of each table, by axis and value
        std::vector<int> alive;   // by variable; the first `counts` of each are its domain
        std::vector<int> counts;
        std::vector<bool> is_settled;  // fixed, and visited since
    };
    enum class Round : std::uint8_t { Failed, Gaining, Stalled };

    // No table is a function, and no two have one scope.
    Shifts(std::vector<int> sizes, std::vector<Table> tables);

    static Cost dearest(const Table& table) {
        Cost most = 0;
        for (const Cost cost : table.cells) most = std::max(most, cost == kForbidden ? 0 : cost);
        return most;
    }
    const Node& root() const { return root_; }
    // Those that some table is on.
    const std::vector<int>& variables() const { return variables_; }
    // Where a variable's values start in `own` and `alive`.
    std::size_t start_of(int x) const { return starts_[x]; }
    // From now on, only assignments up to this cost are wanted.
    void allow_at_most(Cost cost) {
        ceiling_ = std::clamp<Cost>(cost, -1, dearest_total_) * scale_;
    }
    // No assignment that is wanted, within the node's domains, costs less.
    Cost floor_of(const Node& node) const { return (node.bound + scale_ - 1) / scale_; }
    // Raises the node's bound, and removes values. It fails if no assignment is wanted.
    Round shift(Node& node, bool is_root);

    // The variable of the last decision that failed, or else the most blamed for its values. -1 if
    // none is open.
    int choose(const Node& node) const;
    // The place in `alive` of the value that looked cheapest.
    std::size_t cheapest_of(const Node& node, int x) const;
    void note_decision(int x, bool has_failed) {
        if (has_failed) culprit_ = x;
        if (!has_failed && culprit_ == x) culprit_ = -1;
    }
    Node copy_of(const Node& node) {
        work_ += 50 + static_cast<std::int64_t>(node.moved.size() + 2 * node.own.size()) / 6;
        return node;
    }
    std::int64_t work() const { return work_; }

private:
    static constexpr Cost kMostScale = 1 << 12;
    // Spreading stops here, so that no sum of moved costs overflows.
    static constexpr Cost kMostMoved = Cost{1} << 52;
    // A round is gaining if it closes this part of the gap. The root is more patient.
    static constexpr Cost kGapPart = 12;
    static constexpr Cost kGapPartAtRoot = 300;

    // A table as one of its variables sees it.
    struct Link {
        std::size_t table;
        std::size_t axis;
    };

    bool pass(Node& node, bool forwards);
    bool visit(Node& node, int x, bool forwards);
    void gather(Node& node, int x, const Link& link);
    Cost least_from(const Node& node, const Link& link, std::size_t axis, std::size_t cell);
    void spread(Node& node, int x, bool forwards);

    std::vector<int> sizes_;
    std::vector<Table> tables_;  // scaled
    Cost dearest_total_ = 0;
    Cost scale_ = 1;
    Cost ceiling_ = 0;  // the greatest scaled cost that is still wanted
    Node root_;
    std::vector<int> variables_;
    std::vector<std::size_t> starts_;
    std::vector<std::vector<std::size_t>> moved_at_;  // by table and axis
    std::vector<std::vector<Link>> links_;
    std::vector<Cost> beliefs_;   // each value's cost when it had last gathered
    std::vector<double> blames_;  // how often each variable ran out of values
    int culprit_ = -1;
    int gathered_value_ = 0;
    std::int64_t work_ = 0;
};

inline Shifts::Shifts(std::vector<int> sizes, std::vector<Table> tables)
    : sizes_(std::move(sizes)),
      tables_(std::move(tables)),
      links_(sizes_.size()),
      blames_(sizes_.size()) {
    for (const Table& table : tables_) {
        dearest_total_ += dearest(table);
        variables_.insert(variables_.end(), table.scope.begin(), table.scope.end());
    }
    std::sort(variables_.begin(), variables_.end());
    variables_.erase(std::unique(variables_.begin(), variables_.end()), variables_.end());
    scale_ = std::clamp<Cost>(kMostTotal / (dearest_total_ + 1), 1, kMostScale);
    allow_at_most(dearest_total_);
    root_.counts = sizes_;
    root_.is_settled.resize(sizes_.size());
    for (const int size : sizes_) {
        starts_.push_back(root_.alive.size());
        for (int value = 0; value < size; ++value) root_.alive.push_back(value);
    }
    root_.own.resize(root_.alive.size());
    beliefs_ = root_.own;
    for (auto& [scope, cells, is_function] : tables_) {
        const std::size_t number = moved_at_.size();
        for (Cost& cost : cells) cost = cost == kForbidden ? cost : cost * scale_;
        work_ += 5 * static_cast<std::int64_t>(cells.size());
        auto& places = moved_at_.emplace_back();
        if (scope.size() == 1) {
            std::copy(cells.begin(), cells.end(), &root_.own[starts_[scope[0]]]);
            continue;
        }
        for (const int x : scope) {
            links_[x].push_back({number, places.size()});
            blames_[x] += 1;
            places.push_back(root_.moved.size());
            root_.moved.resize(root_.moved.size() + sizes_[x]);
        }
    }
}

// The least that is left in a table, over live values from this axis on. The link's own axis is at
// `gathered_value_`, and what has moved along it is not counted.
// NOLINTNEXTLINE(misc-no-recursion)
inline Cost Shifts::least_from(const Node& node, const Link& link, std::size_t axis,
                               std::size_t cell) {
    const Scope& scope = tables_[link.table].scope;
    if (axis == scope.size()) return tables_[link.table].cells[cell];
    const int y = scope[axis];
    cell *= sizes_[y];
    if (axis == link.axis) return least_from(node, link, axis + 1, cell + gathered_value_);
    const Cost* moved = &node.moved[moved_at_[link.table][axis]];
    const int* alive = &node.alive[starts_[y]];
    Cost least = kForbidden;
    work_ += node.counts[y];
    for (int at = 0; at < node.counts[y]; ++at) {
        least =
            std::min(least, least_from(node, link, axis + 1, cell + alive[at]) - moved[alive[at]]);
    }
    return least;
}

inline void Shifts::gather(Node& node, int x, const Link& link) {
    const Scope& scope = tables_[link.table].scope;
    Cost* own = &node.own[starts_[x]];
    Cost* moved = &node.moved[moved_at_[link.table][link.axis]];
    const auto take = [&](int value, Cost least) {
        // What has moved is far too small to make a forbidden cell look allowed.
        own[value] = least > kForbidden / 2 ? kForbidden : plus(own[value], least - moved[value]);
        if (own[value] < kForbidden) moved[value] = least;
    };
    const int* alive = &node.alive[starts_[x]];
    if (scope.size() > 2) {
        for (int at = 0; at < node.counts[x]; ++at) {
            gathered_value_ = alive[at];
            take(alive[at], least_from(node, link, 0, 0));
        }
        return;
    }
    const int y = scope[1 - link.axis];
    const std::size_t own_stride = link.axis == 0 ? sizes_[y] : 1;
    const std::size_t stride = link.axis == 0 ? 1 : sizes_[x];
    const Cost* moved_there = &node.moved[moved_at_[link.table][1 - link.axis]];
    const int* others = &node.alive[starts_[y]];
    const int other_count = node.counts[y];
    for (int at = 0; at < node.counts[x]; ++at) {
        const Cost* row = &tables_[link.table].cells[alive[at] * own_stride];
        Cost least = kForbidden;
        for (int other = 0; other < other_count; ++other) {
            least = std::min(least, row[others[other] * stride] - moved_there[others[other]]);
        }
        take(alive[at], least);
    }
    work_ += 3 + node.counts[x] * (other_count + 4) / 5;
}

inline void Shifts::spread(Node& node, int x, bool forwards) {
    const auto leads = [&](const Link& link, bool onwards) {
        const Scope& scope = tables_[link.table].scope;
        const auto is_open = [&](int y) { return node.counts[y] > 1; };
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
    work_ += 3 * static_cast<std::int64_t>(links_[x].size()) + ahead * node.counts[x] / 2;
    if (ahead == 0) return;
    const double part = 1 / static_cast<double>(std::max(ahead, behind));
    for (const Link& link : links_[x]) {
        if (!leads(link, forwards)) continue;
        Cost* moved = &node.moved[moved_at_[link.table][link.axis]];
        for (int at = 0; at < node.counts[x]; ++at) {
            const int value = node.alive[starts_[x] + at];
            Cost& own = node.own[starts_[x] + value];
            const Cost share = std::min(
                own, static_cast<Cost>(static_cast<double>(beliefs_[starts_[x] + value]) * part));
            if (moved[value] < -kMostMoved) continue;
            own -= share;
            moved[value] -= share;
        }
    }
}

// False if the variable has no value left that could beat the best solution.
inline bool Shifts::visit(Node& node, int x, bool forwards) {
    for (const Link& link : links_[x]) gather(node, x, link);
    Cost* own = &node.own[starts_[x]];
    int* alive = &node.alive[starts_[x]];
    int& count = node.counts[x];
    Cost least = kForbidden;
    for (int at = 0; at < count; ++at) least = std::min(least, own[alive[at]]);
    if (node.bound + least > ceiling_) return false;
    node.bound += least;
    for (int at = count; at-- > 0;) {
        beliefs_[starts_[x] + alive[at]] = own[alive[at]] -= least;
        if (node.bound + own[alive[at]] > ceiling_) std::swap(alive[at], alive[--count]);
    }
    if (count > 1) spread(node, x, forwards);
    return true;
}

inline bool Shifts::pass(Node& node, bool forwards) {
    for (std::size_t at = 0; at < variables_.size(); ++at) {
        const int x = variables_[forwards ? at : variables_.size() - 1 - at];
        // A fixed variable has nothing to gather that an open neighbour would not.
        if (node.counts[x] == 1 && node.is_settled[x]) continue;
        node.is_settled[x] = node.counts[x] == 1;
        if (visit(node, x, forwards)) continue;
        blames_[x] += 1;
        return false;
    }
    work_ += 10 + static_cast<std::int64_t>(variables_.size());
    return node.bound <= ceiling_;
}

inline Shifts::Round Shifts::shift(Node& node, bool is_root) {
    const Cost before = node.bound;
    if (!pass(node, true) || !pass(node, false)) return Round::Failed;
    const Cost part = is_root ? kGapPartAtRoot : kGapPart;
    const bool is_gaining = (node.bound - before) * part > ceiling_ - before + scale_;
    return is_gaining ? Round::Gaining : Round::Stalled;
}

inline int Shifts::choose(const Node& node) const {
    if (culprit_ >= 0 && node.counts[culprit_] > 1) return culprit_;
    int best = -1;
    for (const int x : variables_) {
        if (node.counts[x] <= 1) continue;
        if (best < 0 || blames_[x] * node.counts[best] > blames_[best] * node.counts[x]) best = x;
    }
    return best;
}

inline std::size_t Shifts::cheapest_of(const Node& node, int x) const {
    const int* alive = &node.alive[starts_[x]];
    const Cost* beliefs = &beliefs_[starts_[x]];
    const int* cheapest = std::min_element(alive, alive + node.counts[x], [&](int one, int other) {
        return beliefs[one] < beliefs[other];
    });
    return static_cast<std::size_t>(cheapest - node.alive.data());
}

}  // namespace kcsat::costs
