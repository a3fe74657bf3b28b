// The extension module for local search. Its interface is documented in _local.pyi.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>

#include "bindings/buffers.hpp"
#include "local/search.hpp"

namespace kcsat::local {
namespace {

namespace nb = nanobind;
using Unlocked = nb::call_guard<nb::gil_scoped_release>;

void bind_enums(nb::module_& module) {
    nb::enum_<Kind>(module, "Kind", nb::is_arithmetic())
        .value("VARIABLE", Kind::Variable)
        .value("SUM", Kind::Sum)
        .value("TEST", Kind::Test)
        .value("DISTANCE", Kind::Distance)
        .value("LOOKUP", Kind::Lookup)
        .value("ELEMENT", Kind::Element)
        .value("MAXIMUM", Kind::Maximum)
        .value("MINIMUM", Kind::Minimum)
        .value("ABSOLUTE", Kind::Absolute)
        .value("PRODUCT", Kind::Product)
        .value("QUOTIENT", Kind::Quotient)
        .value("REMAINDER", Kind::Remainder)
        .value("POWER", Kind::Power)
        .value("CASES", Kind::Cases)
        .value("COLUMN", Kind::Column)
        .value("REPEATS", Kind::Repeats)
        .value("MISMATCH", Kind::Mismatch)
        .value("REJECTION", Kind::Rejection)
        .value("SUBTOURS", Kind::Subtours)
        .value("OVERLOAD", Kind::Overload)
        .value("OVERLAP", Kind::Overlap)
        .value("UNREACHED", Kind::Unreached);
    nb::enum_<Group::Family>(module, "Family", nb::is_arithmetic())
        .value("DISTINCT", Group::Family::Distinct)
        .value("TOUR", Group::Family::Tour)
        .value("WORD", Group::Family::Word);
}

void construct(Search* self, const Buffer& pool, const Buffer& nodes, const Buffer& requirements,
               const Buffer& groups, const Buffer& mirrors, const Buffer& followers,
               const Buffer& tasks, const Buffer& goals, std::uint64_t seed) {
    const auto copy = [](const Buffer& buffer) { return span_of(buffer).copy(); };
    const nb::gil_scoped_release unlocked;
    new (self) Search({copy(pool), copy(nodes), copy(requirements), copy(groups), copy(mirrors),
                       copy(followers), copy(tasks), copy(goals)},
                      seed);
}

// For the tests: whether every node that is kept up to date has the value that it should.
bool is_consistent(Search& self) {
    const Graph& graph = self.walker().graph();
    std::vector<Value> values;
    for (Index node = 0; node < graph.size(); ++node) values.push_back(graph.value(node));
    graph.evaluate_all(values);
    for (Index node = 0; node < graph.size(); ++node) {
        if (graph.is_heeded(node) && values[node] != graph.value(node)) return false;
    }
    return true;
}

void bind_search(nb::module_& module) {
    nb::class_<Search>(module, "Search")
        .def("__init__", construct)
        .def(
            "start", [](Search& self) { return self.walker().start(); }, Unlocked())
        .def("floor", [](Search& self) { return self.walker().floor(); })
        .def("jump_to",
             [](Search& self, const Buffer& values) {
                 return self.walker().jump_to(span_of(values).copy());
             })
        .def("set_cost_to_beat",
             [](Search& self, Value cost) { self.walker().set_cost_to_beat(cost); })
        .def("take_news",
             [](Search& self) -> std::optional<nb::bytes> {
                 const std::optional<std::vector<Value>> values = self.walker().take_news();
                 if (!values) return std::nullopt;
                 return bytes_of(*values);
             })
        .def(
            "improve_prices",
            [](Search& self, Value target, std::uint64_t work) {
                return self.prices().improve(target, work);
            },
            Unlocked())
        .def("priced_floor", [](Search& self) { return self.prices().bound(); })
        .def("reset_weights", &Search::reset_weights)
        .def("set_ceiling", &Search::set_ceiling)
        .def("mend", &Search::mend, Unlocked())
        .def("wander", &Search::wander, Unlocked())
        .def("conclude", &Search::conclude, Unlocked())
        .def(
            "anneal",
            [](Search& self, double temperature, double tolerance, std::uint64_t work) {
                const Search::Activity seen = self.anneal(temperature, tolerance, work);
                return std::tuple{seen.proposals, seen.climbs, seen.mean_rise};
            },
            Unlocked())
        .def("cost", [](Search& self) { return self.walker().graph().cost(); })
        .def("violated_count", [](Search& self) { return self.walker().graph().violated().size(); })
        .def("movable_count", [](Search& self) { return self.walker().movable_count(); })
        .def("is_scheduling", [](Search& self) { return self.walker().is_scheduling(); })
        .def("is_consistent", is_consistent)
        .def("work", [](Search& self) { return self.walker().graph().work(); });
}

}  // namespace
}  // namespace kcsat::local

NB_MODULE(_local, module) {  // NOLINT(performance-unnecessary-value-param): the macro's own
    kcsat::local::bind_enums(module);
    kcsat::local::bind_search(module);
}
