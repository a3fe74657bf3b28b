// The extension module. Its interface is documented in _encoders.pyi.
#include <nanobind/nanobind.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "encoders/binary.hpp"
#include "encoders/order.hpp"
#include "encoders/relations.hpp"

namespace kcsat::encoders {
namespace {

using Terms = std::vector<Term>;

nanobind::bytes take(Formula& formula) {
    nanobind::bytes data(formula.output.data(), formula.output.size() * sizeof(Literal));
    formula.output.clear();
    return data;
}

void bind_formula(nanobind::module_& module) {
    nanobind::class_<Formula>(module, "Formula")
        .def(nanobind::init<>())
        .def_rw("variable_count", &Formula::variable_count)
        .def("size", [](const Formula& self) { return self.output.size(); })
        .def("take", &take)
        .def("add", [](Formula& self, const Literals& clause) { self.add(clause); })
        .def("implies_all", &Formula::implies_all)
        .def("at_most_one", &Formula::at_most_one)
        .def("at_most", &Formula::at_most)
        .def("conjunction", &Formula::conjunction)
        .def("chain", &chain)
        .def("value_literals", &value_literals)
        .def("ordered_sum", &ordered_sum)
        .def("reached_by_one", &reached_by_one)
        .def("link_bits", &link_bits)
        .def("add_up", &add_up)
        .def("partial_products", &partial_products)
        .def("reaches", &reaches)
        .def("compare",
             [](Formula& self, Literal guard, Literals left, Literals right, int comparison,
                bool strictly) {
                 compare(self, guard, std::move(left), std::move(right),
                         static_cast<Comparison>(comparison), strictly);
             })
        .def("match_values",
             [](Formula& self, Literal guard, const Terms& terms, int comparison, Value room) {
                 match_values(self, guard, terms, static_cast<Comparison>(comparison), room);
             })
        .def("tabulate_sum",
             [](Formula& self, int style, Literal guard, const Terms& terms, int comparison,
                Value room) {
                 encode_relation(self, static_cast<Style>(style), guard,
                                 sum_relation(terms, static_cast<Comparison>(comparison), room));
             })
        .def("table", [](Formula& self, int style, const Terms& terms, const Values& cells) {
            encode_relation(self, static_cast<Style>(style), kTrue, table_relation(terms, cells));
        });
}

}  // namespace
}  // namespace kcsat::encoders

NB_MODULE(_encoders, module) {  // NOLINT(performance-unnecessary-value-param): the macro's own
    kcsat::encoders::bind_formula(module);
}
