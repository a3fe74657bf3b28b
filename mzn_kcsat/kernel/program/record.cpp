#include "program/record.hpp"

#include <cstring>

namespace kcsat {

namespace {

template <class Item>
std::vector<Item> each_of(Span codes, Variables& names, Item (Variables::*convert)(Value)) {
    std::vector<Item> items;
    items.reserve(codes.size());
    for (const Value code : codes) items.push_back((names.*convert)(code));
    return items;
}

}  // namespace

const RecordKind* RecordKind::last_declared_ = nullptr;

RecordKind::RecordKind(const char* kind_name, const char* kind_layout, Read reader) noexcept
    : name(kind_name),
      layout(kind_layout),
      read(reader),
      previous_(std::exchange(last_declared_, this)) {
    std::uint32_t bit = 1;
    for (const char* letter = layout; *letter != '\0'; ++letter) {
        if (letter != layout && letter[-1] != ' ') continue;
        if (*letter == '[') shape_ |= bit;
        bit <<= 1U;
    }
    shape_ |= bit;
}

const std::vector<const RecordKind*>& RecordKind::all() {
    static const std::vector<const RecordKind*> kinds = [] {
        std::vector<const RecordKind*> found;
        for (const RecordKind* kind = last_declared_; kind != nullptr; kind = kind->previous_) {
            found.push_back(kind);
        }
        std::sort(found.begin(), found.end(), [](const RecordKind* one, const RecordKind* other) {
            return std::strcmp(one->name, other->name) < 0;
        });
        return found;
    }();
    return kinds;
}

std::vector<Lit> Record::literals(Length length) {
    return each_of(numbers(length), names_, &Variables::literal);
}

std::vector<IntVar> Record::integers(Length length) {
    return each_of(numbers(length), names_, &Variables::integer);
}

std::vector<Variable> Record::variables(Length length) {
    return each_of(numbers(length), names_, &Variables::variable);
}

void load_program(Span program, Variables& names, Network& network, Cdcl& solver, Value& source) {
    const Index first_new = names.count();
    const std::vector<const RecordKind*>& kinds = RecordKind::all();
    for (Reader reader(program); !reader.at_end();) {
        const auto code = static_cast<std::size_t>(reader.number());
        require(code < kinds.size(), "unknown kind of record");
        source = reader.number();
        Record record(*kinds[code], reader, names, network, solver);
        kinds[code]->read(record);
        require(record.is_finished(), "a reader stops short of its layout");
    }
    for (Index number = first_new; number < names.count(); ++number) names.variable(number);
}

}  // namespace kcsat
