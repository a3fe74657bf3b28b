// A program is a flat list of records, which `mzn_kcsat.encoding.program` writes.
//
// A record is its kind's code, the number of the constraint that it came from, and its fields. A
// field is one number, or a list with its length first. Each kind is declared once, beside the
// code that it posts, and Python asks the kernel for the layout:
//
//     void read_less(Record& record) {
//         const IntVar x = record.integer();
//         record.network().post<Less>(x, record.integer());
//     }
//     const RecordKind kLess{"less", "x y", read_less};
//
// In a layout, "[starts]" is a list. A writer or reader that departs from it gets an error.
#pragma once

#include "program/variables.hpp"

namespace kcsat {

class Cdcl;
class Record;

// Declaring a constant of this type is what makes a kind known.
class RecordKind {
public:
    using Read = void (*)(Record&);

    RecordKind(const char* kind_name, const char* kind_layout, Read reader) noexcept;
    // Sorted by name. A kind's place here is its code.
    static const std::vector<const RecordKind*>& all();

    const char* const name;
    const char* const layout;
    const Read read;

private:
    friend class Record;
    static const RecordKind* last_declared_;
    const RecordKind* previous_;
    // A bit for each field, from the lowest, that says it is a list. A final 1 marks the end.
    std::uint32_t shape_ = 0;
};

// Hands out one record's fields in order.
class Record {
public:
    Record(const RecordKind& kind, Reader& reader, Variables& names, Network& network, Cdcl& solver)
        : shape_(kind.shape_), reader_(reader), names_(names), network_(network), solver_(solver) {}

    Variables& names() { return names_; }
    Network& network() { return network_; }
    State& state() { return network_.state(); }
    Cdcl& solver() { return solver_; }
    bool is_finished() const { return shape_ == 1; }

    Value number() {
        pass_field(false);
        return reader_.number();
    }
    bool flag() { return number() != 0; }
    Lit literal() { return names_.literal(number()); }
    IntVar integer() { return names_.integer(number()); }

    // A `length` is for a list that runs parallel to an earlier one.
    using Length = std::optional<std::size_t>;
    Span numbers(Length length = {}) {
        pass_field(true);
        const Span list = reader_.list();
        require(list.size() == length.value_or(list.size()), "a record's lists differ in length");
        return list;
    }
    std::vector<Lit> literals(Length length = {});
    std::vector<IntVar> integers(Length length = {});
    std::vector<Variable> variables(Length length = {});

private:
    void pass_field(bool is_list) {
        require(shape_ > 1 && ((shape_ & 1U) != 0) == is_list, "a reader departs from its layout");
        shape_ >>= 1U;
    }

    std::uint32_t shape_;
    Reader& reader_;
    Variables& names_;
    Network& network_;
    Cdcl& solver_;
};

// Reads a program into a solver that is at its root. If a reader throws, `source` is the number of
// the constraint that its record came from.
void load_program(Span program, Variables& names, Network& network, Cdcl& solver, Value& source);

}  // namespace kcsat
