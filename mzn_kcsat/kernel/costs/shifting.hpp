// Branch and bound that moves costs between tables: soft arc consistency (Cooper et al., 2010).
//
// If each cell of f(x, y) with x = 1 costs 3 or more, then 3 can move from those cells to the value
// x = 1, and no assignment's cost changes. If each value of x then costs 2 or more, 2 moves to a
// constant, which is a lower bound. We visit the variables forwards and backwards: each gathers
// what it can from its tables, and spreads that over those that lead onwards, as in Kolmogorov's
// sequential message passing (2015). Costs are scaled integers, so every bound is exact.
#pragma once

#include "costs/tables.hpp"

namespace kcsat::costs {

class Shifter {
public:
    // False if the network is too large, or its costs are too great to scale.
    static bool can_take(const Network& network);
    explicit Shifter(const Network& network);

    // Searches for about this much work. True if it stopped at a solution, the cheapest so far.
    bool run(std::int64_t work);
    void require_below(Cost cost);
    const Choice& solution() const { return solution_; }
    bool is_exhausted() const { return stack_.empty(); }
    // No solution that is still wanted costs less.
    Cost floor() const;
    std::int64_t work() const { return work_; }
    std::int64_t node_count() const { return node_count_; }

private:
    // A table as one of its variables sees it.
    struct Link {
        int table;
        std::size_t axis;
    };
    // A node of the search. Costs are scaled, and lack the network's constant.
    struct State {
        Cost bound = 0;
        std::vector<Cost> own;    // by variable and value
        std::vector<Cost> moved;  // out of each table, by axis and value
        std::vector<int> alive;   // by variable; the first `counts` of each are its domain
        std::vector<int> counts;
        std::vector<bool> is_settled;  // fixed, and visited since
        int decision = -1;             // the variable that was just fixed to make it
    };

    bool pass(State& state, bool forwards);
    bool visit(State& state, int x, bool forwards);
    void gather(State& state, int x, const Link& link);
    Cost least_from(const State& state, const Link& link, std::size_t axis, std::size_t cell);
    void spread(State& state, int x, bool forwards);
    int choose(const State& state) const;
    void branch(int x);
    bool record(const State& state);

    Network network_;
    Cost scale_ = 1;
    Cost ceiling_ = 0;                 // the greatest scaled cost that is still wanted
    std::vector<int> variables_;       // those that some table is on
    std::vector<std::size_t> starts_;  // of each variable, in `own` and `alive`
    std::vector<std::vector<std::size_t>> moved_at_;  // by table and axis
    std::vector<std::vector<Cost>> cells_;            // scaled
    std::vector<std::vector<Link>> links_;
    std::vector<Cost> beliefs_;   // each value's cost when it had last gathered
    std::vector<double> blames_;  // how often each variable ran out of values, or was tried in vain
    std::vector<State> stack_;
    Choice solution_;
    int culprit_ = -1;
    int gathered_value_ = 0;
    std::int64_t work_ = 0;
    std::int64_t node_count_ = 0;
};

}  // namespace kcsat::costs
