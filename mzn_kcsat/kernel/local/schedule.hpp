// Start times that follow from an order.
//
// Where followers compete, for a resource or through "one before the other", search chooses a list.
// Each follower in turn then takes the earliest time that fits those before it: the serial schedule
// generation scheme (Kolisch, 1996). Any list gives a schedule that keeps to the resources, so the
// length of the horizon does not matter.
//
// One move shifts a follower in the list. Another pushes all tasks as late as they can go, and then
// as early, which closes gaps and never makes a schedule longer (double justification; Valls,
// Ballestín and Quintanilla, 2005). Some noise in between lets it find new schedules.
#pragma once

#include "local/followers.hpp"
#include "local/profile.hpp"

namespace kcsat::local {

class Schedule {
public:
    // Reads [capacities], then tasks to the end: resource, follower, offset, duration, demand, and
    // a guard or -1. Unless its guard is true, a task does not start at its follower plus its
    // offset.
    Schedule(Span numbers, Followers& followers);
    void list_read_nodes(std::vector<Index>& read) const;
    void attach(Graph& graph);
    bool is_needed() const { return !tasks_.empty() || followers_.has_choices(); }
    double typical_duration() const { return typical_duration_; }

    // Each of these changes the list for the next `decode`.
    void order_by_tails();
    void order_by(const std::vector<Value>& times);
    void shift(Index follower, Random& random);
    bool overtake_blocker(Index follower);
    void justify(Random& random);

    // Gives every follower its value.
    void decode();
    void keep();
    void undo() { order_ = kept_order_; }

    // A follower on the chain of causes that holds this one up.
    Index critical_before(Index follower, Random& random) const;
    // A node that decides what a follower's tasks or arcs are, or kNone.
    Index mode_of(Index follower, Random& random) const;

private:
    struct Task {
        Index resource;
        Index follower;
        Followers::Amount offset;
        Index duration;
        Index demand;
        Index guard;
    };
    // A task as it is now, seen in the direction of the pass.
    struct Use {
        Index resource;
        Value offset;
        Value duration;
        Value demand;
        Value room;
    };
    // The follower cannot lie strictly between the two times.
    struct Gap {
        Value after;
        Value before;
        Index blocker;
    };
    enum class Stage : std::uint8_t { Waiting, Opened, Placed };

    void pass(bool backwards);
    void place_with_predecessors(Index follower);
    void place(Index follower);
    Value apply_arcs(Index follower, Value time);
    void note_gap(Index follower, const Followers::Rule& rule, Value time);
    void collect_uses(Index follower);
    Value length_of(Index follower) const;
    void sort_by_keys();

    // A backward pass is a forward one in which times are negated and arcs turned round.
    const TrailedLists& incoming() const {
        return is_backwards_ ? followers_.by_source() : followers_.by_head();
    }
    Value tail_of(const Followers::Link& link) const {
        return is_backwards_ ? link.head : link.source;
    }
    Value head_of(const Followers::Link& link) const {
        return is_backwards_ ? link.source : link.head;
    }

    Followers& followers_;
    Graph* graph_ = nullptr;
    Span capacities_;
    std::vector<Task> tasks_;
    Rows<Index> tasks_of_;
    double typical_duration_ = 1;

    std::vector<Index> order_;
    std::vector<Index> kept_order_;
    std::vector<Value> kept_times_;
    std::vector<Index> kept_causes_;

    bool is_backwards_ = false;
    Value horizon_ = 0;
    std::vector<Value> times_;
    std::vector<Value> faults_;
    std::vector<Index> causes_;
    std::vector<Stage> stages_;
    std::vector<Profile> profiles_;
    std::vector<Value> unchecked_arcs_;
    std::vector<Index> stack_;
    std::vector<Use> uses_;
    std::vector<Gap> gaps_;
    std::vector<std::pair<double, Index>> keys_;
    std::size_t work_ = 0;
};

}  // namespace kcsat::local
