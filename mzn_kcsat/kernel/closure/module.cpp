// The extension module. Its interface is documented in _closure.pyi.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "bindings/buffers.hpp"
#include "closure/closure.hpp"

namespace kcsat::closure {
namespace {

namespace nb = nanobind;

void check_signals() {
    const nb::gil_scoped_acquire acquire;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

// False if a budget ran out first.
template <typename Task>
bool within_budget(Closure& self, Value work, const Task& task) {
    const nb::gil_scoped_release release;
    self.tables.meter.allow(work);
    try {
        task();
    } catch (const OverBudget&) {
        return false;
    }
    return true;
}

void bind(nb::module_& module) {
    module.attr("MOST_CELLS") = Tables::kMostCells;
    nb::class_<Closure>(module, "Nogoods")
        .def("__init__",
             [](Closure* self, std::vector<int> sizes, Value bytes, bool keep_steps) {
                 const Meter meter(kMaxValue, bytes, check_signals);
                 new (self) Closure(Tables(std::move(sizes), meter), keep_steps);
             })
        .def("copy", [](const Closure& self) { return self; })
        .def("add",
             [](Closure& self, const std::vector<int>& scope, const nb::bytes& table) {
                 const char* flags = table.c_str();
                 const std::size_t count = table.size();
                 return within_budget(self, kMaxValue,
                                      [&] { self.tables.add(scope, flags, count); });
             })
        .def("assign",
             [](Closure& self, int x, int value) {
                 return within_budget(self, kMaxValue, [&] { self.assign(x, value); });
             })
        .def("sweep", [](Closure& self, std::size_t k,
                         Value work) { return within_budget(self, work, [&] { self.sweep(k); }); })
        .def("saturate",
             [](Closure& self, std::size_t k, Value work) {
                 return within_budget(self, work, [&] { self.saturate(k); });
             })
        .def("probe",
             [](Closure& self, Value work) {
                 return within_budget(self, work,
                                      [&] { enforce_singleton_consistency(self.tables); });
             })
        .def("is_refuted", [](const Closure& self) { return self.tables.has_empty_nogood(); })
        .def("minimal",
             [](Closure& self, std::size_t most) {
                 std::pair<std::size_t, std::vector<Value>> found;
                 within_budget(self, kMaxValue,
                               [&] { found = minimal_nogoods(self.tables, most); });
                 return std::make_pair(found.first, bytes_of(found.second));
             })
        .def("derivation", [](Closure& self) {
            std::vector<Value> records;
            within_budget(self, kMaxValue, [&] { records = derivation(self); });
            return bytes_of(records);
        });
}

}  // namespace
}  // namespace kcsat::closure

NB_MODULE(_closure, module) {  // NOLINT(performance-unnecessary-value-param): the macro's own
    kcsat::closure::bind(module);
}
