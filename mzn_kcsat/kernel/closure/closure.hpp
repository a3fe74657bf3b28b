// The k-consistency closure (Definition 2 of Jeavons and Petke, "Local Consistency and
// SAT-Solvers"), kept as its complement: the nogoods, partial assignments that cannot be extended.
//
// There is one operation. Removing a variable v over a scope S forbids each assignment of S that
// leaves v no value. If v is 0 or 1, and both {x = 0, v = 0} and {y = 0, v = 1} are nogoods, then
// so is {x = 0, y = 0}. The closure is the fixpoint of that over all scopes of up to k variables,
// and is empty if the empty nogood appears. Each new nogood is one step of
// negative-hyper-resolution, so the result is sound wherever the work stops.
#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "closure/tables.hpp"

namespace kcsat::closure {

// A nogood, and the variable that it leaves without a value.
struct Step {
    int table;
    int variable;
    std::uint32_t cell;
};

class Closure {
public:
    Closure(Tables given, bool keep_steps) : tables(std::move(given)), keep_steps_(keep_steps) {}

    // Removes each variable once, along a min-fill order, for as long as that order's width is at
    // most k. If it is so to the end, this refutes every instance that has no solution.
    void sweep(std::size_t k);
    // Reaches the fixed point, small scopes first. It may be called again after `assign`.
    void saturate(std::size_t k);
    void assign(int x, int value);

    Tables tables;
    std::vector<Step> steps;

private:
    // The variables that are due to be removed over scopes of one size.
    struct Level {
        std::deque<int> due;
        std::vector<bool> is_due;
        std::vector<std::int64_t> visited_at;
    };

    void remove(int v, const Scope& scope);
    void remove_over_unions(int v, std::size_t size, std::int64_t since);
    void note_change(int id);
    void make_due(const Scope& scope);

    bool keep_steps_;
    std::vector<Level> levels_;
    std::int64_t clock_ = 1;
};

// Calls `visit` with each variable of a min-fill order and its remaining neighbours, until it
// returns false or every variable that is left has more than k neighbours.
void walk_min_fill_order(Tables& tables, std::size_t k,
                         const std::function<bool(int, const Scope&)>& visit);

// Removes each value whose assignment makes generalised arc consistency fail, until none does.
void enforce_singleton_consistency(Tables& tables);

// Counts the derived nogoods of two or more variables that hold no smaller one. Lists the removed
// values and the `most` smallest of those: each is its size, then each variable and its value.
std::pair<std::size_t, std::vector<std::int64_t>> minimal_nogoods(Tables& tables, std::size_t most);

// What the empty nogood rests on, premises first. Each record is the variable removed or -1 for a
// given nogood, then a list: the positions of its premises, or each variable and its value.
std::vector<std::int64_t> derivation(Closure& closure);

}  // namespace kcsat::closure
