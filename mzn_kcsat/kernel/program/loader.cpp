// A program's variables. Its constraints are read in records.cpp.
#include "program/loader.hpp"

namespace kcsat {

void Loader::load(Span program) {
    solver_.return_to_root();
    const Index first_new = variable_count();
    const std::vector<RecordKind>& kinds = record_kinds();
    for (Reader reader(program); !reader.at_end();) {
        const auto code = static_cast<std::size_t>(reader.number());
        require(code < kinds.size(), "unknown kind of record");
        (this->*kinds[code].load)(reader);
    }
    for (Index number = first_new; number < variable_count(); ++number) variable(number);
}

Loader::Slot& Loader::slot(Value number) {
    require(number >= 0 && number < variable_count(), "unknown variable");
    return slots_[static_cast<std::size_t>(number)];
}

Variable Loader::variable(Value number) {
    return is_boolean(number) ? Variable::of(literal(number)) : Variable::of(integer(number));
}

Lit Loader::literal(Value code) {
    if (code < 0) return ~literal(~code);
    Slot& entry = slot(code);
    if (entry.literal) return *entry.literal;
    const Domain& domain = domains_[entry.domain];
    require(domain.is_boolean(), "an integer stands where a literal must");
    if (entry.alias != code) return *(entry.literal = literal(entry.alias));
    if (domain.ranges.front().low == 1) return *(entry.literal = kTrue);
    return *(entry.literal = domain.ranges.back().high == 0 ? kFalse : state_.new_boolean());
}

IntVar Loader::integer(Value code) {
    if (code < 0) return -integer(~code);
    Slot& entry = slot(code);
    if (entry.integer) return *entry.integer;
    if (entry.alias >= 0 && entry.alias != code) return *(entry.integer = integer(entry.alias));
    const Domain& domain = domains_[entry.domain];
    const IntVar x = network_.new_integer(domain.ranges, domain.open_below, domain.open_above);
    entry.integer = x;
    if (domain.is_boolean()) {
        define(code, state_.at_least(x, 1));
    } else if (domain.is_eager) {
        for (const Value value : state_.values(x)) state_.at_least(x, value);
    }
    return x;
}

std::vector<Lit> Loader::literals(Span codes) {
    std::vector<Lit> found;
    found.reserve(codes.size());
    for (const Value code : codes) found.push_back(literal(code));
    return found;
}

std::vector<IntVar> Loader::integers(Span codes) {
    std::vector<IntVar> found;
    found.reserve(codes.size());
    for (const Value code : codes) found.push_back(integer(code));
    return found;
}

void Loader::define(Value code, Lit meaning) {
    if (code < 0) return define(~code, ~meaning);
    Slot& entry = slot(code);
    if (entry.alias != code) return define(entry.alias, meaning);
    const std::vector<Range>& ranges = domains_[entry.domain].ranges;
    if (!entry.literal && ranges.front().low == 0 && ranges.back().high == 1) {
        entry.literal = meaning;
        return;
    }
    network_.add_clause({~literal(code), meaning});
    network_.add_clause({literal(code), ~meaning});
}

// open below, open above, eager, [low, high, ...]
void Loader::load_domain(Reader& record) {
    Domain domain{{}, record.flag(), record.flag(), record.flag()};
    const Span ends = record.list();
    require(!ends.empty() && ends.size() % 2 == 0 && ends[0] >= -kMaxValue, "malformed domain");
    for (std::size_t at = 0; at < ends.size(); at += 2) {
        require(ends[at] <= ends[at + 1] && (at == 0 || ends[at - 1] < ends[at]),
                "unsorted domain");
        domain.ranges.push_back({ends[at], ends[at + 1]});
    }
    domains_.push_back(std::move(domain));
}

// [the domain of each new variable]
void Loader::load_variables(Reader& record) {
    for (const Value domain : record.list()) {
        require(domain >= 0 && domain < size_of(domains_), "unknown domain");
        slots_.push_back(
            {static_cast<Index>(domain), variable_count(), std::nullopt, std::nullopt});
    }
}

// [variables] (the variable, or negated Boolean, that each equals)
void Loader::load_aliases(Reader& record) {
    const Span aliases = record.list();
    const Span targets = record.take(aliases.size());
    for (std::size_t at = 0; at < aliases.size(); ++at) {
        const Value target = std::max(targets[at], ~targets[at]);
        require(slot(target).alias == target && target != aliases[at], "an alias of an alias");
        slot(aliases[at]).alias = targets[at];
    }
}

// literal, x, bound
void Loader::load_at_least(Reader& record) {
    const Span fields = record.take(3);
    const Value x = fields[1];
    if (!is_boolean(x)) return define(fields[0], state_.at_least(integer(x), fields[2]));
    define(fields[0], variable(x).at_least(fields[2]).literal());
}

// literal, x, value
void Loader::load_equals(Reader& record) {
    const Span fields = record.take(3);
    const Value x = fields[1];
    if (!is_boolean(x)) return define(fields[0], state_.equals(integer(x), fields[2]));
    if (fields[2] != 0 && fields[2] != 1) return define(fields[0], kFalse);
    define(fields[0], literal(fields[2] == 1 ? x : ~x));
}

}  // namespace kcsat
