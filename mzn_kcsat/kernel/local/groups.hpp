// Moves that keep a global constraint satisfied, so that search never has to mend it.
//
// Changing one variable of a permutation always breaks it. So the variables of such a constraint
// form a group, which starts out satisfied and turns the wish "x takes this value" into a whole
// move (as in Marte's solver Yuck). A variable is in at most one group.
#pragma once

#include <functional>
#include <memory>

#include "local/choices.hpp"

namespace kcsat::local {

// What a group works with.
struct Surroundings {
    Graph& graph;
    const Choices& choices;
    Random& random;
    // What one change by itself would add to the energy that search lowers, with some noise.
    std::function<double(Change)> probe;
    // A move that adds more than this to a separable cost will be refused anyway.
    double most_cost = 0;
};

class Group {
public:
    static constexpr Index kMostWays = 6;
    enum class Family : std::uint8_t { Distinct, Tour, Word };

    Group(Surroundings& around, Span members)
        : around_(around), members_(members.begin(), members.end()) {}
    virtual ~Group() = default;

    const std::vector<Index>& members() const { return members_; }
    virtual Family family() const = 0;
    virtual Index way_count() const = 0;
    // Appends values that satisfy it. Returns a lower bound on its members' own costs, or nothing
    // if it finds no such values.
    virtual std::optional<Wide> start(Move& move) = 0;
    // Appends a move in which the member at `place` takes the value. Returns false if this way of
    // doing so does not apply. Way 0 never probes.
    virtual bool propose(Index place, Value value, Index way, Move& move) = 0;
    // A move that changed this member has been kept.
    virtual void on_change(Index place) = 0;
    // Whether it still holds after some changes that it did not propose. Only words can tell.
    virtual bool tolerates(const Move& /*move*/) { return false; }

protected:
    Value value_at(Index place) const { return around_.graph.value(members_[place]); }
    Index size() const { return size_of(members_); }

    Surroundings& around_;
    std::vector<Index> members_;
};

std::unique_ptr<Group> make_distinct(Surroundings& around, Span members);
// `numbers` are the first node, whether nodes may be skipped, and the nodes at which routes begin.
std::unique_ptr<Group> make_tour(Surroundings& around, Span members, Span numbers);
std::unique_ptr<Group> make_word(Surroundings& around, Span members, Span automaton);

struct Matching {
    std::vector<Value> values;
    std::optional<Wide> least_cost;  // nothing if the search for it was cut short
};
// Distinct values for the variables, as cheap as can be found in about the time of a slice.
std::optional<Matching> cheapest_matching(const Surroundings& around,
                                          const std::vector<Index>& variables);
// The sum of each variable's cheapest value.
Wide least_own_costs(const Surroundings& around, const std::vector<Index>& variables);

}  // namespace kcsat::local
