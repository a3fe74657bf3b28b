// Singleton arc consistency (Debruyne and Bessière, IJCAI 1997), over tables of any arity.
//
// Try each value in turn: assign it and enforce arc consistency. If that empties a domain, remove
// the value for good. This is the plain algorithm, SAC-1, which goes round again after any removal.
#include <utility>

#include "closure/closure.hpp"

namespace kcsat::closure {

namespace {

constexpr std::size_t kWorkPerRevision = 10;

class Prober {
public:
    explicit Prober(Tables& tables)
        : tables_(tables), alive_(tables.variable_count()), is_queued_(tables.variable_count()) {
        for (int x = 0; x < tables.variable_count(); ++x) {
            alive_[x].assign(tables.size_of(x), true);
            counts_.push_back(tables.size_of(x));
        }
    }

    // False if some domain is wiped out.
    bool run() {
        for (int x = 0; x < tables_.variable_count(); ++x) {
            for (const int id : tables_.within({x})) revise(tables_[id], 0);
            enqueue(x);
        }
        if (!settle()) return false;
        for (bool changed = true; std::exchange(changed, false);) {
            for (int x = 0; x < tables_.variable_count(); ++x) {
                for (int value = 0; value < tables_.size_of(x) && counts_[x] > 1; ++value) {
                    if (!alive_[x][value] || survives(x, value)) continue;
                    changed = true;
                    drop(x, value);
                    if (!settle()) return false;
                }
            }
        }
        return true;
    }

private:
    bool survives(int x, int value) {
        tables_.meter.spend(tables_.size_of(x));
        for (int other = 0; other < tables_.size_of(x); ++other) {
            if (other != value && alive_[x][other]) drop(x, other);
        }
        const bool survived = propagate();
        for (const auto& [y, dropped] : trail_) {
            alive_[y][dropped] = true;
            ++counts_[y];
        }
        trail_.clear();
        return survived;
    }

    // Propagates with no value on trial, and keeps what was removed.
    bool settle() {
        if (!propagate()) return false;
        for (const auto& [x, value] : trail_) tables_[tables_.obtain({x})].forbidden[value] = true;
        trail_.clear();
        return true;
    }

    bool propagate() {
        bool consistent = true;
        for (; !queue_.empty(); queue_.pop_front()) {
            const int x = queue_.front();
            is_queued_[x] = false;
            consistent = consistent && counts_[x] > 0 && revise_around(x);
        }
        return consistent;
    }

    bool revise_around(int x) {
        for (const int id : tables_.around(x)) {
            const Table& table = tables_[id];
            for (std::size_t at = 0; at < table.scope.size(); ++at) {
                if (table.scope[at] != x && !revise(table, at)) return false;
            }
        }
        return true;
    }

    bool revise(const Table& table, std::size_t place) {
        const int x = table.scope[place];
        tables_.meter.spend(kWorkPerRevision + tables_.size_of(x));
        for (int value = 0; value < tables_.size_of(x); ++value) {
            if (alive_[x][value] && !has_support(table, place, 0, value * table.strides[place])) {
                drop(x, value);
            }
        }
        return counts_[x] > 0;
    }

    bool has_support(const Table& table, std::size_t fixed, std::size_t at, std::size_t cell) {
        if (at == fixed) ++at;
        if (at == table.scope.size()) return !table.forbidden[cell];
        const std::vector<bool>& alive = alive_[table.scope[at]];
        std::size_t value = 0;
        while (value < alive.size() &&
               !(alive[value] &&
                 has_support(table, fixed, at + 1, cell + value * table.strides[at]))) {
            ++value;
        }
        tables_.meter.spend(value + 2);
        return value < alive.size();
    }

    void drop(int x, int value) {
        alive_[x][value] = false;
        --counts_[x];
        trail_.emplace_back(x, value);
        enqueue(x);
    }

    void enqueue(int x) {
        if (!is_queued_[x]) queue_.push_back(x);
        is_queued_[x] = true;
    }

    Tables& tables_;
    std::vector<std::vector<bool>> alive_;
    std::vector<int> counts_;
    std::vector<std::pair<int, int>> trail_;
    std::deque<int> queue_;
    std::vector<bool> is_queued_;
};

}  // namespace

void enforce_singleton_consistency(Tables& tables) {
    if (!tables.has_empty_nogood() && !Prober(tables).run()) {
        tables[tables.obtain({})].forbidden[0] = true;
    }
}

}  // namespace kcsat::closure
