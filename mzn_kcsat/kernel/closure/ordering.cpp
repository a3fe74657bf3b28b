// A min-fill elimination order. Eliminating a variable joins all its neighbours to each other, and
// the new edges are its fill. The greedy rule takes the variable with the least fill next.
//
// This version looks only at variables with at most k neighbours, so that it stays cheap on the
// large, dense graphs of real models.
#include <set>
#include <utility>

#include "closure/closure.hpp"

namespace kcsat::closure {

namespace {

constexpr std::size_t kWorkPerEdge = 15;

class MinFill {
public:
    MinFill(Tables& tables, std::size_t k)
        : meter_(tables.meter),
          k_(k),
          neighbours_(tables.variable_count()),
          fills_(tables.variable_count()) {
        for (int id = 0; id < tables.count(); ++id) connect(tables[id].scope);
        for (int x = 0; x < tables.variable_count(); ++x) {
            if (!tables.around(x).empty()) rank(x);
        }
    }

    bool is_stuck() const { return candidates_.empty(); }

    std::pair<int, Scope> take() {
        const int v = candidates_.begin()->second;
        candidates_.erase(candidates_.begin());
        Scope around(neighbours_[v].begin(), neighbours_[v].end());
        for (const int x : around) neighbours_[x].erase(v);
        std::set<int> affected(around.begin(), around.end());
        if (fills_[v] > 0) {
            connect(around);
            for (const int x : around) {
                meter_.spend(kWorkPerEdge * neighbours_[x].size());
                affected.insert(neighbours_[x].begin(), neighbours_[x].end());
            }
        }
        for (const int x : affected) rank(x);
        return {v, std::move(around)};
    }

private:
    void connect(const Scope& clique) {
        meter_.spend(kWorkPerEdge * clique.size() * clique.size());
        for (const int x : clique) {
            for (const int y : clique) {
                if (x != y) neighbours_[x].insert(y);
            }
        }
    }

    void rank(int x) {
        candidates_.erase({fills_[x], x});
        const std::set<int>& around = neighbours_[x];
        if (around.size() > k_) return;
        meter_.spend(kWorkPerEdge * around.size() * around.size());
        fills_[x] = 0;
        for (const int y : around) {
            for (const int z : around) fills_[x] += y < z && neighbours_[y].count(z) == 0 ? 1 : 0;
        }
        candidates_.emplace(fills_[x], x);
    }

    Meter& meter_;
    std::size_t k_;
    std::vector<std::set<int>> neighbours_;
    std::vector<std::size_t> fills_;
    std::set<std::pair<std::size_t, int>> candidates_;
};

}  // namespace

void walk_min_fill_order(Tables& tables, std::size_t k,
                         const std::function<bool(int, const Scope&)>& visit) {
    MinFill order(tables, k);
    while (!order.is_stuck()) {
        const auto [v, neighbours] = order.take();
        if (!visit(v, neighbours)) return;
    }
}

}  // namespace kcsat::closure
