// The extension module that checks certificates. Its interface is documented in _verifier.pyi.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>

#include "verifier/verifier.hpp"

namespace kcsat::verifier {
namespace {

namespace nb = nanobind;
using Buffer = nb::ndarray<const std::int64_t, nb::ndim<1>, nb::c_contig>;

// Reads the records in which Python states the problem.
class Records {
public:
    Records(const Buffer& buffer, Verifier& verifier) : buffer_(buffer), verifier_(verifier) {}

    bool at_end() const { return at_ == buffer_.size(); }
    std::int64_t number() {
        require(!at_end(), "a record is cut short");
        return buffer_.data()[at_++];
    }
    Term term() {
        const auto form = static_cast<Form>(number());
        const auto variable = static_cast<std::uint32_t>(number());
        return verifier_.resolve({number(), variable, form});
    }
    Term atom() { return tested(term(), Form::AtLeast, 1); }
    std::vector<Term> terms(bool are_atoms = false) {
        std::vector<Term> found(static_cast<std::size_t>(number()));
        for (Term& each : found) each = are_atoms ? atom() : term();
        return found;
    }
    std::vector<Number> numbers() {
        std::vector<Number> found(static_cast<std::size_t>(number()));
        for (Number& each : found) each = number();
        return found;
    }

private:
    const Buffer& buffer_;
    Verifier& verifier_;
    std::size_t at_ = 0;
};

nb::list merge(Verifier& self, const Buffer& pairs) {
    nb::list unmerged;
    std::size_t number = 0;
    for (Records records(pairs, self); !records.at_end(); ++number) {
        const Term one = records.term();
        if (!self.merge(one, records.term())) unmerged.append(number);
    }
    return unmerged;
}

void add_domains(Verifier& self, const Buffer& buffer) {
    for (Records records(buffer, self); !records.at_end();) {
        const Term term = records.term();
        const bool has_low = records.number() != 0;
        const bool has_high = records.number() != 0;
        const std::vector<Number> ends = records.numbers();
        if (ends.empty()) return self.domains().fail();
        if (has_low) self.domains().raise(term, ends.front());
        if (has_high) self.domains().lower(term, ends.back());
        for (std::size_t at = 1; at + 1 < ends.size(); at += 2) {
            self.domains().remove(term, ends[at] + 1, ends[at + 1] - 1);
        }
    }
}

void add_rules(Verifier& self, const Buffer& lists, const Buffer& buffer) {
    const nb::gil_scoped_release unlocked;
    std::vector<std::shared_ptr<const std::vector<Term>>> options{nullptr};
    for (Records records(lists, self); !records.at_end();) {
        options.push_back(std::make_shared<const std::vector<Term>>(records.terms()));
    }
    for (Records records(buffer, self); !records.at_end();) {
        Rule rule;
        rule.kind = static_cast<Kind>(records.number());
        const bool has_atoms = rule.kind == Kind::Clause || rule.kind == Kind::Connected;
        rule.terms = records.terms(has_atoms);
        if (rule.kind != Kind::Clause) rule.numbers = records.numbers();
        if (rule.kind == Kind::Row) {
            rule.bound = records.number();
            rule.guard = records.atom();
        } else if (rule.kind == Kind::Element) {
            rule.options = options.at(static_cast<std::size_t>(records.number()));
        }
        self.add_rule(std::move(rule));
    }
    self.settle();
}

void bind(nb::module_& module) {
    nb::class_<Verifier>(module, "Verifier")
        .def(nb::init<>())
        .def("add_variables",
             [](Verifier& self, std::uint32_t count) {
                 for (; count > 0; --count) self.add_variable();
             })
        .def("merge", &merge)
        .def("add_domains", &add_domains)
        .def("add_rules", &add_rules)
        .def("add_names",
             [](Verifier& self, const Buffer& terms) {
                 for (Records records(terms, self); !records.at_end();)
                     self.add_name(records.term());
             })
        .def("set_objective",
             [](Verifier& self, const Buffer& term, bool is_maximised) {
                 self.set_objective(Records(term, self).term(), is_maximised);
             })
        .def("replay",
             [](Verifier& self, const nb::bytes& steps) {
                 const std::string_view bytes(steps.c_str(), steps.size());
                 const nb::gil_scoped_release unlocked;
                 self.replay(bytes);
             })
        .def("is_refuted", &Verifier::is_refuted)
        .def("target", &Verifier::target)
        .def("step_count", &Verifier::step_count)
        .def("case_count", [](const Verifier& self) { return self.refuter().cases(); })
        .def("search_count", [](const Verifier& self) { return self.refuter().wide_searches(); });
}

}  // namespace
}  // namespace kcsat::verifier

NB_MODULE(_verifier, module) {  // NOLINT(performance-unnecessary-value-param): the macro's own
    kcsat::verifier::bind(module);
}
