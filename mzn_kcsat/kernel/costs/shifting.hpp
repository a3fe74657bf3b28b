// Depth-first branch and bound on a whole cost network, with the bounds of shifts.hpp.
#pragma once

#include "costs/shifts.hpp"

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
    std::int64_t work() const { return shifts_.work(); }
    std::int64_t node_count() const { return node_count_; }

private:
    struct Frame {
        Shifts::Node node;
        int decision;  // the variable that was just fixed to make it, or -1
    };

    void branch(int x);
    bool record(const Shifts::Node& node);

    Network network_;
    Shifts shifts_;
    Cost to_beat_ = kForbidden;
    std::vector<Frame> stack_;
    Choice solution_;
    std::int64_t node_count_ = 0;
};

}  // namespace kcsat::costs
