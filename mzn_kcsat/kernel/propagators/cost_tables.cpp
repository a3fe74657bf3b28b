// The cost is at least a sum of tables, which is bounded by soft arc consistency
// (costs/shifts.hpp).
//
// It removes a value that would take the bound past the cost's ceiling. The bound rests on all
// tables at once, so the reason is that ceiling and all that others have done to the domains.
// Shrinking a reason, by shifting again without each of its parts, costs more than it saves.
//
// It also guides search, towards the values that look cheapest.
#include <numeric>

#include "costs/shifts.hpp"
#include "program/record.hpp"
#include "search/cdcl.hpp"

namespace kcsat {
namespace {

using costs::Shifts;
using costs::Table;

constexpr std::int64_t kMostWorkPerRun = 5'000'000;

class CostTables final : public Propagator {
public:
    // There is a literal for each value of each variable, in order.
    CostTables(const std::vector<int>& sizes, std::vector<Table> tables, std::vector<Lit> literals,
               IntVar cost, Value constant)
        : Propagator(Priority::Global),
          sizes_(sizes),
          tables_(std::move(tables)),
          shifts_(sizes, tables_),
          literals_(std::move(literals)),
          cost_(cost),
          constant_(constant) {
        frames_.push_back({shifts_.root(), 0, 0, std::nullopt});
    }

    void subscribe(Network& network) override {
        for (const Lit literal : literals_) network.watch(~literal, *this);
        network.watch(-cost_, *this);
    }

    bool propagate(State& state) override {
        if (!has_news(state)) return true;
        const std::int64_t start = shifts_.work();
        Shifts::Node& node = node_to_change(state);
        const Wide ceiling = Wide{state.ub(cost_)} - constant_;
        shifts_.allow_at_most(
            static_cast<Value>(std::clamp<Wide>(ceiling, -1, Shifts::kMostTotal)));
        Shifts::Round round =
            follow_domains(state, node) ? Shifts::Round::Gaining : Shifts::Round::Failed;
        while (round == Shifts::Round::Gaining && shifts_.work() - start < kMostWorkPerRun) {
            round = shifts_.shift(node, state.level() == 0);
        }
        state.spend(static_cast<std::size_t>(shifts_.work() - start));
        const bool has_failed = round == Shifts::Round::Failed;
        if (decision_ >= 0) shifts_.note_decision(std::exchange(decision_, -1), has_failed);
        if (has_failed) return state.fail(lazily(0));
        for (const int x : shifts_.variables()) {
            for (int at = node.counts[x]; at < sizes_[x]; ++at) {
                if (!state.assign(~literal_at(node, x, at), lazily(0))) return false;
            }
        }
        // Above the root, a bound with so long a reason would only lengthen what is learnt.
        return state.level() > 0 ||
               state.raise(cost_, Wide{constant_} + shifts_.floor_of(node), lazily(0));
    }

    // What it removed itself follows from the rest, and is left out.
    void explain(const State& state, Question question, Explanation& why) const override {
        why.at_least(-cost_, state.lb_before(-cost_, question.position));
        const auto is_premise = [&](Lit literal) {
            return state.true_before(literal, question.position) && state.position_of(literal) > 0;
        };
        for (const int x : shifts_.variables()) {
            const Lit* first = &literals_[shifts_.start_of(x)];
            const Lit* last = first + sizes_[x];
            if (const Lit* taken = std::find_if(first, last, is_premise); taken != last) {
                why.literal(*taken);
                continue;
            }
            for (const Lit* value = first; value != last; ++value) {
                if (is_premise(~*value) && !is_own(state, ~*value)) why.literal(~*value);
            }
        }
    }
    bool explains_cheaply(Index /*detail*/) const override { return false; }

    bool holds(const Assignment& values) const override {
        Wide total = constant_;
        for (const Table& table : tables_) {
            std::size_t cell = 0;
            for (const int x : table.scope) {
                const Lit* first = &literals_[shifts_.start_of(x)];
                const auto is_taken = [&](Lit literal) { return values[literal]; };
                if (std::count_if(first, first + sizes_[x], is_taken) != 1) return false;
                cell =
                    cell * sizes_[x] + (std::find_if(first, first + sizes_[x], is_taken) - first);
            }
            if (table.cells[cell] == costs::kForbidden) return false;
            total += table.cells[cell];
        }
        return total <= values[cost_];
    }

    std::optional<Atom> suggest(const State& state) {
        const Shifts::Node& node = latest_frame().node;
        const int x = shifts_.choose(node);
        if (x < 0) return std::nullopt;
        const Lit literal =
            literals_[shifts_.start_of(x) + node.alive[shifts_.cheapest_of(node, x)]];
        if (state.is_assigned(literal)) return std::nullopt;
        decision_ = x;
        return Atom::of(literal);
    }

private:
    struct Frame {
        Shifts::Node node;
        Value number;  // it is undone once `live_` is less
        Index level;
        std::optional<Value> ceiling;  // of its last run
    };

    Lit literal_at(const Shifts::Node& node, int x, int at) const {
        return literals_[shifts_.start_of(x) + node.alive[shifts_.start_of(x) + at]];
    }
    bool is_own(const State& state, Lit literal) const {
        const Reason reason = state.event(state.position_of(literal)).reason;
        return reason.kind == Reason::Kind::Lazy && reason.index == lazily(0).index;
    }
    Frame& latest_frame() {
        while (frames_.back().number > live_) frames_.pop_back();
        return frames_.back();
    }

    bool has_news(State& state) {
        const Frame& frame = latest_frame();
        if (frame.ceiling != state.ub(cost_)) return true;
        for (const int x : shifts_.variables()) {
            state.spend(frame.node.counts[x]);
            for (int at = 0; at < frame.node.counts[x]; ++at) {
                if (state.is_false(literal_at(frame.node, x, at))) return true;
            }
        }
        return false;
    }

    // Each level gets a copy. Beyond one for each variable the last is reused, which bounds the
    // memory.
    Shifts::Node& node_to_change(State& state) {
        if (frames_.back().level != state.level()) {
            if (frames_.size() < shifts_.variables().size() + 2) {
                frames_.push_back({shifts_.copy_of(frames_.back().node), 0, 0, std::nullopt});
            }
            state.remember(live_);
            frames_.back().number = ++live_;
            frames_.back().level = state.level();
        }
        frames_.back().ceiling = state.ub(cost_);
        return frames_.back().node;
    }

    // False if a variable has no value left.
    bool follow_domains(const State& state, Shifts::Node& node) const {
        for (const int x : shifts_.variables()) {
            int* alive = &node.alive[shifts_.start_of(x)];
            for (int at = node.counts[x]; at-- > 0;) {
                if (state.is_false(literal_at(node, x, at)))
                    std::swap(alive[at], alive[--node.counts[x]]);
            }
            if (node.counts[x] == 0) return false;
        }
        return true;
    }

    std::vector<int> sizes_;
    std::vector<Table> tables_;
    Shifts shifts_;
    std::vector<Lit> literals_;
    IntVar cost_;
    Value constant_;
    std::vector<Frame> frames_;
    Value live_ = 0;
    int decision_ = -1;  // the variable of a suggestion that has not been propagated yet
};

// Each table is a list of its variables, then a list of its cells.
void read_cost_tables(Record& record) {
    const IntVar cost = record.integer();
    const Value constant = record.number();
    const Span counts = record.numbers();
    const std::vector<int> sizes(counts.begin(), counts.end());
    std::vector<Lit> literals =
        record.literals(std::accumulate(counts.begin(), counts.end(), Value{0}));
    std::vector<Table> tables;
    for (Reader reader(record.numbers()); !reader.at_end();) {
        const Span scope = reader.list();
        std::size_t cells = 1;
        for (const Value x : scope) cells *= sizes.at(x);
        tables.push_back({{scope.begin(), scope.end()}, reader.list().copy(), false});
        require(!scope.empty() && tables.back().cells.size() == cells,
                "a table has the wrong size");
    }
    auto propagator =
        std::make_unique<CostTables>(sizes, std::move(tables), std::move(literals), cost, constant);
    record.solver().annotated().follow(
        [guide = propagator.get(), &state = record.state()] { return guide->suggest(state); });
    record.network().add_propagator(std::move(propagator));
}

const RecordKind kCostTables{"cost_tables", "cost constant [sizes] [literals] [tables]",
                             read_cost_tables};

}  // namespace
}  // namespace kcsat
