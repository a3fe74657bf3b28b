#include "cnf/text.hpp"

#include <array>

#include "cnf/scanner.hpp"

namespace kcsat::cnf {

namespace {

struct Header {
    std::int64_t variables;
    std::int64_t clauses;
};

Header parse_header(Scanner& scanner) {
    const std::string expected = "expected the header 'p cnf VARIABLES CLAUSES', found ";
    if (const std::string_view word = scanner.word(); word != "p") {
        scanner.fail(expected + Scanner::quoted(word));
    }
    const std::string_view rest = scanner.rest_of_line();
    const std::size_t format = std::min(rest.find_first_not_of(" \t"), rest.size());
    if (rest.substr(format, 3) != "cnf") {
        scanner.fail(expected + Scanner::quoted("p" + std::string(rest)));
    }
    Scanner fields(rest.substr(format + 3), scanner.line());
    const Header header{fields.integer(fields.word(), "the number of variables"),
                        fields.integer(fields.word(), "the number of clauses")};
    if (const std::string_view extra = fields.word(); !extra.empty()) {
        fields.fail("the header goes on with " + Scanner::quoted(extra));
    }
    if (header.variables < 0 || header.clauses < 0) fields.fail("the header has a negative count");
    if (header.variables > kMostVariables) {
        fields.fail("too many variables: the limit is " + std::to_string(kMostVariables));
    }
    return header;
}

}  // namespace

Formula parse_dimacs(std::string_view text) {
    Scanner scanner(text);
    const Header header = parse_header(scanner);
    Formula formula{header.variables, {}};
    std::int64_t clauses = 0;
    // The files of SATLIB end with a percent sign and a stray 0.
    for (auto word = scanner.word(); !word.empty() && word != "%"; word = scanner.word()) {
        const std::int64_t literal = scanner.integer(word, "a literal");
        if (literal > header.variables || literal < -header.variables) {
            scanner.fail("literal " + std::to_string(literal) + " is beyond the header's " +
                         std::to_string(header.variables) + " variables");
        }
        if (clauses == header.clauses) {
            scanner.fail("there are more clauses than the header's " + std::to_string(clauses));
        }
        formula.literals.push_back(literal);
        if (literal == 0) ++clauses;
    }
    if (!formula.literals.empty() && formula.literals.back() != 0) {
        scanner.fail("the last clause does not end with 0; is the file cut short?");
    }
    if (clauses < header.clauses) {
        scanner.fail("there are only " + std::to_string(clauses) + " of the header's " +
                     std::to_string(header.clauses) + " clauses; is the file cut short?");
    }
    return formula;
}

std::string format_clauses(Literals literals) {
    std::string text;
    std::array<char, 24> digits{};
    for (const std::int64_t literal : literals) {
        char* const end = std::to_chars(digits.data(), &digits.back(), literal).ptr;
        *end = literal == 0 ? '\n' : ' ';
        text.append(digits.data(), end + 1);
    }
    return text;
}

void require_well_formed(Literals literals, std::int64_t variable_count) {
    const auto is_known = [&](std::int64_t at) {
        return -variable_count <= at && at <= variable_count;
    };
    if (variable_count < 0 || variable_count > kMostVariables ||
        !std::all_of(literals.begin(), literals.end(), is_known)) {
        throw std::out_of_range("a literal is out of range");
    }
    if (literals.size > 0 && *(literals.end() - 1) != 0) {
        throw std::out_of_range("a clause does not end");
    }
}

}  // namespace kcsat::cnf
