// The records of plain clauses.
#include "program/record.hpp"

namespace kcsat {
namespace {

void read_clause(Record& record) { record.network().add_clause(record.literals()); }

void read_implies_all(Record& record) {
    const Lit condition = record.literal();
    for (const Value code : record.numbers()) {
        record.network().add_clause({~condition, record.names().literal(code)});
    }
}

// Clauses as in DIMACS, each ended by 0.
void read_cnf(Record& record) {
    Variables& names = record.names();
    // In a program of Booleans alone, this keeps their numbers the same in the solver and its
    // proof.
    for (Index number = record.state().boolean_count(); number < names.count(); ++number) {
        names.variable(number);
    }
    std::vector<Lit> clause;
    for (const Value code : record.numbers()) {
        if (code != 0) {
            clause.push_back(names.literal(code > 0 ? code : code - (code < -kMaxValue ? 0 : 1)));
        } else {
            record.network().add_clause(clause);
            clause.clear();
        }
    }
    require(clause.empty(), "a clause does not end");
}

const RecordKind kClause{"clause", "[literals]", read_clause};
const RecordKind kImpliesAll{"implies_all", "condition [consequences]", read_implies_all};
const RecordKind kCnf{"cnf", "[literals]", read_cnf};

}  // namespace
}  // namespace kcsat
