#include "closure/closure.hpp"

#include <algorithm>
#include <unordered_set>
#include <utility>

#include "program/reader.hpp"

namespace kcsat::closure {

namespace {

constexpr std::size_t kWorkPerRemoval = 150;
constexpr std::size_t kWorkPerUnion = 20;
constexpr std::size_t kBytesPerUnion = 150;

// Finds the assignments of a scope that no table forbids, yet leave a variable no value.
class DeadEnds {
public:
    DeadEnds(Tables& tables, int v, const Scope& scope)
        : tables_(tables), scope_(scope), value_count_(tables.size_of(v)), guards_(scope.size()) {
        for (const int id : tables.within(joined(scope, {v}))) {
            const Table& table = tables[id];
            const std::size_t at = members_.size();
            members_.push_back(&table);
            if (const std::size_t stride = table.stride_of(v); stride != 0) {
                links_.push_back({at, stride});
            } else {
                const auto last = std::find(scope.begin(), scope.end(), table.scope.back());
                guards_[last - scope.begin()].push_back(at);
            }
        }
        for (const int x : scope) {
            for (const Table* table : members_) strides_.push_back(table->stride_of(x));
        }
        cells_.resize(members_.size() * (scope.size() + 1));
    }

    // Calls `found` with the cell of each, in a table over the scope.
    template <typename Found>
    void visit(const Found& found, std::size_t depth = 0, std::size_t cell = 0) {
        const std::size_t width = members_.size();
        const std::size_t* before = cells_.data() + depth * width;
        if (depth == scope_.size()) {
            if (!has_support(before)) found(cell);
            return;
        }
        std::size_t* after = cells_.data() + (depth + 1) * width;
        const std::size_t* strides = strides_.data() + depth * width;
        const auto size = static_cast<std::size_t>(tables_.size_of(scope_[depth]));
        tables_.meter.spend(size * (width + 1));
        for (std::size_t value = 0; value < size; ++value) {
            for (std::size_t at = 0; at < width; ++at) after[at] = before[at] + value * strides[at];
            const auto forbids = [&](std::size_t at) { return members_[at]->forbidden[after[at]]; };
            if (std::none_of(guards_[depth].begin(), guards_[depth].end(), forbids)) {
                visit(found, depth + 1, cell * size + value);
            }
        }
    }

private:
    struct Link {
        std::size_t member;
        std::size_t stride;
    };

    // Starts from the last support, which neighbouring assignments tend to share.
    bool has_support(const std::size_t* cells) {
        const auto forbids = [&](const Link& link) {
            return members_[link.member]->forbidden[cells[link.member] + support_ * link.stride];
        };
        std::size_t tried = 0;
        while (tried < value_count_ && std::any_of(links_.begin(), links_.end(), forbids)) {
            ++tried;
            if (++support_ == value_count_) support_ = 0;
        }
        tables_.meter.spend(tried + 1);
        return tried < value_count_;
    }

    Tables& tables_;
    const Scope& scope_;
    std::size_t value_count_;
    std::size_t support_ = 0;
    std::vector<const Table*> members_;
    std::vector<Link> links_;                       // the tables that mention the variable
    std::vector<std::vector<std::size_t>> guards_;  // the others, by their last variable's depth
    std::vector<std::size_t> strides_;              // by depth, then member
    std::vector<std::size_t> cells_;                // likewise
};

}  // namespace

void Closure::remove(int v, const Scope& scope) {
    tables.meter.spend(kWorkPerRemoval);
    if (!tables.fits(scope)) throw OverBudget();
    int id = -1;
    DeadEnds(tables, v, scope).visit([&](std::size_t cell) {
        // Twice over, for the vector's room to grow.
        if (keep_steps_) tables.meter.allocate(2 * sizeof(Step));
        if (id < 0) id = tables.obtain(scope);
        if (keep_steps_) steps.push_back({id, v, static_cast<std::uint32_t>(cell)});
        tables[id].forbidden[cell] = true;
        tables[id].derived[cell] = true;
    });
    if (id >= 0) note_change(id);
}

void Closure::note_change(int id) {
    tables[id].changed_at = ++clock_;
    make_due(tables[id].scope);
}

void Closure::make_due(const Scope& scope) {
    for (const int x : scope) {
        for (std::size_t size = scope.size() - 1; size < levels_.size(); ++size) {
            Level& level = levels_[size];
            if (!level.is_due[x]) level.due.push_back(x);
            level.is_due[x] = true;
        }
    }
}

void Closure::sweep(std::size_t k) {
    for (int x = 0; x < tables.variable_count() && !tables.has_empty_nogood(); ++x) {
        if (tables.size_of(x) == 0) remove(x, {});
    }
    if (tables.has_empty_nogood()) return;
    walk_min_fill_order(tables, k, [&](int v, const Scope& neighbours) {
        if (tables.fits(neighbours)) remove(v, neighbours);
        return !tables.has_empty_nogood();
    });
}

// Only a union of the scopes of v's tables can give a nogood that no smaller scope gives, and only
// if one of those tables has changed since the last visit.
void Closure::remove_over_unions(int v, std::size_t size, std::int64_t since) {
    std::vector<Scope> parts;
    std::vector<Scope> open;
    std::unordered_set<Scope, ScopeHash> seen;
    tables.meter.spend(kWorkPerUnion * tables.around(v).size());
    for (const int id : tables.around(v)) {
        if (tables[id].scope.size() > size + 1) continue;
        parts.push_back(without(tables[id].scope, v));
        if (tables[id].changed_at > since) {
            seen.insert(parts.back());
            open.push_back(parts.back());
        }
    }
    while (!open.empty() && !tables.has_empty_nogood()) {
        const Scope scope = std::move(open.back());
        open.pop_back();
        if (scope.size() == size) {
            remove(v, scope);
            continue;
        }
        tables.meter.spend(kWorkPerUnion * parts.size());
        for (const Scope& part : parts) {
            Scope wider = joined(scope, part);
            if (wider.size() <= size && seen.insert(wider).second) open.push_back(std::move(wider));
        }
        tables.meter.require_room(seen.size() * kBytesPerUnion);
    }
}

void Closure::saturate(std::size_t k) {
    if (levels_.empty()) {
        const auto count = static_cast<std::size_t>(tables.variable_count());
        levels_.assign(k + 1, {{}, std::vector<bool>(count), std::vector<std::int64_t>(count)});
        for (int id = 0; id < tables.count(); ++id) make_due(tables[id].scope);
    }
    while (!tables.has_empty_nogood()) {
        const auto level = std::find_if(levels_.begin(), levels_.end(),
                                        [](const Level& each) { return !each.due.empty(); });
        if (level == levels_.end()) return;
        const int v = level->due.front();
        level->due.pop_front();
        level->is_due[v] = false;
        remove_over_unions(v, level - levels_.begin(), std::exchange(level->visited_at[v], clock_));
    }
}

void Closure::assign(int x, int value) {
    require(x >= 0 && x < tables.variable_count(), "no such variable");
    require(!keep_steps_, "an assignment has no derivation");
    const int id = tables.obtain({x});
    for (int other = 0; other < tables.size_of(x); ++other) {
        if (other != value) tables[id].forbidden[other] = true;
    }
    note_change(id);
}

}  // namespace kcsat::closure
