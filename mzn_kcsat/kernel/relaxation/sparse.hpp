// Sparse vectors. `Entries` lists the non-zeros. `Scatter` adds to any place in constant time, and
// remembers which places it used, so that reading and clearing it cost only as much as those.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/types.hpp"

namespace kcsat {

template <class Number>
class Scatter {
public:
    void add(Index at, Number amount) {
        if (at >= values_.size()) {
            values_.resize(2 * std::size_t{at} + 1);
            is_used_.resize(values_.size());
        }
        if (is_used_[at] == 0) {
            is_used_[at] = 1;
            used_.push_back(at);
        }
        values_[at] += amount;
    }
    Number operator[](Index at) const { return at < values_.size() ? values_[at] : 0; }
    // Every place that was added to, even if it came to zero.
    const std::vector<Index>& used() const { return used_; }
    void clear() {
        for (const Index at : used_) {
            values_[at] = 0;
            is_used_[at] = 0;
        }
        used_.clear();
    }

private:
    std::vector<Number> values_;
    std::vector<std::uint8_t> is_used_;
    std::vector<Index> used_;
};

struct Entry {
    Index at;
    double value;
};
using Entries = std::vector<Entry>;

}  // namespace kcsat
