#include "relaxation/factors.hpp"

#include <numeric>
#include <queue>

namespace kcsat {

namespace {

constexpr double kSmallestPivot = 1e-9;
constexpr double kLeastShare = 0.1;  // of the largest entry in the pivot's column
constexpr double kZero = 1e-14;
// This bounds the fill, and so the memory, too: to about 100 MB.
constexpr std::uint64_t kMostWork = 5'000'000;

}  // namespace

// Takes the column with fewest entries, unless a row has only one, and clears it with a short row.
class Factors::Elimination {
public:
    Elimination(Factors& factors, std::vector<Entries> rows, Index column_count)
        : factors_(factors),
          rows_(std::move(rows)),
          holders_(column_count),
          counts_(column_count),
          places_(column_count, kNone) {
        for (Index row = 0; row < rows_.size(); ++row) {
            for (const Entry& entry : rows_[row]) {
                holders_[entry.at].push_back(row);
                ++counts_[entry.at];
            }
            factors_.work_ += 10 + 8 * rows_[row].size();
            if (rows_[row].size() == 1) singles_.push_back(rows_[row][0].at);
        }
        for (Index column = 0; column < column_count; ++column) note_count(column);
    }

    void run() {
        const std::uint64_t limit = factors_.work_ + kMostWork;
        while (!singles_.empty() || !queue_.empty()) {
            if (factors_.work_ > limit) {
                factors_.is_too_dense_ = true;
                return;
            }
            if (!singles_.empty()) {
                const Index column = singles_.back();
                singles_.pop_back();
                if (counts_[column] > 0) eliminate(column);
                continue;
            }
            const auto [count, column] = queue_.top();
            queue_.pop();
            factors_.work_ += 4;
            if (count == counts_[column]) eliminate(column);
        }
    }

private:
    void note_count(Index column) {
        if (counts_[column] == 1) singles_.push_back(column);
        if (counts_[column] > 1) queue_.emplace(counts_[column], column);
    }

    // Moves a column out of the rows that are left.
    void extract(Index column) {
        column_.clear();
        for (const Index row : holders_[column]) {
            Entries& entries = rows_[row];
            const auto found = std::find_if(entries.begin(), entries.end(),
                                            [=](const Entry& entry) { return entry.at == column; });
            factors_.work_ += 2 + entries.size() / 4;
            if (found == entries.end()) continue;
            column_.push_back({row, found->value});
            *found = entries.back();
            entries.pop_back();
        }
        counts_[column] = 0;
    }

    const Entry* choose_row() const {
        double largest = 0;
        for (const Entry& entry : column_) largest = std::max(largest, std::abs(entry.value));
        const Entry* best = nullptr;
        for (const Entry& entry : column_) {
            // A row with nothing else in it changes no other entry, so any size is stable.
            const double least = rows_[entry.at].empty() ? 0 : kLeastShare * largest;
            if (std::abs(entry.value) >= std::max(least, kSmallestPivot) &&
                (best == nullptr || rows_[entry.at].size() < rows_[best->at].size())) {
                best = &entry;
            }
        }
        return best;
    }

    void eliminate(Index column) {
        extract(column);
        const Entry* const pivot = choose_row();
        if (pivot == nullptr) return;
        const Entries line = std::exchange(rows_[pivot->at], {});
        for (const auto [row, value] : column_) {
            if (row == pivot->at) continue;
            factors_.lower_columns_.entries.push_back({row, value / pivot->value});
            subtract(row, line, value / pivot->value);
            if (rows_[row].size() == 1) singles_.push_back(rows_[row][0].at);
        }
        for (const auto [other, value] : line) {
            factors_.upper_rows_.entries.push_back({other, value / pivot->value});
            --counts_[other];
            note_count(other);
        }
        factors_.lower_columns_.end_line();
        factors_.upper_rows_.end_line();
        factors_.pivots_.push_back({pivot->at, column, pivot->value});
    }

    void subtract(Index row, const Entries& line, double factor) {
        if (line.empty()) return;
        Entries& entries = rows_[row];
        for (Index at = 0; at < entries.size(); ++at) places_[entries[at].at] = at;
        for (const auto [column, value] : line) {
            if (places_[column] != kNone) {
                entries[places_[column]].value -= factor * value;
                continue;
            }
            entries.push_back({column, -factor * value});
            holders_[column].push_back(row);
            ++counts_[column];
        }
        for (const Entry& entry : entries) places_[entry.at] = kNone;
        factors_.work_ += (entries.size() + line.size()) / 2;
    }

    using Count = std::pair<Index, Index>;  // and its column

    Factors& factors_;
    std::vector<Entries> rows_;
    std::vector<std::vector<Index>> holders_;  // by column: every row that ever had it
    std::vector<Index> counts_;
    std::vector<Index> places_;
    std::vector<Index> singles_;  // columns with one entry, or with a row's only entry
    std::priority_queue<Count, std::vector<Count>, std::greater<>> queue_;
    Entries column_;
};

void Factors::factorise(std::vector<Entries> rows, Index column_count) {
    std::vector<Index> row_numbers(rows.size(), kNone);
    std::vector<Index> column_numbers(column_count, kNone);
    pivots_.clear();
    lower_columns_ = upper_rows_ = {};
    Elimination(*this, std::move(rows), column_count).run();
    for (Index number = 0; number < pivots_.size(); ++number) {
        row_numbers[pivots_[number].row] = column_numbers[pivots_[number].column] = number;
    }
    lower_columns_.renumber(row_numbers);
    upper_rows_.renumber(column_numbers);
    lower_rows_ = lower_columns_.transposed();
    upper_columns_ = upper_rows_.transposed();
    work_ += 3 * (lower_rows_.entries.size() + upper_rows_.entries.size());
    values_.assign(pivots_.size(), 0);
    used_.assign(pivots_.size() / 64 + 1, 0);
}

// Drops the entries that have no new number, or no size.
void Factors::Triangle::renumber(const std::vector<Index>& numbers) {
    Triangle result;
    for (Index line = 0; line + 1 < starts.size(); ++line) {
        for (Index at = starts[line]; at < starts[line + 1]; ++at) {
            const Entry entry{numbers[entries[at].at], entries[at].value};
            if (entry.at != kNone && std::abs(entry.value) > kZero) result.entries.push_back(entry);
        }
        result.end_line();
    }
    *this = std::move(result);
}

Factors::Triangle Factors::Triangle::transposed() const {
    Triangle result{std::vector<Index>(starts.size()), Entries(entries.size())};
    for (const Entry& entry : entries) ++result.starts[entry.at];
    std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
    for (Index line = 0; line + 1 < starts.size(); ++line) {
        for (Index at = starts[line]; at < starts[line + 1]; ++at) {
            result.entries[--result.starts[entries[at].at]] = {line, entries[at].value};
        }
    }
    return result;
}

void Factors::solve(Entries& vector) { solve(vector, lower_columns_, upper_columns_); }

void Factors::solve_transposed(Entries& vector) { solve(vector, upper_rows_, lower_rows_); }

void Factors::subtract_line(const Triangle& triangle, Index line, double factor) {
    const Index end = triangle.starts[line + 1];
    for (Index at = triangle.starts[line]; at < end; ++at) {
        add(triangle.entries[at].at, -factor * triangle.entries[at].value);
    }
    work_ += 1 + (end - triangle.starts[line]) / 3;
}

void Factors::solve(Entries& vector, const Triangle& down, const Triangle& up) {
    for (const auto [at, value] : vector) add(at, value);
    vector.clear();
    for (Index word = 0; word < used_.size(); ++word) {
        for (std::uint64_t seen = 0; used_[word] != seen;) {
            const auto bit = static_cast<Index>(__builtin_ctzll(used_[word] & ~seen));
            seen |= std::uint64_t{1} << bit;
            const Index at = 64 * word + bit;
            if (std::abs(values_[at]) > kZero) subtract_line(down, at, values_[at]);
            values_[at] /= pivots_[at].value;
        }
    }
    for (Index word = size_of(used_); word-- > 0;) {
        while (used_[word] != 0) {
            const auto bit = static_cast<Index>(63 - __builtin_clzll(used_[word]));
            used_[word] ^= std::uint64_t{1} << bit;
            const Index at = 64 * word + bit;
            const double value = std::exchange(values_[at], 0);
            if (!(std::abs(value) > kZero)) continue;
            subtract_line(up, at, value);
            vector.push_back({at, value});
        }
    }
    work_ += used_.size() / 2;
}

}  // namespace kcsat
