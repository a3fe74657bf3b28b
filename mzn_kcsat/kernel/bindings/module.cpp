// The extension module. Its interface is documented in _native.pyi.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include "bindings/buffers.hpp"
#include "check/evaluator.hpp"

namespace kcsat {

void bind_engine(nanobind::module_& module);

namespace {

void bind_evaluator(nanobind::module_& module) {
    nanobind::class_<Evaluator>(module, "Evaluator")
        .def("__init__",
             [](Evaluator* self, const Buffer& records) { new (self) Evaluator(span_of(records)); })
        .def_static("record_names", &Evaluator::record_names)
        .def("first_violation", [](const Evaluator& self, const Buffer& values) {
            return self.first_violation(span_of(values));
        });
}

}  // namespace
}  // namespace kcsat

NB_MODULE(_native, module) {  // NOLINT(performance-unnecessary-value-param): the macro's own
    kcsat::bind_engine(module);
    kcsat::bind_evaluator(module);
}
