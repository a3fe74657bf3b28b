// The extension module for plain clauses. Its interface is documented in _cnf.pyi.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>

#ifdef _WIN32
#include <io.h>
#else
#include <unistd.h>
#endif

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <thread>
#include <utility>

#include "cnf/drat.hpp"
#include "cnf/simplifier.hpp"

namespace kcsat::cnf {
namespace {

namespace nb = nanobind;
using Buffer = nb::ndarray<const std::int64_t, nb::ndim<1>, nb::c_contig>;
using Unlocked = nb::call_guard<nb::gil_scoped_release>;

Literals literals_of(const Buffer& buffer) { return {buffer.data(), buffer.size()}; }

template <class Values>
nb::bytes bytes_of(const Values& values) {
    return nb::bytes(values.data(), values.size() * sizeof(typename Values::value_type));
}

template <class Function>
nb::tuple formula_from(Function make) {
    Formula formula;
    {
        const nb::gil_scoped_release unlocked;
        formula = make();
    }
    return nb::make_tuple(formula.variable_count, bytes_of(formula.literals));
}

nb::list split(const Buffer& literals) {
    nb::list clauses;
    nb::list clause;
    for (const std::int64_t literal : literals_of(literals)) {
        if (literal != 0) {
            clause.append(literal);
        } else {
            clauses.append(std::exchange(clause, nb::list()));
        }
    }
    return clauses;
}

std::optional<std::size_t> first_falsified(const Buffer& literals, const Buffer& truths) {
    require_well_formed(literals_of(literals), static_cast<std::int64_t>(truths.size()) - 1);
    std::size_t number = 0;
    bool is_satisfied = false;
    for (const std::int64_t literal : literals_of(literals)) {
        if (literal != 0) {
            is_satisfied = is_satisfied || (truths.data()[std::abs(literal)] != 0) == (literal > 0);
            continue;
        }
        if (!std::exchange(is_satisfied, false)) return number;
        ++number;
    }
    return std::nullopt;
}

void exit_when_closed(int descriptor) {
    std::thread([descriptor] {
        char ignored = 0;
        while (read(descriptor, &ignored, 1) < 0 && errno == EINTR) continue;
        std::_Exit(0);
    }).detach();
}

void bind_simplifier(nb::module_& module) {
    nb::class_<Simplifier>(module, "Simplifier")
        .def("__init__",
             [](Simplifier* self, const Buffer& literals, std::int64_t variables, bool logs_proof) {
                 const nb::gil_scoped_release unlocked;
                 new (self) Simplifier(literals_of(literals), variables, logs_proof);
             })
        .def("simplify",
             [](Simplifier& self) { return formula_from([&] { return self.simplify(); }); })
        .def("take_proof", [](Simplifier& self) { return bytes_of(self.take_proof()); })
        .def("original_model",
             [](const Simplifier& self, const Buffer& truths) {
                 return bytes_of(self.original_model(literals_of(truths)));
             })
        .def("original_proof", [](const Simplifier& self, const nb::bytes& lines) {
            return bytes_of(self.original_proof({lines.c_str(), lines.size()}));
        });
}

void bind(nb::module_& module) {
    module.def("parse", [](std::string_view text) {
        return formula_from([&] { return parse_dimacs(text); });
    });
    module.attr("MOST_VARIABLES") = kMostVariables;
    module.def("split", &split);
    module.def("first_falsified", &first_falsified, Unlocked());
    module.def("exit_when_closed", &exit_when_closed);
    module.def(
        "format_clauses",
        [](const Buffer& literals) { return format_clauses(literals_of(literals)); }, Unlocked());
    module.def("clause_count", [](const Buffer& buffer) {
        return std::count(literals_of(buffer).begin(), literals_of(buffer).end(), 0);
    });
    nb::class_<DratChecker>(module, "DratChecker")
        .def("__init__",
             [](DratChecker* self, const Buffer& literals, std::int64_t variable_count) {
                 const nb::gil_scoped_release unlocked;
                 new (self) DratChecker(literals_of(literals), variable_count);
             })
        .def("feed", &DratChecker::feed, Unlocked())
        .def("finish", &DratChecker::finish);
}

}  // namespace
}  // namespace kcsat::cnf

NB_MODULE(_cnf, module) {  // NOLINT(performance-unnecessary-value-param): the macro's own
    kcsat::cnf::bind(module);
    kcsat::cnf::bind_simplifier(module);
}
