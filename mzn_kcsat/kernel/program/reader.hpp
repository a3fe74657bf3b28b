// Reads the flat integer buffers that cross from Python, and never reads past their end.
#pragma once

#include <stdexcept>
#include <vector>

#include "core/types.hpp"

namespace kcsat {

struct Span {
    const Value* first = nullptr;
    std::size_t count = 0;

    const Value* begin() const { return first; }
    const Value* end() const { return first + count; }
    std::size_t size() const { return count; }
    bool empty() const { return count == 0; }
    Value operator[](std::size_t at) const { return first[at]; }
    std::vector<Value> copy() const { return {begin(), end()}; }
};

inline void require(bool condition, const char* fault) {
    if (!condition) throw std::invalid_argument(fault);
}

class Reader {
public:
    explicit Reader(Span buffer) : next_(buffer.begin()), end_(buffer.end()) {}

    bool at_end() const { return next_ == end_; }
    Value number() { return *take(1).first; }
    bool flag() { return number() != 0; }
    // A list is its length, then its items.
    Span list() { return take(static_cast<std::size_t>(number())); }
    Span take(std::size_t count) {
        require(count <= static_cast<std::size_t>(end_ - next_), "the buffer ends inside a record");
        next_ += count;
        return {next_ - count, count};
    }

private:
    const Value* next_;
    const Value* end_;
};

}  // namespace kcsat
