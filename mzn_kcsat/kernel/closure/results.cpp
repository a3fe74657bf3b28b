// Reads what a closure found out of its tables.
#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "closure/closure.hpp"
#include "program/reader.hpp"

namespace kcsat::closure {

namespace {

void append_assignment(const Scope& scope, const Values& values, std::vector<Value>& out) {
    for (const int x : scope) out.insert(out.end(), {x, values[x]});
}

// Works back from the empty nogood, choosing for each value the premise that was known first.
class Tracer {
public:
    explicit Tracer(Closure& closure)
        : tables_(closure.tables), steps_(closure.steps), values_(tables_.variable_count()) {
        for (std::size_t at = 0; at < steps_.size(); ++at) {
            times_.emplace(key_of(steps_[at].table, steps_[at].cell), at + 1);
        }
    }

    std::vector<Value> run() {
        std::vector<Key> open = {key_of(tables_.obtain({}), 0)};
        while (!open.empty()) {
            const Key key = open.back();
            const std::vector<Key> premises = premises_of(key);
            const std::size_t height = open.size();
            for (const Key premise : premises) {
                if (positions_.count(premise) == 0) open.push_back(premise);
            }
            if (open.size() > height) continue;
            open.pop_back();
            if (positions_.emplace(key, positions_.size()).second) write(key, premises);
        }
        return std::move(records_);
    }

private:
    using Key = std::uint64_t;

    static Key key_of(int table, std::size_t cell) { return static_cast<Key>(table) << 32 | cell; }

    // 0 for a nogood that was given.
    std::size_t time_of(Key key) const {
        const auto found = times_.find(key);
        return found == times_.end() ? 0 : found->second;
    }

    std::vector<Key> premises_of(Key key) {
        if (time_of(key) == 0) return {};
        const Step& step = steps_[time_of(key) - 1];
        const int v = step.variable;
        const std::vector<int> nearby = tables_.within(joined(tables_[step.table].scope, {v}));
        tables_[step.table].decode(step.cell, values_);
        std::vector<Key> premises;
        for (values_[v] = 0; values_[v] < tables_.size_of(v); ++values_[v]) {
            Key first = key;
            for (const int id : nearby) {
                const Table& table = tables_[id];
                const std::size_t cell = table.cell_of(values_);
                if (table.forbidden[cell] && time_of(key_of(id, cell)) < time_of(first)) {
                    first = key_of(id, cell);
                }
            }
            require(first != key, "a derived nogood lacks a premise");
            premises.push_back(first);
        }
        return premises;
    }

    void write(Key key, const std::vector<Key>& premises) {
        if (const std::size_t time = time_of(key); time != 0) {
            records_.push_back(steps_[time - 1].variable);
            records_.push_back(static_cast<Value>(premises.size()));
            for (const Key premise : premises) records_.push_back(positions_[premise]);
            return;
        }
        const Table& table = tables_[static_cast<int>(key >> 32)];
        table.decode(static_cast<std::uint32_t>(key), values_);
        records_.insert(records_.end(), {-1, static_cast<Value>(2 * table.scope.size())});
        append_assignment(table.scope, values_, records_);
    }

    Tables& tables_;
    const std::vector<Step>& steps_;
    Values values_;
    std::unordered_map<Key, std::size_t> times_;
    std::unordered_map<Key, Value> positions_;
    std::vector<Value> records_;
};

}  // namespace

std::pair<std::size_t, std::vector<Value>> minimal_nogoods(Tables& tables, std::size_t most) {
    std::vector<int> ids(tables.count());
    std::iota(ids.begin(), ids.end(), 0);
    std::sort(ids.begin(), ids.end(), [&](int one, int other) {
        const Scope& first = tables[one].scope;
        const Scope& second = tables[other].scope;
        return first.size() != second.size() ? first.size() < second.size() : first < second;
    });
    Values values(tables.variable_count());
    std::vector<Value> listed;
    std::size_t count = 0;
    for (const int id : ids) {
        const Table& table = tables[id];
        const bool is_unary = table.scope.size() == 1;
        const std::vector<int> parts = tables.within(table.scope);
        const auto subsumes = [&](int part) {
            return part != id && tables[part].forbidden[tables[part].cell_of(values)];
        };
        tables.meter.spend(table.cells);
        for (std::size_t cell = 0; cell < table.cells; ++cell) {
            if (!(is_unary ? table.forbidden : table.derived)[cell]) continue;
            table.decode(cell, values);
            if (std::any_of(parts.begin(), parts.end(), subsumes)) continue;
            if (!is_unary && ++count > most) continue;
            listed.push_back(static_cast<Value>(table.scope.size()));
            append_assignment(table.scope, values, listed);
        }
    }
    return {count, std::move(listed)};
}

std::vector<Value> derivation(Closure& closure) {
    require(closure.tables.has_empty_nogood(), "the closure is not empty");
    return Tracer(closure).run();
}

}  // namespace kcsat::closure
