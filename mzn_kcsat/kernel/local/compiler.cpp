// Turns formulas into a graph in which a move touches few nodes.
//
// Flattening spells "the need of the customers that depot 3 serves" as a test, a conversion and a
// term for each customer. All that depends on one small variable alone is tabulated instead: each
// value of the variable lists the sums that it adds to. Changing it then touches two depots, not
// fifty. Sums within sums are merged too.
#include <map>

#include "local/graph.hpp"

namespace kcsat::local {

class Compiler {
public:
    explicit Compiler(Graph& graph)
        : graph_(graph), formulas_(graph.formulas_), nodes_(graph.nodes_) {}

    void run(const std::vector<Requirement>& requirements, const std::vector<Index>& read) {
        const Index count = graph_.size();
        for (Index node = 0; node < count; ++node) survey(node);
        std::vector<bool>& is_live = graph_.is_live_;
        is_live.resize(count);
        std::vector<Requirement> binding;
        for (const Requirement& each : requirements) {
            const Range reach = graph_.reaches_[each.node];
            if (each.low <= reach.low && reach.high <= each.high) continue;
            binding.push_back(each);
            is_live[each.node] = true;
        }
        for (const Index node : read) is_live[node] = true;
        is_live[graph_.cost_] = true;
        for (Index node = count; node-- > 0;) {
            if (is_live[node]) connect(node);
        }
        finish();
        for (const Requirement& each : binding)
            graph_.require_within(each.node, {each.low, each.high});
    }

private:
    using Term = Graph::Term;
    using Entry = Graph::Entry;
    static constexpr Index kConstant = kNone - 1;
    static constexpr Value kWidestTable = 5000;
    static constexpr Index kLargestTabulated = 10;  // in nodes
    static constexpr std::size_t kMostTableCells = 20'000'000;
    static constexpr Value kWidestCounts = 1'000'000;
    static constexpr std::size_t kLongestCopied = 3;

    // Finds a node's reach, and the one variable that it depends on, if there is such.
    void survey(Index node) {
        const Formula& formula = formulas_[node];
        for (const Value input : formula.inputs)
            require(input >= 0 && input < node, "a cycle of nodes");
        const Range reach = graph_.reaches_.emplace_back(reach_of(formula));
        uses_.push_back(0);
        Index source = kConstant;
        Index size = 1;
        if (formula.kind == Kind::Variable)
            source = reach.high - reach.low < kWidestTable ? node : kNone;
        for (const Value number : formula.inputs) {
            const auto input = static_cast<Index>(number);
            ++uses_[input];
            if (sources_[input] == kConstant) continue;
            source = source == kConstant || source == sources_[input] ? sources_[input] : kNone;
            size = std::min(size + sizes_[input], kLargestTabulated + 1);
        }
        sources_.push_back(size > kLargestTabulated ? kNone : source);
        sizes_.push_back(size);
    }

    Range reach_of(const Formula& formula) const {
        const auto of = [&](std::size_t at) { return graph_.reaches_[formula.input(at)]; };
        const Span numbers = formula.numbers;
        Wide low = kHuge;
        Wide high = -kHuge;
        const auto include = [&](Wide value) {
            low = std::min(low, value);
            high = std::max(high, value);
        };
        switch (formula.kind) {
            case Kind::Variable:
                require(!numbers.empty(), "a variable without values");
                return {numbers[0], numbers[numbers.size() - 1]};
            case Kind::Test: return {0, 1};
            case Kind::Sum:
                require(numbers.size() == formula.inputs.size() + 1, "a sum lacks a weight");
                low = high = numbers[0];
                for (std::size_t at = 0; at < formula.inputs.size() && high - low < kHuge; ++at) {
                    const Wide weight = numbers[at + 1];
                    low += weight * (weight > 0 ? of(at).low : of(at).high);
                    high += weight * (weight > 0 ? of(at).high : of(at).low);
                }
                break;
            case Kind::Lookup:
                for (std::size_t at = place_of(of(0).low, numbers.size());
                     at <= place_of(of(0).high, numbers.size()); ++at) {
                    include(numbers[at]);
                }
                break;
            case Kind::Element:
            case Kind::Maximum:
            case Kind::Minimum:
            case Kind::Cases:
                for (std::size_t at = formula.kind == Kind::Element ? 1 : 0;
                     at < formula.inputs.size(); ++at) {
                    include(of(at).low);
                    include(of(at).high);
                }
                break;
            case Kind::Absolute:
                return {0, saturated(std::max(magnitude(of(0).low), magnitude(of(0).high)))};
            case Kind::Product:
                for (const Wide x : {of(0).low, of(0).high}) {
                    for (const Wide y : {of(1).low, of(1).high}) include(x * y);
                }
                break;
            default:
                return formula.kind > Kind::Column || formula.kind == Kind::Distance
                           ? Range{0, kMaxValue}
                           : kAnything;
        }
        if (low <= -kHuge || high >= kHuge || high - low >= kHuge) return kAnything;
        return {static_cast<Value>(low), static_cast<Value>(high)};
    }

    bool is_tabulated(Index node) const {
        return sources_[node] < kConstant && sources_[node] != node &&
               table_cells_ < kMostTableCells;
    }

    void connect(Index node) {
        const Formula& formula = formulas_[node];
        const Kind kind =
            is_tabulated(node) || sources_[node] == kConstant ? Kind::Sum : formula.kind;
        nodes_[node].kind = kind;
        if (kind == Kind::Sum) return connect_sum(node);
        for (std::size_t at = 0; at < formula.inputs.size(); ++at) {
            const Index input = formula.input(at);
            graph_.is_live_[input] = nodes_[input].has_consumers = true;
            // An element hears of its options only while it selects them.
            if (kind != Kind::Element || at == 0) consumers_.push_back({input, {node, 0}});
        }
    }

    void connect_sum(Index sum) {
        std::map<Index, Value> pending{{sum, 1}};
        std::vector<Entry> entries;
        while (!pending.empty()) {
            const auto [node, weight] = *pending.rbegin();
            pending.erase(node);
            const Formula& formula = formulas_[node];
            if (weight == 0 || sources_[node] == kConstant) continue;
            const bool is_merged =
                node == sum || sum == graph_.cost_ || formula.inputs.size() <= 1 ||
                (uses_[node] == 1 && !graph_.is_live_[node]) ||
                (formula.inputs.size() <= kLongestCopied && pending.size() <= kLongestCopied &&
                 sizes_[node] <= kLargestTabulated);
            if (formula.kind == Kind::Sum && is_merged) {
                for (std::size_t at = 0; at < formula.inputs.size(); ++at) {
                    Value& total = pending[formula.input(at)];
                    total = wrapping_sum(total, weight, formula.numbers[at + 1]);
                }
            } else if (formula.kind != Kind::Sum && (is_tabulated(node) || node == sum)) {
                tabulate(node, weight, entries);
            } else {
                graph_.is_live_[node] = nodes_[node].has_consumers = true;
                consumers_.push_back({node, {sum, weight}});
                terms_.push_back({sum, {node, weight}});
            }
        }
        add_entries(sum, entries);
    }

    void tabulate(Index node, Value weight, std::vector<Entry>& entries) {
        const Index x = sources_[node];
        const Range reach = graph_.reaches_[x];
        const Formula& formula = formulas_[node];
        const Span ends = formula.numbers;
        if (formula.kind == Kind::Test && formula.input(0) == x && ends.size() == 2 &&
            ends[0] == ends[1]) {
            if (reach.low <= ends[0] && ends[0] <= reach.high)
                entries.push_back({x, ends[0], weight});
            return;
        }
        for (Value value = reach.low; value <= reach.high; ++value) {
            const Value amount = wrapping_sum(0, weight, value_at(node, value));
            if (amount != 0) entries.push_back({x, value, amount});
        }
        table_cells_ += static_cast<std::size_t>(reach.high - reach.low);
    }

    Value value_at(Index node, Value x) const {
        const Formula& formula = formulas_[node];
        if (formula.kind == Kind::Variable) return x;
        if (formula.kind == Kind::Lookup) {
            return formula.numbers[place_of(value_at(formula.input(0), x), formula.numbers.size())];
        }
        std::vector<Value> inputs;
        for (const Value input : formula.inputs)
            inputs.push_back(value_at(static_cast<Index>(input), x));
        return evaluate(formula, inputs);
    }

    void add_entries(Index sum, std::vector<Entry>& entries) {
        std::stable_sort(entries.begin(), entries.end(), [](const Entry& one, const Entry& other) {
            return std::pair{one.x, one.value} < std::pair{other.x, other.value};
        });
        for (auto next = entries.begin(); next != entries.end();) {
            Entry entry = *next++;
            for (; next != entries.end() && next->x == entry.x && next->value == entry.value;
                 ++next) {
                entry.amount = wrapping_sum(entry.amount, 1, next->amount);
            }
            if (entry.amount == 0) continue;
            const Range reach = graph_.reaches_[entry.x];
            Index& first = nodes_[entry.x].first_effects;
            if (first == kNone) {
                first = effect_rows_;
                effect_rows_ += static_cast<Index>(reach.high - reach.low + 1);
            }
            graph_.is_live_[entry.x] = true;
            effects_.push_back(
                {first + static_cast<Index>(entry.value - reach.low), {sum, entry.amount}});
            entries_.emplace_back(sum, entry);
        }
    }

    void finish() {
        const Index count = graph_.size();
        graph_.consumers_ = {count, consumers_};
        graph_.effects_ = {effect_rows_, effects_};
        graph_.terms_ = {count, terms_};
        graph_.entries_ = {count, entries_};
        graph_.place_in_violated_.assign(count, kNone);
        graph_.number_of_.assign(count, kNone);
        std::vector<Value> values(count);
        for (Index node = 0; node < count; ++node) {
            if (formulas_[node].kind != Kind::Variable) continue;
            nodes_[node].kind = Kind::Variable;
            values[node] = graph_.reaches_[node].low;
        }
        graph_.evaluate_all(values);
        for (Index node = 0; node < count; ++node) {
            nodes_[node].value = nodes_[node].sent = values[node];
            if (nodes_[node].kind == Kind::Repeats) start_counting(node);
            if (nodes_[node].kind != Kind::Element) continue;
            graph_.number_of_[node] = size_of(graph_.elements_);
            graph_.elements_.push_back(node);
        }
        graph_.selectors_.resize(count, graph_.elements_.size());
        for (const Index element : graph_.elements_) graph_.recompute(element);
        graph_.trail_.keep();
    }

    void start_counting(Index node) {
        Range all{kHuge, -kHuge};
        for (const Value input : formulas_[node].inputs) {
            const Range reach = graph_.reaches_[static_cast<Index>(input)];
            all = {std::min(all.low, reach.low), std::max(all.high, reach.high)};
        }
        if (Wide{all.high} - all.low > kWidestCounts || all.low > all.high) return;
        graph_.number_of_[node] = size_of(graph_.counts_);
        graph_.counts_.push_back(
            {all.low, std::vector<Value>(static_cast<std::size_t>(all.high - all.low + 1))});
        nodes_[node].value = 0;
        for (const Value input : formulas_[node].inputs)
            graph_.count(node, graph_.value(static_cast<Index>(input)), 1);
    }

    static constexpr Range kAnything{-kMaxValue, kMaxValue};

    Graph& graph_;
    const std::vector<Formula>& formulas_;
    std::vector<Graph::Node>& nodes_;
    std::vector<Index> sources_;  // a variable, kConstant, or kNone for several
    std::vector<Index> sizes_;    // of the tree below a node, as far as that is small
    std::vector<Index> uses_;
    std::size_t table_cells_ = 0;
    Index effect_rows_ = 0;
    std::vector<std::pair<Index, Term>> consumers_;
    std::vector<std::pair<Index, Term>> effects_;
    std::vector<std::pair<Index, Term>> terms_;
    std::vector<std::pair<Index, Entry>> entries_;
};

Graph::Graph(std::vector<Formula> formulas, const std::vector<Requirement>& requirements,
             Index cost, const std::vector<Index>& read)
    : formulas_(std::move(formulas)), nodes_(formulas_.size()), cost_(cost) {
    Compiler(*this).run(requirements, read);
}

}  // namespace kcsat::local
