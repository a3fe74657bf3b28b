// Clauses as flat DIMACS literals, to and from text.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace kcsat::cnf {

// Clauses that someone else owns, each ended by 0.
struct Literals {
    const std::int64_t* first;
    std::size_t size;

    const std::int64_t* begin() const { return first; }
    const std::int64_t* end() const { return first + size; }
};

struct Formula {
    std::int64_t variable_count = 0;
    std::vector<std::int64_t> literals;
};

Formula parse_dimacs(std::string_view text);
// One line for each clause.
std::string format_clauses(Literals literals);
// Throws unless every clause ends and keeps to the variables from 1 to `variable_count`.
void require_well_formed(Literals literals, std::int64_t variable_count);

}  // namespace kcsat::cnf
