// Copies FlatZinc calls from Python's objects into the evaluator.
#include "check/evaluator.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string_view.h>

#include <map>
#include <unordered_map>

#include "bindings/buffers.hpp"

namespace kcsat {

namespace nb = nanobind;

namespace {

// Many calls share one large array or domain, which is then copied once.
class Copier {
public:
    explicit Copier(Arguments& store) : store_(store) {}

    Index copy(nb::handle item) {
        if (PyLong_Check(item.ptr())) {
            store_.cells.push_back(clamped(item));
            return close(Argument::Kind::Numbers, 1);
        }
        const bool is_short = PyList_Check(item.ptr()) && nb::len(item) <= kLongestUnshared;
        if (is_short) return copy_afresh(item);
        if (const auto found = copies_.find(item.ptr()); found != copies_.end())
            return found->second;
        kept_.append(item);  // so that its address is not used again
        return copies_[item.ptr()] = copy_afresh(item);
    }

private:
    static constexpr std::size_t kLongestUnshared = 8;

    // Only the open end of a domain lies beyond 64 bits.
    static Value clamped(nb::handle number) {
        int overflow = 0;
        const Value value = PyLong_AsLongLongAndOverflow(number.ptr(), &overflow);
        if (PyErr_Occurred() != nullptr) throw nb::python_error();
        return overflow == 0 ? value : overflow * kMaxValue;
    }

    Index copy_afresh(nb::handle item) {
        std::vector<Value> cells;
        Argument::Kind kind = Argument::Kind::Numbers;
        if (nb::isinstance<nb::dict>(item)) {
            kind = Argument::Kind::Members;
            for (const auto [element, variable] : nb::borrow<nb::dict>(item)) {
                cells.insert(cells.end(), {clamped(element), clamped(variable)});
            }
        } else if (!PySequence_Check(item.ptr())) {
            kind = Argument::Kind::Ranges;
            const nb::object ranges = item.attr("ranges");
            for (const nb::handle range : ranges) {
                for (const nb::handle end : range) cells.push_back(clamped(end));
            }
        } else {
            for (const nb::handle part : item) {
                if (!PyLong_Check(part.ptr())) kind = Argument::Kind::Sets;
                cells.push_back(kind == Argument::Kind::Sets ? copy(part) : clamped(part));
            }
        }
        store_.cells.insert(store_.cells.end(), cells.begin(), cells.end());
        return close(kind, size_of(cells));
    }

    Index close(Argument::Kind kind, Index size) {
        store_.all.push_back({kind, size, store_.cells.size() - size});
        return size_of(store_.all) - 1;
    }

    Arguments& store_;
    std::unordered_map<PyObject*, Index> copies_;
    nb::list kept_;
};

Evaluator evaluator_of(const nb::iterable& calls, const nb::iterable& domains) {
    Evaluator evaluator;
    Copier copier(evaluator.arguments());
    std::map<std::pair<std::string, Index>, Evaluator::Form> forms;
    for (const nb::handle call : calls) {
        Index count = 0;
        const nb::object name = call[0];
        const nb::object arguments = call[1];
        for (const nb::handle argument : arguments) {
            evaluator.add_argument(copier.copy(argument));
            ++count;
        }
        const auto [form, is_new] =
            forms.try_emplace({std::string(nb::cast<std::string_view>(name)), count});
        if (is_new) form->second = Evaluator::form_of(form->first.first, count);
        evaluator.add_call(form->second);
    }
    for (const nb::handle domain : domains) evaluator.add_domain(copier.copy(domain));
    return evaluator;
}

}  // namespace

void bind_evaluator(nb::module_& module) {
    nb::class_<Evaluator>(module, "Evaluator")
        .def("__init__",
             [](Evaluator* self, const nb::iterable& calls, const nb::iterable& domains) {
                 new (self) Evaluator(evaluator_of(calls, domains));
             })
        .def("first_violation", [](const Evaluator& self, const Buffer& values) {
            const nb::gil_scoped_release unlocked;
            return self.first_violation(span_of(values));
        });
}

}  // namespace kcsat
