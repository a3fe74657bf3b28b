// The extension module. Its interface is documented in _native.pyi.
#include <nanobind/nanobind.h>

namespace kcsat {

void bind_engine(nanobind::module_& module);
void bind_enums(nanobind::module_& module);
void bind_evaluator(nanobind::module_& module);

}  // namespace kcsat

NB_MODULE(_native, module) {  // NOLINT(performance-unnecessary-value-param): the macro's own
    kcsat::bind_engine(module);
    kcsat::bind_enums(module);
    kcsat::bind_evaluator(module);
}
