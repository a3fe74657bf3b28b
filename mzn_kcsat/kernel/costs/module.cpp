// The extension module. Its interface is documented in _costs.pyi.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "bindings/buffers.hpp"
#include "costs/buckets.hpp"
#include "costs/formulas.hpp"
#include "costs/ordering.hpp"
#include "costs/shifting.hpp"

namespace kcsat::costs {
namespace {

namespace nb = nanobind;
using Unlocked = nb::call_guard<nb::gil_scoped_release>;

void check_choice(const Network& network, const Choice& choice) {
    require(choice.size() == network.sizes.size(), "a choice has the wrong length");
    for (std::size_t x = 0; x < choice.size(); ++x) {
        require(choice[x] >= 0 && choice[x] < network.sizes[x], "a value is out of range");
    }
}

void check_scope(std::size_t count, const Scope& scope) {
    int before = -1;
    for (const int x : scope) {
        require(before < x && x < static_cast<int>(count), "a bad scope");
        before = x;
    }
}

void bind_networks(nb::module_& module) {
    nb::class_<Order>(module, "Order")
        .def_ro("variables", &Order::variables)
        .def_ro("is_narrow", &Order::is_narrow)
        .def_ro("width", &Order::width)
        .def_ro("work", &Order::work)
        .def_ro("bits", &Order::bits)
        .def_ro("effort", &Order::effort);
    nb::class_<Network>(module, "Tables")
        .def_ro("sizes", &Network::sizes)
        .def_ro("constant", &Network::constant)
        .def_ro("is_refuted", &Network::is_refuted)
        .def("scopes",
             [](const Network& self) {
                 std::vector<Scope> scopes;
                 scopes.reserve(self.tables.size());
                 for (const auto& table : self.tables) scopes.push_back(table->scope);
                 return scopes;
             })
        .def("soft_scopes",
             [](const Network& self) {
                 std::vector<Scope> scopes;
                 for (const auto& table : self.tables) {
                     if (!table->is_function && Shifts::dearest(*table) > 0)
                         scopes.push_back(table->scope);
                 }
                 return scopes;
             })
        .def("merged", &Network::merged, Unlocked())
        .def("flattened",
             [](const Network& self) {
                 std::vector<Cost> numbers;
                 for (const auto& table : self.tables) {
                     require(!table->is_function, "the tables have not been merged");
                     numbers.push_back(static_cast<Cost>(table->scope.size()));
                     numbers.insert(numbers.end(), table->scope.begin(), table->scope.end());
                     numbers.push_back(static_cast<Cost>(table->cells.size()));
                     numbers.insert(numbers.end(), table->cells.begin(), table->cells.end());
                 }
                 return numbers;
             })
        .def("cost_of",
             [](const Network& self, const Choice& choice) {
                 check_choice(self, choice);
                 return self.cost_of(choice);
             })
        .def("around",
             [](const Network& self, const Scope& loose, const Choice& choice) {
                 check_scope(self.sizes.size(), loose);
                 check_choice(self, choice);
                 return self.around(loose, choice);
             })
        .def("find_order", find_order, Unlocked())
        .def("find_fringe", find_fringe, Unlocked());
    module.def(
        "decompose",
        [](std::size_t count, const std::vector<Scope>& scopes) {
            for (const Scope& scope : scopes) check_scope(count, scope);
            return decompose(count, scopes);
        },
        Unlocked());
    nb::class_<Formulas>(module, "Formulas")
        .def("__init__",
             [](Formulas* self, const Buffer& records, const Buffer& lists) {
                 new (self) Formulas(span_of(records), span_of(lists));
             })
        .def(
            "tabulate",
            [](const Formulas& self, const Buffer& roots) { return self.tabulate(span_of(roots)); },
            Unlocked())
        .def("evaluate", &Formulas::evaluate)
        .def("choice_for", [](const Formulas& self, const Buffer& values) {
            return self.choice_for(span_of(values));
        });
}

void bind_solvers(nb::module_& module) {
    nb::class_<Buckets>(module, "Buckets")
        .def(nb::init<const Network&, std::vector<int>, std::size_t>())
        .def("run", &Buckets::run, Unlocked())
        .def("work", &Buckets::work)
        .def("rest", &Buckets::rest, nb::rv_policy::copy)
        .def("complete", [](const Buckets& self, const Choice& choice) {
            check_choice(self.rest(), choice);
            return self.complete(choice);
        });
    nb::class_<Shifter>(module, "Shifter")
        .def(nb::init<const Network&>())
        .def_static("can_take", Shifter::can_take)
        .def("run", &Shifter::run, Unlocked())
        .def("require_below", &Shifter::require_below)
        .def("solution", &Shifter::solution)
        .def("is_exhausted", &Shifter::is_exhausted)
        .def("floor", &Shifter::floor)
        .def("work", &Shifter::work)
        .def("node_count", &Shifter::node_count);
}

}  // namespace
}  // namespace kcsat::costs

NB_MODULE(_costs, module) {  // NOLINT(performance-unnecessary-value-param): the macro's own
    kcsat::costs::bind_networks(module);
    kcsat::costs::bind_solvers(module);
}
