// Gauss-Jordan elimination on a system of xor equations.
//
// Adding a xor b xor c = 1 to b xor c xor d = 1 gives a = d, which neither shows alone. Each row
// has a pivot: a column that is in no other row. Once every row that can has an unassigned pivot,
// all that the system implies shows in single rows, and each is its own explanation. Sums of rows
// stay true, so backtracking undoes nothing (Han and Jiang, CAV 2012).
#include "program/record.hpp"
#include "propagators/allowance.hpp"

namespace kcsat {
namespace {

using Word = std::uint64_t;
using Bits = std::vector<Word>;
constexpr Index kWordBits = 64;

bool has(const Bits& bits, Index at) {
    return ((bits[at / kWordBits] >> (at % kWordBits)) & 1U) != 0;
}
void toggle(Bits& bits, Index at) { bits[at / kWordBits] ^= Word{1} << (at % kWordBits); }
Index lowest_bit(Index word, Word bits) {
    return word * kWordBits + static_cast<Index>(__builtin_ctzll(bits));
}

// An even number of its columns are true. A constant is a column too.
struct Row {
    Bits columns;
    Index pivot = kNone;
};

class ParitySystem final : public Propagator {
public:
    ParitySystem(Value sharers, std::vector<Lit> columns, std::vector<Row> rows)
        : Propagator(Priority::Global),
          allowance_(sharers),
          columns_(std::move(columns)),
          rows_(std::move(rows)) {}

    void subscribe(Network& network) override {
        for (const Lit column : columns_) {
            network.watch(column, *this);
            network.watch(~column, *this);
        }
    }
    bool propagate(State& state) override {
        return allowance_.run(state, [&] {
            read_assignment(state);
            for (Row& row : rows_) {
                if (row.pivot == kNone || !has(open_, row.pivot)) choose_pivot(state, row);
            }
            return std::all_of(rows_.begin(), rows_.end(),
                               [&](const Row& row) { return enforce(state, row); });
        });
    }
    bool holds(const Assignment& values) const override {
        return std::none_of(rows_.begin(), rows_.end(), [&](const Row& row) {
            bool is_odd = false;
            for (Index at = 0; at < columns_.size(); ++at) {
                is_odd ^= has(row.columns, at) && values[columns_[at]];
            }
            return is_odd;
        });
    }

private:
    void read_assignment(State& state) {
        open_.assign(columns_.size() / kWordBits + 1, 0);
        true_ = open_;
        for (Index at = 0; at < columns_.size(); ++at) {
            if (!state.is_assigned(columns_[at])) toggle(open_, at);
            if (state.is_true(columns_[at])) toggle(true_, at);
        }
        state.spend(columns_.size() + rows_.size() * (2 + open_.size() / 2));
    }

    // The first unassigned column of a row other than `except`, or kNone.
    Index open_column(const Row& row, Index except) const {
        for (Index word = 0; word < open_.size(); ++word) {
            Word bits = row.columns[word] & open_[word];
            if (word == except / kWordBits) bits &= ~(Word{1} << (except % kWordBits));
            if (bits != 0) return lowest_bit(word, bits);
        }
        return kNone;
    }

    void choose_pivot(State& state, Row& row) {
        const Index pivot = open_column(row, kNone);
        if (pivot == kNone) return;
        row.pivot = pivot;
        state.spend(rows_.size());
        for (Row& other : rows_) {
            if (&other == &row || !has(other.columns, pivot)) continue;
            for (Index word = 0; word < open_.size(); ++word) {
                other.columns[word] ^= row.columns[word];
            }
            state.spend(1 + open_.size() / 2);
        }
    }

    bool enforce(State& state, const Row& row) const {
        if (open_column(row, row.pivot) != kNone) return true;
        Word sum = 0;
        for (Index word = 0; word < open_.size(); ++word) sum ^= row.columns[word] & true_[word];
        const bool is_odd = __builtin_parityll(sum) != 0;
        const bool has_open_pivot = row.pivot != kNone && has(open_, row.pivot);
        if (!is_odd && !has_open_pivot) return true;
        Explanation why(state);
        for (Index word = 0; word < open_.size(); ++word) {
            for (Word bits = row.columns[word] & ~open_[word]; bits != 0; bits &= bits - 1) {
                const Index at = lowest_bit(word, bits);
                why.literal(has(true_, at) ? columns_[at] : ~columns_[at]);
                state.spend(1);
            }
        }
        if (!has_open_pivot) return state.fail(why.reason());
        return state.assign(is_odd ? columns_[row.pivot] : ~columns_[row.pivot], why.reason());
    }

    Allowance allowance_;
    std::vector<Lit> columns_;
    std::vector<Row> rows_;
    Bits open_;
    Bits true_;
};

// The rows lie end to end in `members`, as places among the columns.
void read_parity_system(Record& record) {
    const Value sharers = record.number();
    std::vector<Lit> columns = record.literals();
    const Span lengths = record.numbers();
    Reader members(record.numbers());
    std::vector<Row> rows;
    for (const Value length : lengths) {
        Row& row = rows.emplace_back(Row{Bits(columns.size() / kWordBits + 1)});
        for (const Value at : members.take(static_cast<std::size_t>(length))) {
            require(0 <= at && at < size_of(columns), "a parity of a column that does not exist");
            toggle(row.columns, static_cast<Index>(at));
        }
    }
    record.network().post<ParitySystem>(sharers, std::move(columns), std::move(rows));
}

const RecordKind kParitySystem{"parity_system", "sharers [columns] [lengths] [members]",
                               read_parity_system};

}  // namespace
}  // namespace kcsat
