#include "program/variables.hpp"

#include "core/scribe.hpp"
#include "program/record.hpp"

namespace kcsat {

void Variables::add(Value domain) {
    require(domain >= 0 && domain < size_of(domains_), "unknown domain");
    slots_.push_back({static_cast<Index>(domain), count(), std::nullopt, std::nullopt});
}

void Variables::make_alias(Value number, Value target) {
    const Value plain = std::max(target, ~target);
    require(slot(plain).alias == plain && plain != number, "an alias of an alias");
    slot(number).alias = target;
}

Variables::Slot& Variables::slot(Value number) {
    require(number >= 0 && number < count(), "unknown variable");
    return slots_[static_cast<std::size_t>(number)];
}

Variable Variables::variable(Value number) {
    return is_boolean(number) ? Variable::of(literal(number)) : Variable::of(integer(number));
}

Lit Variables::literal(Value code) {
    if (code < 0) return ~literal(~code);
    Slot& entry = slot(code);
    if (entry.literal) return *entry.literal;
    const Domain& domain = domains_[entry.domain];
    require(domain.is_boolean(), "an integer stands where a literal must");
    if (entry.alias != code) return *(entry.literal = literal(entry.alias));
    if (domain.ranges.front().low == 1) return *(entry.literal = kTrue);
    return *(entry.literal = domain.ranges.back().high == 0 ? kFalse : state_.new_boolean());
}

IntVar Variables::integer(Value code) {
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

void Variables::define(Value code, Lit meaning) {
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

void Variables::name_all(Span names, Scribe& scribe) const {
    require(names.size() == slots_.size(), "the variables and their names differ in number");
    for (const bool are_aliases : {false, true}) {  // the first name counts
        for (Index number = 0; number < count(); ++number) {
            const Slot& entry = slots_[number];
            if (names[number] < 0 || (entry.alias != number) != are_aliases) continue;
            if (entry.integer) scribe.name(Variable::of(*entry.integer), names[number]);
            if (entry.literal) scribe.name(Variable::of(*entry.literal), names[number]);
        }
    }
}

namespace {

void read_domain(Record& record) {
    Variables::Domain domain{{}, record.flag(), record.flag(), record.flag()};
    const Span ends = record.numbers();
    require(!ends.empty() && ends.size() % 2 == 0 && ends[0] >= -kMaxValue, "malformed domain");
    for (std::size_t at = 0; at < ends.size(); at += 2) {
        require(ends[at] <= ends[at + 1] && (at == 0 || ends[at - 1] < ends[at]),
                "unsorted domain");
        domain.ranges.push_back({ends[at], ends[at + 1]});
    }
    record.names().add_domain(std::move(domain));
}

void read_variables(Record& record) {
    for (const Value domain : record.numbers()) record.names().add(domain);
}

void read_aliases(Record& record) {
    const Span aliases = record.numbers();
    const Span targets = record.numbers(aliases.size());
    for (std::size_t at = 0; at < aliases.size(); ++at) {
        record.names().make_alias(aliases[at], targets[at]);
    }
}

void read_at_least(Record& record) {
    Variables& names = record.names();
    const Value literal = record.number();
    const Value x = record.number();
    const Value bound = record.number();
    names.define(literal, names.is_boolean(x) ? names.variable(x).at_least(bound).literal()
                                              : record.state().at_least(names.integer(x), bound));
}

void read_equals(Record& record) {
    Variables& names = record.names();
    const Value literal = record.number();
    const Value x = record.number();
    const Value value = record.number();
    if (!names.is_boolean(x)) {
        return names.define(literal, record.state().equals(names.integer(x), value));
    }
    if (value != 0 && value != 1) return names.define(literal, kFalse);
    names.define(literal, names.literal(value == 1 ? x : ~x));
}

const RecordKind kDomain{"domain", "open_below open_above is_eager [ends_of_ranges]", read_domain};
const RecordKind kVariables{"variables", "[domains]", read_variables};
const RecordKind kAliases{"aliases", "[aliases] [targets]", read_aliases};
const RecordKind kAtLeast{"at_least", "literal x bound", read_at_least};
const RecordKind kEquals{"equals", "literal x value", read_equals};

}  // namespace
}  // namespace kcsat
