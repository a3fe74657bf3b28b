// Bucket elimination (Dechter, 1999), and mini-buckets (Dechter and Rish, 2003).
//
// To eliminate y from f(x, y) + g(y, z), replace both by the message h(x, z), the least of their
// sum over y. The optimum stays the same. When no variable is left it is a constant, and going back
// through the order gives each variable its best value. If a message would be too large, f and g
// are minimised apart, and the constant is only a lower bound.
#pragma once

#include "costs/tables.hpp"

namespace kcsat::costs {

class Buckets {
public:
    // The order may leave variables out. A bucket is split if its message exceeds `most_cells`.
    Buckets(const Network& network, std::vector<int> order, std::size_t most_cells);

    // Eliminates for about this much work. True once all is done.
    bool run(std::int64_t work);
    std::int64_t work() const { return work_; }
    // The tables on the variables that were left out, and the constant.
    const Network& rest() const { return rest_; }
    // Given values for the variables that were left out, adds the best for the others.
    Choice complete(Choice choice) const;

private:
    struct Bucket {
        std::vector<SharedTable> tables;  // dropped after elimination, unless it was split
        Scope separator;
        std::vector<std::uint64_t> best_values;  // packed, for each cell of the message
    };

    void place(const SharedTable& table);
    void send(Table message);
    void eliminate(int x, Bucket& bucket);
    void eliminate_in_parts(int x, Bucket& bucket);
    int best_value(int x, const Bucket& bucket, Choice& choice) const;

    Network rest_;
    std::vector<int> order_;
    std::vector<std::size_t> ranks_;
    std::vector<Bucket> buckets_;
    std::size_t most_cells_;
    std::size_t done_ = 0;
    std::int64_t work_ = 0;
};

}  // namespace kcsat::costs
