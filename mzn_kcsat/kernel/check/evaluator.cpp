#include "check/evaluator.hpp"

#include <string>

namespace kcsat {

namespace {

bool remove_suffix(std::string_view& name, std::string_view suffix) {
    const bool has_it =
        name.size() > suffix.size() && name.substr(name.size() - suffix.size()) == suffix;
    if (has_it) name.remove_suffix(suffix.size());
    return has_it;
}

}  // namespace

Evaluator::Form Evaluator::form_of(std::string_view name, Index argument_count) {
    Form::Control control = Form::Control::None;
    if (remove_suffix(name, "_reif")) control = Form::Control::Equivalent;
    if (remove_suffix(name, "_imp")) control = Form::Control::Implies;
    const Index count = argument_count - (control == Form::Control::None ? 0 : 1);
    const std::string word = " " + std::string(name) + " ";
    for (const auto* predicates : {&builtin_predicates(), &global_predicates()}) {
        for (const Predicate& predicate : *predicates) {
            if ((" " + std::string(predicate.names) + " ").find(word) == std::string::npos)
                continue;
            if (count == predicate.arity || count == predicate.arity + 1) {
                return {&predicate, count > predicate.arity, control};
            }
        }
    }
    throw std::invalid_argument("the solution check does not know" + word);
}

std::optional<Value> Evaluator::first_violation(Span values) const {
    require(values.size() >= domains_.size(), "a variable has no value");
    for (std::size_t x = 0; x < domains_.size(); ++x) {
        if (!in_ranges(arguments_.cells_of(domains_[x]), values[x])) return ~static_cast<Value>(x);
    }
    const Index* next_argument = argument_numbers_.data();
    for (Index number = 0; number < calls_.size(); ++number) {
        const auto [predicate, has_result, control] = calls_[number];
        const Call call(arguments_, next_argument, values);
        bool holds = predicate->holds(call);
        Index at = predicate->arity;
        if (has_result) holds = holds == (call.value(at++) != 0);
        if (control != Form::Control::None) {
            holds = call.value(at++) != 0 ? holds : control == Form::Control::Implies || !holds;
        }
        if (!holds) return number;
        next_argument += at;
    }
    return std::nullopt;
}

}  // namespace kcsat
