// Moves that keep a word accepted by its automaton.
//
// Changing one letter often makes the word illegal. So a window of it is spelt afresh: each letter
// at each place is priced by what it alone would change, and the cheapest path through the
// automaton is found layer by layer (Viterbi, 1967). With the weights of violated constraints in
// those prices, this is how a nurse's row is best replanned while the others stay.
#include <cmath>

#include "local/groups.hpp"

namespace kcsat::local {

namespace {

class Word final : public Group {
public:
    Word(Surroundings& around, Span members, Span automaton)
        : Group(around, members), automaton_(automaton), states_(members.size() + 1) {}

    Family family() const override { return Family::Word; }
    Index way_count() const override { return kWayCount; }

    std::optional<Wide> start(Move& move) override {
        states_[0] = automaton_.start;
        const std::size_t first = move.size();
        const auto own_cost = [&](Change change) {
            return static_cast<double>(around_.choices.cost(change.x, change.value));
        };
        if (!spell(0, size(), own_cost, move)) return std::nullopt;
        Wide total = 0;
        double reach = 0;
        for (std::size_t at = first; at < move.size(); ++at) {
            total += around_.choices.cost(move[at].x, move[at].value);
            for (const Value letter : around_.choices.values(move[at].x))
                reach += std::abs(own_cost({move[at].x, letter}));
        }
        // The path is surely the cheapest only while floating point is exact.
        return reach < kExactUpTo ? total : least_own_costs(around_, members_);
    }

    bool propose(Index place, Value value, Index way, Move& move) override {
        Random& random = around_.random;
        if (way == kChange || way == kSwap) {
            move.push_back({members_[place], value});
            if (way == kSwap) {
                const Index other = random.below(2) == 0
                                        ? random.below(size())
                                        : place + random.below(2 * kNear + 1) - kNear;
                if (other >= size() || value_at(other) != value ||
                    !around_.choices.allows(members_[other], value_at(place)))
                    return false;
                move.push_back({members_[other], value_at(place)});
            }
            return tolerates(move);
        }
        const Index length =
            way == kWindow ? 2 + random.below(kLongestWindow) : std::min(size(), kLongestRespelt);
        const Index begin = place - std::min(place, random.below(length));
        const Index forced = members_[place];
        update_states();
        return spell(
            begin, std::min(size(), begin + length),
            [&](Change change) {
                if (change.x == forced && way == kWindow)
                    return change.value == value ? 0.0 : kNever;
                return around_.probe(change);
            },
            move);
    }

    void on_change(Index place) override { known_states_ = std::min(known_states_, place); }

    bool tolerates(const Move& move) override {
        edits_.clear();
        for (const auto& [x, value] : move) {
            const auto found = std::find(members_.begin(), members_.end(), x);
            if (found != members_.end())
                edits_.emplace_back(static_cast<Index>(found - members_.begin()), value);
        }
        around_.graph.spend(4 + size() / 16);
        std::sort(edits_.begin(), edits_.end());
        update_states();
        for (std::size_t next = 0; next < edits_.size();) {
            Index place = edits_[next].first;
            Index state = states_[place];
            // Once it is back in its old state, all is as before up to the next edit.
            do {
                const bool is_edited = next < edits_.size() && edits_[next].first == place;
                state = automaton_.step(state, is_edited ? edits_[next++].second : value_at(place));
                ++place;
            } while (state != 0 && place < size() && state != states_[place]);
            if (state == 0 || (place == size() && !automaton_.accepts(state))) return false;
        }
        return true;
    }

private:
    enum Way : std::uint8_t { kChange, kSwap, kWindow, kRespell, kWayCount };
    static constexpr Index kNear = 3;
    static constexpr Index kLongestWindow = 6;
    static constexpr Index kLongestRespelt = 24;
    static constexpr double kNever = std::numeric_limits<double>::infinity();
    static constexpr double kExactUpTo = 0x1p52;
    struct Arrival {
        double cost = kNever;
        Index from = 0;
        Value letter = 0;
    };

    void update_states() {
        for (; known_states_ < size(); ++known_states_) {
            states_[known_states_ + 1] =
                automaton_.step(states_[known_states_], value_at(known_states_));
            around_.graph.spend(1);
        }
    }

    bool can_finish(Index place, Index state) const {
        for (; state != 0 && place < size(); ++place) {
            if (state == states_[place]) return true;
            state = automaton_.step(state, value_at(place));
        }
        return state != 0 && automaton_.accepts(state);
    }

    template <class Price>
    bool spell(Index begin, Index end, Price price, Move& move) {
        const Index width = automaton_.state_count() + 1;
        const Span alphabet = automaton_.alphabet;
        std::vector<Arrival> arrivals(std::size_t{end - begin + 1} * width);
        const auto layer = [&](Index place) {
            return arrivals.data() + std::size_t{place - begin} * width;
        };
        layer(begin)[states_[begin]].cost = 0;
        for (Index place = begin; place < end; ++place) {
            for (std::size_t column = 0; column < alphabet.size(); ++column) {
                if (!around_.choices.allows(members_[place], alphabet[column])) continue;
                std::optional<double> cost;
                for (Index state = 1; state < width; ++state) {
                    const auto target = static_cast<Index>(
                        automaton_.transitions[(state - 1) * alphabet.size() + column]);
                    if (target == 0 || layer(place)[state].cost == kNever) continue;
                    if (!cost) cost = price({members_[place], alphabet[column]});
                    Arrival& best = layer(place + 1)[target];
                    if (layer(place)[state].cost + *cost < best.cost)
                        best = {layer(place)[state].cost + *cost, state, alphabet[column]};
                }
            }
        }
        around_.graph.spend(arrivals.size() * (1 + alphabet.size()) / 2);
        Index last = 0;
        for (Index state = 1; state < width; ++state) {
            if (layer(end)[state].cost < layer(end)[last].cost && can_finish(end, state))
                last = state;
        }
        for (Index place = end; last != 0 && place-- > begin;) {
            const Arrival& arrival = layer(place + 1)[last];
            move.push_back({members_[place], arrival.letter});
            last = arrival.from;
        }
        return last != 0;
    }

    Automaton automaton_;
    std::vector<Index> states_;  // before each letter, and after the last
    Index known_states_ = 0;
    std::vector<std::pair<Index, Value>> edits_;
};

}  // namespace

std::unique_ptr<Group> make_word(Surroundings& around, Span members, Span automaton) {
    return std::make_unique<Word>(around, members, automaton);
}

}  // namespace kcsat::local
