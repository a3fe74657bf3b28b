// Checks a solution against each FlatZinc constraint as it was written.
//
// It is kept plain, and shares nothing with lowering, presolve or the propagators, so that their
// faults cannot be its faults.
#pragma once

#include <string_view>

#include "check/call.hpp"

namespace kcsat {

class Evaluator {
public:
    // How a predicate's name, and the number of its arguments, are to be read.
    struct Form {
        enum class Control : std::uint8_t { None, Equivalent, Implies };
        const Predicate* predicate;
        bool has_result;  // a connective's optional last argument, which equals its outcome
        Control control;
    };
    static Form form_of(std::string_view name, Index argument_count);

    Arguments& arguments() { return arguments_; }
    // The arguments of a call come first, by their numbers in `arguments()`.
    void add_argument(Index number) { argument_numbers_.push_back(number); }
    void add_call(Form form) { calls_.push_back(form); }
    // For each variable in turn.
    void add_domain(Index argument) { domains_.push_back(argument); }

    // The number of the first call that the values violate, or ~x if x is outside its domain.
    std::optional<Value> first_violation(Span values) const;

private:
    Arguments arguments_;
    std::vector<Form> calls_;
    std::vector<Index> argument_numbers_;
    std::vector<Index> domains_;
};

}  // namespace kcsat
