// An assignment that changes move by move. It proposes, makes, keeps and undoes moves, and
// remembers the best solution that it has passed. Which moves to keep is decided in search.hpp.
#pragma once

#include <array>

#include "local/groups.hpp"
#include "local/schedule.hpp"

namespace kcsat::local {

// The lists that `mzn_kcsat.encoding.graph` writes.
struct Description {
    std::vector<Value> pool;   // the inputs and numbers of the nodes
    std::vector<Value> nodes;  // a kind, then the start and length of its inputs and of its numbers
    std::vector<Value> requirements;  // a node, and the ends of its range
    std::vector<Value> groups;        // a family, [members] and [numbers]
    std::vector<Value> mirrors;       // [forward], its first index, [backward], its first index
    std::vector<Value> followers;
    std::vector<Value> tasks;
    std::vector<Value> goals;  // the cost, and any nodes of which it is the maximum
};

// A kind of move. Search learns how often to try each.
struct Way {
    enum class Sort : std::uint8_t { Change, Swap, Grouped, Shift, Overtake, Remode, Justify };
    Sort sort;
    Index pool = 0;           // of the variables that it applies to
    Index number = 0;         // among the ways of a group
    bool is_chained = false;  // a further change tries to mend what it breaks
};

class Walker {
public:
    Walker(Description description, std::uint64_t seed);
    Walker(const Walker&) = delete;
    Walker& operator=(const Walker&) = delete;

    Graph& graph() { return graph_; }
    Random& random() { return random_; }
    const std::vector<Index>& goals() const { return goals_; }
    const std::vector<Way>& ways() const { return ways_; }
    Index movable_count() const { return movable_count_; }
    bool is_scheduling() const { return schedule_.is_needed(); }
    bool is_separable() const { return is_separable_; }
    // The size of violation that one change typically makes or mends.
    double unit_of(Index node) const;

    // Takes greedy first values. Returns false if some group has none.
    bool start();
    // After that: no solution costs less.
    std::optional<Value> floor() const { return floor_; }
    // Takes values by node, of which it reads the variables. Returns false if followers go round.
    bool jump_to(const std::vector<Value>& values);

    // A move may add at most `most_cost` to a separable cost. Probes see the cost at this weight.
    void set_outlook(double most_cost, double cost_weight, double noise) {
        around_.most_cost = most_cost;
        cost_weight_ = cost_weight;
        noise_ = noise;
    }
    // Each makes a move and returns true, or else leaves all as it was.
    bool try_way(const Way& way);
    bool try_mending(Index node, bool may_chain);
    bool try_again(const Move& move);
    const Move& move() const { return move_; }
    double energy_change() const {
        return graph_.penalty_change() + cost_weight_ * static_cast<double>(cost_change());
    }
    Value cost_change() const { return saturated(Wide{graph_.cost()} - kept_cost_); }
    void keep();
    void undo();

    // Only a solution that costs less is of interest.
    void set_cost_to_beat(Value cost) { cost_to_beat_ = std::min(cost_to_beat_, cost); }
    Value cost_to_beat() const { return cost_to_beat_; }
    // The values of all nodes in the best solution, if that has improved since the last call.
    std::optional<std::vector<Value>> take_news();

private:
    // The pools of variables: those in no group, and those in each family of groups.
    static constexpr Index kPoolCount = 4;
    struct Role {
        Index group = kNone;
        Index place = 0;
        bool is_movable = false;
        Index mirror = kNone;
        Value own_index = 0;  // which the variable that it selects in its mirror takes
    };
    struct Mirror {
        Span backward;
        Value first;
    };

    std::vector<Index> read_nodes() const;
    void read_groups();
    void list_ways();
    Index pool_of(Index x) const {
        return roles_[x].group == kNone
                   ? 0
                   : 1 + static_cast<Index>(groups_[roles_[x].group]->family());
    }
    bool propose(Index x, std::optional<Value> wish, const Way& way);
    bool propose_swap(Index x, std::optional<Value> wish);
    bool try_scheduling(Way::Sort sort, Index follower);
    Advice towards_movable(Advice advice);
    bool make(std::size_t first_change, bool everything);
    bool make_chain(bool is_chained);
    void mend_before_scheduling();
    void keep_all();
    void note_best();
    void save_best();

    Description description_;
    Random random_;
    Followers followers_;
    Schedule schedule_;
    std::vector<Index> goals_;
    Graph graph_;
    Choices choices_{graph_};
    Surroundings around_{graph_, choices_, random_, {}};
    std::vector<std::unique_ptr<Group>> groups_;
    std::vector<Role> roles_;
    std::vector<Mirror> mirrors_;
    std::vector<Index> variables_;
    std::array<std::vector<Index>, kPoolCount> pools_;
    Index movable_count_ = 0;
    std::vector<Way> ways_;
    std::array<std::vector<Way>, kPoolCount> ways_by_pool_;
    bool is_separable_ = false;
    std::optional<Value> floor_;

    Move move_;
    double cost_weight_ = 0;
    double noise_ = 0;
    Value kept_cost_ = 0;

    Value cost_to_beat_ = kHuge;
    std::vector<Value> best_;
    bool is_at_unsaved_best_ = false;
    bool has_news_ = false;
};

}  // namespace kcsat::local
