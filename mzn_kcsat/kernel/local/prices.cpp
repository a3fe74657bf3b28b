#include "local/prices.hpp"

#include <cmath>
#include <map>

namespace kcsat::local {

namespace {

constexpr Value kOne = Value{1} << 20U;
constexpr double kHighestPrice = 0x1p30;
constexpr Value kLargestTotal = Value{1} << 40U;
constexpr Index kPatience = 25;
constexpr double kSmallestStep = 0.002;
constexpr double kMomentum = 0.85;  // it damps the zigzag of plain subgradient steps

}  // namespace

Prices::Prices(Graph& graph) : graph_(graph) {
    std::vector<std::pair<Index, Graph::Entry>> entries;
    std::vector<std::pair<Index, Graph::Term>> terms;
    if (!add_row(graph.cost_node(), entries, terms)) return;
    for (const Index node : graph.required()) {
        if (node != graph.cost_node() && graph.range(node).low <= graph.range(node).high)
            add_row(node, entries, terms);
    }
    std::map<Index, bool> is_tabled;
    for (const auto& term : terms) is_tabled[term.second.node] = false;
    for (const auto& entry : entries) is_tabled[entry.second.x] = true;
    std::vector<Index> column_of(graph.size());
    Index options = 0;
    for (const auto& [x, has_table] : is_tabled) {
        column_of[x] = size_of(columns_);
        columns_.push_back(
            {options,
             has_table ? static_cast<Index>(graph.reach(x).high - graph.reach(x).low + 1) : 2});
        options += columns_.back().option_count;
    }
    std::vector<std::pair<Index, Use>> uses;
    for (const auto& [row, entry] : entries) {
        const auto place = static_cast<Index>(entry.value - graph.reach(entry.x).low);
        uses.push_back({columns_[column_of[entry.x]].first_option + place, {row, entry.amount}});
    }
    for (const auto& [row, term] : terms) {
        const Column column = columns_[column_of[term.node]];
        const Range reach = graph.reach(term.node);
        for (Index place = 0; place < column.option_count; ++place) {
            const Value value = place + 1 == column.option_count ? reach.high : reach.low + place;
            if (value != 0)
                uses.push_back({column.first_option + place, {row, term.weight * value}});
        }
    }
    uses_ = {options, uses};
    size_ = uses.size() + options + 4 * rows_.size();
    fixed_prices_.resize(rows_.size());
}

// Returns false for a node that is not a plain sum of variables and their tables.
bool Prices::add_row(Index sum, std::vector<std::pair<Index, Graph::Entry>>& entries,
                     std::vector<std::pair<Index, Graph::Term>>& terms) {
    const auto own_terms = graph_.terms(sum);
    const auto own_entries = graph_.entries(sum);
    Wide reach = 0;
    Wide present = 0;
    double squares = 0;
    for (const Graph::Term& term : own_terms) {
        if (graph_.formula(term.node).kind != Kind::Variable) return false;
        const Range range = graph_.reach(term.node);
        reach += magnitude(term.weight) * std::max(magnitude(range.low), magnitude(range.high));
        present += Wide{term.weight} * graph_.value(term.node);
        squares += std::pow(static_cast<double>(term.weight), 2);
    }
    for (const Graph::Entry& entry : own_entries) {
        reach += magnitude(entry.amount);
        present += graph_.value(entry.x) == entry.value ? entry.amount : 0;
        squares += std::pow(static_cast<double>(entry.amount), 2);
    }
    const Wide constant = graph_.value(sum) - present;
    if (reach == 0 || reach + magnitude(constant) > kLargestTotal) return false;
    for (const Graph::Term& term : own_terms) terms.emplace_back(size_of(rows_), term);
    for (const Graph::Entry& entry : own_entries) entries.emplace_back(size_of(rows_), entry);
    const Range range = rows_.empty() ? Range{0, 0} : graph_.range(sum);
    const auto end = [&](Value value) {
        return static_cast<Value>(
            std::clamp<Wide>(value - constant, -2 * kLargestTotal, 2 * kLargestTotal));
    };
    rows_.push_back({end(range.low), end(range.high), 1 / squares});
    return true;
}

// Returns the bound times `kOne`, and leaves each row's total.
Wide Prices::solve_relaxed() {
    Wide total = -Wide{kOne} * rows_[0].low;
    fixed_prices_[0] = kOne;
    for (std::size_t at = 1; at < rows_.size(); ++at) {
        const Value price = fixed_prices_[at] = std::llround(rows_[at].price * kOne);
        total -= Wide{price} * (price > 0 ? rows_[at].high : rows_[at].low);
    }
    totals_.assign(rows_.size(), 0);
    for (const Column& column : columns_) {
        Index cheapest = kNone;
        Wide least = 0;
        for (Index option = column.first_option; option < column.first_option + column.option_count;
             ++option) {
            Wide cost = 0;
            for (const Use& use : uses_[option]) cost += Wide{fixed_prices_[use.row]} * use.amount;
            if (cheapest != kNone && cost >= least) continue;
            cheapest = option;
            least = cost;
        }
        total += least;
        for (const Use& use : uses_[cheapest]) totals_[use.row] += use.amount;
    }
    graph_.spend(size_ / 4);
    return total;
}

// Polyak's step: as far as would reach the target if the bound were linear, times `step_size_`.
void Prices::step(double value, Value target) {
    double norm = 0;
    for (std::size_t at = 1; at < rows_.size(); ++at) {
        Row& row = rows_[at];
        const Value end = row.price > 0   ? row.high
                          : row.price < 0 ? row.low
                                          : std::clamp(totals_[at], row.low, row.high);
        row.direction = kMomentum * row.direction + static_cast<double>(totals_[at] - end);
        norm += row.direction * row.direction * row.scale;
    }
    const double length = norm == 0 ? 0 : step_size_ * (static_cast<double>(target) - value) / norm;
    for (std::size_t at = 1; at < rows_.size(); ++at) {
        Row& row = rows_[at];
        const double price = std::clamp(row.price + length * row.direction * row.scale,
                                        -kHighestPrice, kHighestPrice);
        const bool is_open = price > 0 ? row.high > kLargestTotal : row.low < -kLargestTotal;
        row.price = is_open ? 0 : price;
        if (is_open) row.direction = 0;
    }
}

bool Prices::improve(Value target, std::uint64_t work) {
    for (const std::uint64_t end = graph_.work() + work; graph_.work() < end;) {
        if (rows_.size() < 2 || step_size_ < kSmallestStep || bound_ >= target) return false;
        const Wide total = solve_relaxed();
        const double value = static_cast<double>(total) / kOne;
        if (value > best_ + 1e-4 * (static_cast<double>(target) - value)) idle_steps_ = 0;
        if (value > best_) {
            best_ = value;
            bound_ = saturated(ceil_divide<Wide>(total, kOne));
        }
        if (++idle_steps_ > kPatience) {
            idle_steps_ = 0;
            step_size_ /= 2;
        }
        step(value, target);
    }
    return true;
}

}  // namespace kcsat::local
