#include "costs/shifting.hpp"

namespace kcsat::costs {
namespace {

constexpr std::size_t kMostCells = 8'000'000;
constexpr std::size_t kMostStacked = 25'000'000;

std::vector<Table> copies_of_tables(const Network& network) {
    std::vector<Table> tables;
    tables.reserve(network.tables.size());
    for (const auto& table : network.tables) tables.push_back(*table);
    return tables;
}

}  // namespace

bool Shifter::can_take(const Network& network) {
    std::size_t cells = 0;
    std::size_t state = 0;
    Cost total = 0;
    for (const auto& table : network.tables) {
        total += table->is_function ? 0 : Shifts::dearest(*table);
        cells = std::min(cells + network.cell_count(table->scope), kMostCells);
        for (const int x : table->scope) state += network.sizes[x];
    }
    std::size_t depth = 1;
    for (std::size_t x = 0; x < network.sizes.size(); ++x) {
        depth += network.tables_on[x].empty() ? 0 : 1;
        state += 2 * static_cast<std::size_t>(network.sizes[x]);
    }
    return cells < kMostCells && state * depth <= kMostStacked && total <= Shifts::kMostTotal;
}

Shifter::Shifter(const Network& network)
    : network_(network.merged()), shifts_(network_.sizes, copies_of_tables(network_)) {
    if (!network_.is_refuted) stack_.push_back({shifts_.root(), -1});
}

void Shifter::require_below(Cost cost) {
    to_beat_ = std::min(to_beat_, cost);
    shifts_.allow_at_most(to_beat_ - network_.constant - 1);
}

Cost Shifter::floor() const {
    return stack_.empty() ? kForbidden : network_.constant + shifts_.floor_of(stack_[0].node);
}

// The present node loses the cheapest value, and a new one on top of it has only that.
void Shifter::branch(int x) {
    auto& [node, decision] = stack_.back();
    const std::size_t cheapest = shifts_.cheapest_of(node, x);
    const std::size_t last = shifts_.start_of(x) + --node.counts[x];
    std::swap(node.alive[cheapest], node.alive[last]);
    Shifts::Node child = shifts_.copy_of(node);
    child.alive[shifts_.start_of(x)] = node.alive[last];
    child.counts[x] = 1;
    decision = -1;
    ++node_count_;
    stack_.push_back({std::move(child), x});
}

bool Shifter::record(const Shifts::Node& node) {
    Choice choice(node.counts.size());
    for (const int x : shifts_.variables()) choice[x] = node.alive[shifts_.start_of(x)];
    const Cost cost = network_.cost_of(choice);
    if (cost >= to_beat_) return false;
    solution_ = std::move(choice);
    require_below(cost);
    return true;
}

bool Shifter::run(std::int64_t work) {
    const std::int64_t start = shifts_.work();
    while (!stack_.empty() && shifts_.work() - start < work) {
        auto& [node, decision] = stack_.back();
        const Shifts::Round round = shifts_.shift(node, stack_.size() == 1);
        if (round == Shifts::Round::Gaining) continue;
        const bool has_failed = round == Shifts::Round::Failed;
        if (decision >= 0) shifts_.note_decision(decision, has_failed);
        if (const int x = has_failed ? -1 : shifts_.choose(node); x >= 0) {
            branch(x);
            continue;
        }
        const bool is_better = !has_failed && record(node);
        stack_.pop_back();
        if (is_better) return true;
    }
    return false;
}

}  // namespace kcsat::costs
