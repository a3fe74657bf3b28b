// Variables that search does not choose, because they follow from its other choices.
//
// Nobody wants to search for the time at which a van arrives: given the route, it is as early as
// the stop before allows. So a follower takes the least value that its active arcs leave it. An arc
// says "head >= source + lag" while its guards are true, and either end may be looked up in an
// array. If that value is beyond the follower's domain, the follower stays at its greatest value
// and the rest is a violation, its excess (the "time warp" of Nagata, Bräysy and Dullaert, 2010).
#pragma once

#include "local/graph.hpp"

namespace kcsat::local {

class Followers {
public:
    // A number plus the value of a node, if there is one.
    struct Amount {
        Index node = kNone;
        Value constant = 0;
    };
    // The follower `first`, or with an index, one of `count` that are listed from `first` on.
    struct End {
        Index index = kNone;
        Index first = kNone;
        Index count = 0;
    };
    struct Arc {
        End source;  // it may have none
        End head;
        Amount lag;
        bool is_exact;  // the head may be no greater either
        Index rule;
    };
    // While all its guards are true, one of its arcs must hold.
    struct Rule {
        Span guards;
        Index first_arc;
        Index arc_count;
    };
    // An arc as it is now.
    struct Link {
        Value source = -1;
        Value head = -1;
        Value lag = 0;
    };
    struct Follower {
        Index node;
        Index excess;
    };

    // Reads [nodes] [excesses] [listed followers], then rules to the end: [guards], the number of
    // arcs, and for each its source, head, lag and whether it is exact.
    explicit Followers(Span numbers);
    void list_read_nodes(std::vector<Index>& read) const;
    void attach(Graph& graph);

    Index count() const { return size_of(followers_); }
    const Follower& operator[](Index number) const { return followers_[number]; }
    // Of a follower or its excess, or kNone.
    Index number_of(Index node) const { return number_of_[node]; }
    Span domain(Index number) const { return graph_->formula(followers_[number].node).numbers; }
    bool has_choices() const { return arcs_.size() > rules_.size(); }
    double typical_lag() const { return typical_lag_; }
    Value amount(Amount of) const {
        return of.node == kNone ? of.constant
                                : saturated(Wide{graph_->value(of.node)} + of.constant);
    }
    const Arc& arc(Value number) const { return arcs_[static_cast<std::size_t>(number)]; }
    const Rule& rule_of(Value number) const { return rules_[arc(number).rule]; }
    const Link& link(Value number) const { return links_[static_cast<std::size_t>(number)]; }
    // Lists of the active arcs, by the follower at that end.
    const TrailedLists& by_head() const { return by_head_; }
    const TrailedLists& by_source() const { return by_source_; }

    // Brings the arcs up to date with the nodes that a move has touched, or with all.
    void relink(bool everything);
    // After that, if no rule has a choice. Returns false if the values did not settle in time.
    bool follow(bool everything);
    void assign(Index number, Value wanted, Value further_excess);
    // A node whose change might let a follower fall, or kNone.
    Index culprit(Index number, Random& random) const;

private:
    Value follower_at(End end) const;
    void relink_rule(const Rule& rule);
    void wake(Value number);
    bool recompute(Index number);

    Graph* graph_ = nullptr;
    std::vector<Follower> followers_;
    std::vector<Index> number_of_;
    Span listed_;
    std::vector<Arc> arcs_;
    std::vector<Rule> rules_;
    Rows<Index> rules_reading_;  // by node
    std::vector<Link> links_;
    TrailedLists by_head_;
    TrailedLists by_source_;
    std::vector<Index> awake_;
    std::vector<bool> is_awake_;
    double typical_lag_ = 1;
};

inline Index optional_index(Value number) {
    return number < 0 ? kNone : static_cast<Index>(number);
}

}  // namespace kcsat::local
