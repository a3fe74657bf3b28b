// Three ways to choose among moves. All lower an energy: the weighted violations, plus the cost.
//
// Mending takes the best of a few moves that bear on one violated constraint. When none helps, the
// violated constraints gain weight, until the landscape tilts enough to leave (breakout; Morris,
// 1993). It finds a first solution, and better ones when the cost is given a ceiling.
//
// Wandering leaves the weights alone, and takes one such move by chance, as annealing does (focused
// Metropolis search; Seitz, Alava and Orponen, 2005). It does better on large, even problems.
//
// Annealing takes any move that lowers the energy, and one that raises it by d with the probability
// exp(-d / temperature) (Kirkpatrick, Gelatt and Vecchi, 1983). Each weight rises while its
// constraint is violated and sinks while it is not, so the walk stays near the edge of feasibility,
// where the good solutions are.
#pragma once

#include "local/prices.hpp"
#include "local/walker.hpp"

namespace kcsat::local {

class Search {
public:
    // What a spell of annealing saw.
    struct Activity {
        double proposals = 0;
        double climbs = 0;  // kept moves that raised the energy by a good part of the temperature
        double mean_rise = 0;  // of the cost, among the moves that would raise it
    };

    Search(Description description, std::uint64_t seed);

    Walker& walker() { return walker_; }
    // Only after `start`, and first before any ceiling is set.
    Prices& prices() {
        if (!prices_) prices_.emplace(graph_);
        return *prices_;
    }

    // Gives every constraint this weight for one unit of violation.
    void reset_weights(double weight);
    // While there is a ceiling, the cost counts as a constraint. Each solution lowers it.
    void set_ceiling(bool is_on);
    // These return whether they have reached a solution. The first two start from equal weights.
    bool mend(std::uint64_t work);
    bool wander(double temperature, std::uint64_t work);
    // From a state of annealing, at the least cost that it can. It leaves the weights as they were.
    bool conclude(double temperature, std::uint64_t work);
    // `tolerance` is about the share of the time for which a tight constraint is violated.
    Activity anneal(double temperature, double tolerance, std::uint64_t work);

private:
    struct Record {
        double share = 0;  // of the proposals, with those of the ways before it
        double gain = 0;
        double work = 0;
        double tries = 0;
    };

    bool take_best_move(Index node, bool takes_ties);
    bool is_tabu(const Move& move) const;
    void lower_ceiling();
    bool is_done(bool& has_solved);
    void adapt_weights(double temperature, double tolerance);
    void adapt_shares();
    Index draw_way();

    Walker walker_;
    Graph& graph_ = walker_.graph();
    Random& random_ = walker_.random();
    std::optional<Prices> prices_;
    std::vector<double> units_;      // by node
    std::vector<Range> own_ranges_;  // of the goals
    bool has_ceiling_ = false;
    std::vector<std::uint64_t> free_from_;  // by variable: the step until which it is tabu
    std::uint64_t step_ = 0;
    Move best_move_;
    std::vector<Record> records_;  // by way
    std::uint64_t until_adapting_ = 0;
    std::size_t since_decay_ = 0;
    double owed_decay_ = 0;
};

}  // namespace kcsat::local
