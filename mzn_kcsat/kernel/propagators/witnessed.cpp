// Tables and automata for a certificate, where each new Boolean needs a meaning that the checker
// knows: that a witness, such as the row of a table or a state of the automaton, has some value.
//
// The clauses keep arc consistency as those of extensional.cpp do, but merge no nodes.
#include <map>

#include "core/scribe.hpp"
#include "program/record.hpp"

namespace kcsat {

namespace {

using Supports = std::map<Value, std::vector<Lit>>;

Lit new_test(Network& network, Value witness, Value value) {
    require(network.scribe() != nullptr, "a witness needs a certificate");
    const Lit literal = network.state().new_boolean();
    network.scribe()->name_test(literal, witness, value);
    return literal;
}

void require_one(Network& network, Lit condition, std::vector<Lit>& options) {
    options.push_back(~condition);
    network.add_clause(std::move(options));
}

void require_supports(Network& network, IntVar x, Supports& supports) {
    State& state = network.state();
    for (const Value value : state.values(x)) {
        require_one(network, state.equals(x, value), supports[value]);
    }
}

void read_witnessed_table(Record& record) {
    const Value witness = record.number();
    const std::vector<IntVar> variables = record.integers();
    const Span cells = record.numbers();
    const std::size_t width = variables.size();
    if (width == 0 || cells.size() % width != 0) throw std::invalid_argument("a ragged table");
    Network& network = record.network();
    std::vector<Supports> supports(width);
    for (std::size_t row = 0; row < cells.size() / width; ++row) {
        const Value* const values = cells.begin() + row * width;
        std::size_t at = 0;
        while (at < width && record.state().can_be(variables[at], values[at])) ++at;
        if (at < width) continue;
        const Lit is_taken = new_test(network, witness, static_cast<Value>(row) + 1);
        for (at = 0; at < width; ++at) {
            network.add_clause({~is_taken, record.state().equals(variables[at], values[at])});
            supports[at][values[at]].push_back(is_taken);
        }
    }
    for (std::size_t at = 0; at < width; ++at)
        require_supports(network, variables[at], supports[at]);
}

// The letters that lead from one state to another.
using Layer = std::map<std::pair<Value, Value>, std::vector<Value>>;

// Returns the literals of the states after the layer. The witnesses are its move, then that state.
std::map<Value, Lit> encode_layer(Network& network, IntVar x, const Layer& layer,
                                  std::map<Value, Lit>& sources, Value witness, Value radix) {
    Supports exits;
    Supports entries;
    Supports supports;
    std::map<Value, Index> exit_counts;
    std::map<Value, Index> entry_counts;
    for (const auto& move : layer) {
        ++exit_counts[move.first.first];
        ++entry_counts[move.first.second];
    }
    std::map<Value, Lit> targets;
    for (const auto& [to, count] : entry_counts) {
        if (entry_counts.size() == 1) targets[to] = kTrue;
        if (entry_counts.size() > 1 && count > 1) targets[to] = new_test(network, witness + 1, to);
    }
    for (const auto& [ends, letters] : layer) {
        const auto [from, to] = ends;
        const Lit taken =
            exit_counts[from] == 1 ? sources[from] : new_test(network, witness, from * radix + to);
        targets.try_emplace(to, taken);
        std::vector<Lit> some_letter;
        for (const Value letter : letters) {
            some_letter.push_back(network.state().equals(x, letter));
            supports[letter].push_back(taken);
        }
        require_one(network, taken, some_letter);
        network.add_clause({~taken, sources[from]});
        network.add_clause({~taken, targets[to]});
        exits[from].push_back(taken);
        entries[to].push_back(taken);
    }
    for (auto& [from, moves] : exits) require_one(network, sources[from], moves);
    for (auto& [to, moves] : entries) require_one(network, targets[to], moves);
    require_supports(network, x, supports);
    return targets;
}

void read_witnessed_regular(Record& record) {
    const Value first_witness = record.number();
    const std::vector<IntVar> word = record.integers();
    const std::vector<Value> alphabet = record.numbers().copy();
    const std::vector<Value> transitions = record.numbers().copy();
    const Value start = record.number();
    const Span accepting = record.numbers();
    require(!alphabet.empty(), "an empty alphabet");
    const std::size_t radix = transitions.size() / alphabet.size() + 1;
    const auto for_each_move = [&](std::size_t at, const std::vector<bool>& sources, auto visit) {
        for (std::size_t symbol = 0; symbol < alphabet.size(); ++symbol) {
            if (!record.state().can_be(word[at], alphabet[symbol])) continue;
            for (std::size_t from = 1; from < radix; ++from) {
                const Value to = transitions[(from - 1) * alphabet.size() + symbol];
                if (sources[from] && to != 0) visit(from, static_cast<std::size_t>(to), symbol);
            }
        }
        record.network().report_effort(transitions.size());
    };

    std::vector<std::vector<bool>> reached(word.size() + 1, std::vector<bool>(radix));
    reached[0].at(static_cast<std::size_t>(start)) = true;
    for (std::size_t at = 0; at < word.size(); ++at) {
        for_each_move(at, reached[at],
                      [&](auto, std::size_t to, auto) { reached[at + 1].at(to) = true; });
    }
    std::vector<bool> is_useful(radix);
    for (const Value state : accepting) is_useful.at(static_cast<std::size_t>(state)) = true;
    std::vector<Layer> layers(word.size());
    for (std::size_t at = word.size(); at-- > 0;) {
        const std::vector<bool> later = std::exchange(is_useful, std::vector<bool>(radix));
        for_each_move(at, reached[at], [&](std::size_t from, std::size_t to, std::size_t symbol) {
            if (!later[to]) return;
            is_useful[from] = true;
            layers[at][{from, to}].push_back(alphabet[symbol]);
        });
    }
    if (!is_useful[static_cast<std::size_t>(start)]) return record.network().mark_refuted();
    std::map<Value, Lit> states{{start, kTrue}};
    for (std::size_t at = 0; at < word.size(); ++at) {
        states =
            encode_layer(record.network(), word[at], layers[at], states,
                         first_witness + 2 * static_cast<Value>(at), static_cast<Value>(radix));
    }
}

const RecordKind kWitnessedTable{"witnessed_table", "witness [variables] [cells]",
                                 read_witnessed_table};
const RecordKind kWitnessedRegular{
    "witnessed_regular", "first_witness [word] [alphabet] [transitions] start [accepting]",
    read_witnessed_regular};

}  // namespace
}  // namespace kcsat
