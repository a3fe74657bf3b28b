// Checks a solution against the model as it was parsed.
//
// It is kept plain, and shares nothing with the propagators, so that their faults cannot be its
// faults. `mzn_kcsat.check.solution` writes its records.
#pragma once

#include <optional>
#include <vector>

#include "program/reader.hpp"

namespace kcsat {

class Evaluator {
public:
    explicit Evaluator(Span records) : records_(records.copy()) {}

    // The names of the record kinds, in order of their codes.
    static std::vector<const char*> record_names();

    // The number of the first record that the values violate.
    std::optional<std::size_t> first_violation(Span values) const;

private:
    std::vector<Value> records_;
};

}  // namespace kcsat
