#include "costs/buckets.hpp"

#include "costs/ordering.hpp"

namespace kcsat::costs {
namespace {

constexpr std::size_t kWord = 64;

Scope without(Scope scope, int x) {
    scope.erase(std::remove(scope.begin(), scope.end(), x), scope.end());
    return scope;
}

// Adds tables and minimises over one variable. It goes through the assignments depth first, so it
// skips all that extend a forbidden one, and tries only one value for the result of a function.
class Join {
public:
    Join(const Network& network, const std::vector<SharedTable>& tables, const Scope& bag, int x)
        : levels_(bag.size()),
          slots_(tables.size() + 1),
          offsets_(slots_ * bag.size()),
          strides_(offsets_.size()) {
        message.scope = without(bag, x);
        message.cells.assign(network.cell_count(message.scope), kForbidden);
        best_values.resize(message.cells.size());
        const auto depth_of = [&](int y) {
            return static_cast<std::size_t>(std::lower_bound(bag.begin(), bag.end(), y) -
                                            bag.begin());
        };
        const auto lay_out = [&](const Table& table, std::size_t slot) {
            std::size_t stride = 1;
            for (std::size_t axis = table.axis_count(); axis-- > 0;) {
                strides_[depth_of(table.scope[axis]) * slots_ + slot] = stride;
                stride *= network.sizes[table.scope[axis]];
            }
        };
        lay_out(message, 0);
        for (std::size_t slot = 1; slot < slots_; ++slot) {
            const Table& table = *tables[slot - 1];
            lay_out(table, slot);
            Level& last = levels_[depth_of(table.scope.back())];
            (table.is_function ? last.functions : last.costs).push_back({table.cells.data(), slot});
        }
        for (std::size_t depth = 0; depth < bag.size(); ++depth) {
            levels_[depth].size = network.sizes[bag[depth]];
        }
        own_depth_ = depth_of(x);
        descend(0, 0, 0);
        work += static_cast<std::int64_t>(message.cells.size());
    }

    Table message;
    std::vector<std::uint16_t> best_values;
    std::int64_t work = 200;

private:
    struct Source {
        const Cost* cells;
        std::size_t slot;
    };
    // A variable, and the tables whose last variable it is.
    struct Level {
        Cost size = 0;
        std::vector<Source> costs, functions;
    };

    void descend(std::size_t depth, Cost so_far, Cost own_value) {  // NOLINT(misc-no-recursion)
        const Level& level = levels_[depth];
        std::size_t* offsets = &offsets_[depth * slots_];
        const std::size_t* strides = &strides_[depth * slots_];
        Cost first = 0;
        Cost end = level.size;
        for (const Source& function : level.functions) {
            first = std::max(first, function.cells[offsets[function.slot]]);
            end = std::min(end, function.cells[offsets[function.slot]] + 1);
        }
        const bool is_last = depth + 1 == levels_.size();
        work += 1 + std::max<Cost>(0, end - first) * static_cast<Cost>(2 + level.costs.size()) / 4;
        for (Cost value = first; value < end; ++value) {
            Cost cost = so_far;
            for (const Source& table : level.costs)
                cost = plus(cost, table.cells[offsets[table.slot] + value]);
            if (cost == kForbidden) continue;
            if (depth == own_depth_) own_value = value;
            if (!is_last) {
                for (std::size_t slot = 0; slot < slots_; ++slot) {
                    offsets[slots_ + slot] = offsets[slot] + value * strides[slot];
                }
                descend(depth + 1, cost, own_value);
            } else if (const std::size_t cell = offsets[0] + value * strides[0];
                       cost < message.cells[cell]) {
                message.cells[cell] = cost;
                best_values[cell] = static_cast<std::uint16_t>(own_value);
            }
        }
    }

    std::vector<Level> levels_;
    std::size_t slots_;                           // one for the message, then one for each table
    std::vector<std::size_t> offsets_, strides_;  // by depth and slot
    std::size_t own_depth_ = 0;
};

}  // namespace

Buckets::Buckets(const Network& network, std::vector<int> order, std::size_t most_cells)
    : rest_(network.sizes),
      order_(std::move(order)),
      ranks_(network.sizes.size(), order_.size()),
      buckets_(order_.size()),
      most_cells_(most_cells) {
    rest_.constant = network.constant;
    rest_.is_refuted = network.is_refuted;
    for (std::size_t rank = 0; rank < order_.size(); ++rank) ranks_.at(order_[rank]) = rank;
    for (const auto& table : network.tables) place(table);
}

void Buckets::place(const SharedTable& table) {
    std::size_t first = order_.size();
    for (const int x : table->scope) first = std::min(first, ranks_[x]);
    if (first == order_.size()) {
        rest_.share(table);
    } else {
        buckets_[first].tables.push_back(table);
    }
}

void Buckets::send(Table message) {
    if (rest_.absorb_least(message)) place(std::make_shared<const Table>(std::move(message)));
}

bool Buckets::run(std::int64_t work) {
    const std::int64_t start = work_;
    for (; done_ < order_.size() && !rest_.is_refuted; ++done_) {
        if (work_ - start >= work) return false;
        eliminate(order_[done_], buckets_[done_]);
    }
    return true;
}

void Buckets::eliminate(int x, Bucket& bucket) {
    Scope bag{x};
    for (const auto& table : bucket.tables) bag = united(bag, table->scope);
    if (rest_.cell_count(without(bag, x)) > most_cells_) {
        eliminate_in_parts(x, bucket);
        return;
    }
    Join join(rest_, bucket.tables, bag, x);
    work_ += join.work;
    const std::size_t bits = bits_for(rest_.sizes[x]);
    bucket.tables.clear();
    bucket.separator = join.message.scope;
    bucket.best_values.resize(join.best_values.size() * bits / kWord + 1);
    for (std::size_t cell = 0; cell < join.best_values.size(); ++cell) {
        bucket.best_values[cell * bits / kWord] |= std::uint64_t{join.best_values[cell]}
                                                   << (cell * bits % kWord);
    }
    send(std::move(join.message));
}

// Each table, the widest first, joins the first part that has room for it.
void Buckets::eliminate_in_parts(int x, Bucket& bucket) {
    std::stable_sort(
        bucket.tables.begin(), bucket.tables.end(),
        [](const auto& one, const auto& other) { return one->scope.size() > other->scope.size(); });
    std::vector<std::pair<Scope, std::vector<SharedTable>>> parts;
    for (const auto& table : bucket.tables) {
        auto part = std::find_if(parts.begin(), parts.end(), [&](const auto& each) {
            work_ += 20;
            const Scope bag = united(each.first, table->scope);
            return bag == each.first || rest_.cell_count(without(bag, x)) <= most_cells_;
        });
        if (part == parts.end()) part = parts.emplace(parts.end());
        part->first = united(part->first, table->scope);
        part->second.push_back(table);
    }
    for (const auto& [bag, tables] : parts) {
        // Only a function's message can be larger than its table. Leaving it out weakens the bound.
        if (rest_.cell_count(without(bag, x)) > std::max(most_cells_, tables[0]->cells.size()))
            continue;
        Join join(rest_, tables, bag, x);
        work_ += join.work;
        send(std::move(join.message));
    }
}

int Buckets::best_value(int x, const Bucket& bucket, Choice& choice) const {
    if (!bucket.best_values.empty()) {
        std::size_t cell = 0;
        for (const int y : bucket.separator) cell = cell * rest_.sizes[y] + choice[y];
        const std::size_t bits = bits_for(rest_.sizes[x]);
        const std::uint64_t word = bucket.best_values[cell * bits / kWord];
        return static_cast<int>((word >> (cell * bits % kWord)) & ((1U << bits) - 1));
    }
    std::pair<Cost, int> best{kForbidden, 0};
    for (choice[x] = 0; choice[x] < rest_.sizes[x]; ++choice[x]) {
        Cost cost = 0;
        for (const auto& table : bucket.tables) cost = plus(cost, table->at(rest_.sizes, choice));
        best = std::min(best, {cost, choice[x]});
    }
    return best.second;
}

Choice Buckets::complete(Choice choice) const {
    for (std::size_t rank = order_.size(); rank-- > 0;) {
        const int value = best_value(order_[rank], buckets_[rank], choice);
        choice[order_[rank]] = value;
    }
    return choice;
}

}  // namespace kcsat::costs
