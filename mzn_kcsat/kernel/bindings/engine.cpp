// The solver as one Python class.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/vector.h>

#include "bindings/buffers.hpp"
#include "core/scribe.hpp"
#include "program/record.hpp"
#include "search/cdcl.hpp"

namespace kcsat {

namespace nb = nanobind;

namespace {

class Engine {
public:
    Engine(std::uint64_t seed, bool audited) : solver_(seed, audited) {}

    void load(const Buffer& program, nb::handle check_in) {
        const nb::gil_scoped_release unlocked;
        has_solution_ = false;
        solver_.network().set_check_in([check_in] {
            const nb::gil_scoped_acquire locked;
            check_in();
        });
        try {
            solver_.return_to_root();
            load_program(span_of(program), names_, solver_.network(), solver_, source_);
        } catch (...) {
            solver_.network().set_check_in({});
            throw;
        }
        solver_.network().set_check_in({});
    }

    void set_strategy(int order, int phase, int restarts, double scale, double base, double decay,
                      bool learn_decisions, bool minimise, bool manage_learnts, bool relax) {
        require(decay > 0 && decay <= 1, "the decay must be above 0 and at most 1");
        has_solution_ = false;
        solver_.set_strategy({static_cast<Order>(order),
                              static_cast<Phase>(phase),
                              {static_cast<RestartPolicy::Kind>(restarts), scale, base},
                              decay,
                              learn_decisions,
                              minimise,
                              manage_learnts,
                              relax});
    }

    void assume(const Buffer& bounds, const Buffer& guesses) {
        has_solution_ = false;
        std::vector<Atom> guessed;
        for (Reader pairs(span_of(guesses)); !pairs.at_end();) {
            const Variable variable = names_.variable(pairs.number());
            variable.append_equality(solver_.state(), symmetric(pairs.number()), guessed);
        }
        solver_.assume(atoms_of(bounds), guessed);
    }

    void restrict(const Buffer& bounds) {
        has_solution_ = false;
        solver_.return_to_root();
        for (const Atom atom : atoms_of(bounds)) {
            if (!solver_.state().assign(atom, Reason::decision())) solver_.network().mark_refuted();
        }
    }

    // Saved phases follow too, as they would after backtracking from a solution of its own.
    void set_solution_phases(const Phases::Snapshot& solution) {
        has_solution_ = false;
        solver_.return_to_root();
        State& state = solver_.state();
        solver_.phases().set_solution(solution);
        const Index booleans = std::min(state.boolean_count(), size_of(solution.booleans));
        for (Index variable = 0; variable < booleans; ++variable) {
            state.save_phase(Lit::of(variable, solution.booleans[variable] != 0));
        }
        const Index integers = std::min(state.integer_count(), size_of(solution.integers));
        for (Index variable = 0; variable < integers; ++variable) {
            state.save_value({2 * variable}, solution.integers[variable]);
        }
    }

    std::vector<Value> most_active(const Buffer& numbers, std::size_t count) {
        const std::vector<double> sums = solver_.integer_activities();
        std::vector<std::pair<double, Value>> ranked;
        for (const Value number : span_of(numbers)) {
            const auto [low, high] = root_bounds(number);
            if (low == high) continue;
            const Variable variable = names_.variable(number);
            ranked.emplace_back(variable.is_integer ? sums[variable.integer().variable()]
                                                    : solver_.activity_of(variable.literal()),
                                number);
        }
        std::sort(ranked.rbegin(), ranked.rend());
        ranked.resize(std::min(count, ranked.size()));
        std::vector<Value> found;
        found.reserve(ranked.size());
        for (const auto& each : ranked) found.push_back(each.second);
        return found;
    }

    std::optional<bool> solve(std::uint64_t work) {
        const nb::gil_scoped_release unlocked;
        const Status status = solver_.solve(work);
        has_solution_ = status == Status::Satisfied;
        if (status == Status::Unknown) return std::nullopt;
        return has_solution_;
    }

    nb::bytes solution(Index count) {
        require(has_solution_, "there is no solution on the trail");
        std::vector<Value> values;
        values.reserve(std::min(count, names_.count()));
        for (Index number = 0; number < count; ++number) {
            values.push_back(names_.variable(number).lb(solver_.state()));
        }
        return bytes_of(values);
    }

    void exclude_solution(const Buffer& numbers) {
        require(std::exchange(has_solution_, false), "there is no solution on the trail");
        std::vector<Variable> variables;
        for (const Value number : span_of(numbers)) variables.push_back(names_.variable(number));
        solver_.exclude_solution(variables);
    }

    std::pair<Value, Value> root_bounds(Value number) {
        const State& state = solver_.state();
        const Variable variable = names_.variable(number);
        if (variable.is_integer) {
            return {state.root_lb(variable.integer()), state.root_ub(variable.integer())};
        }
        if (state.position_of(variable.literal()) > 0) return {0, 1};
        return {variable.lb(state), variable.ub(state)};
    }

    std::optional<double> relaxed_bound() {
        const Relaxation* const relaxation = solver_.relaxation();
        if (relaxation == nullptr) return std::nullopt;
        if (relaxation->is_abandoned()) return -std::numeric_limits<double>::infinity();
        return relaxation->root_bound();
    }

    nb::dict statistics() {
        const Statistics& counts = solver_.statistics();
        Network& network = solver_.network();
        nb::dict found;
        found["nodes"] = counts.decisions;
        found["failures"] = counts.conflicts;
        found["restarts"] = counts.restarts;
        found["backjumps"] = counts.backjumps;
        found["peakDepth"] = counts.peak_depth;
        found["nogoods"] = network.clauses().learnts().size();
        found["propagations"] = network.propagations();
        found["propagators"] = network.propagator_count();
        found["clauses"] = network.clauses().permanent_count();
        found["intVariables"] = solver_.state().integer_count();
        found["boolVariables"] = solver_.state().boolean_count() - 1;
        if (counts.shared > 0) found["sharedNogoods"] = counts.shared;
        if (network.audited_explanations() > 0) {
            found["checkedExplanations"] = network.audited_explanations();
        }
        return found;
    }

    void name_variables(const Buffer& names, Value range) {
        Network& network = solver_.network();
        require(network.scribe() != nullptr, "there is no certificate");
        names_.name_all(span_of(names), *network.scribe());
        network.scribe()->name(Variable::of(network.range()), range);
    }

    Value last_source() const { return source_; }
    Cdcl& solver() { return solver_; }

private:
    static Value symmetric(Value value) {
        require(value >= -kMaxValue, "a value is out of range");
        return value;
    }
    // Pairs of a variable and its lower bound; ~v stands for -v.
    std::vector<Atom> atoms_of(const Buffer& bounds) {
        std::vector<Atom> atoms;
        for (Reader pairs(span_of(bounds)); !pairs.at_end();) {
            const Value code = pairs.number();
            const Value bound = symmetric(pairs.number());
            atoms.push_back(code < 0 ? names_.variable(~code).at_most(-bound)
                                     : names_.variable(code).at_least(bound));
        }
        return atoms;
    }

    Cdcl solver_;
    Variables names_{solver_.network()};
    Value source_ = -1;
    bool has_solution_ = false;
};

}  // namespace

void bind_engine(nb::module_& module) {
    module.def("record_layouts", [] {
        nb::dict layouts;
        for (const RecordKind* kind : RecordKind::all()) layouts[kind->name] = kind->layout;
        return layouts;
    });
    nb::class_<Exchange>(module, "Exchange").def(nb::init<Index, Index>());
    const nb::class_<Phases::Snapshot> snapshot(module, "Phases");
    nb::class_<Ledger>(module, "Ledger")
        .def(nb::init<>())
        .def("write",
             [](Ledger& self, const Buffer& numbers) {
                 for (const Value number : span_of(numbers)) self.write(number);
             })
        .def("add_lemma", &Ledger::add_lemma)
        .def("lemma_count", &Ledger::lemma_count)
        .def("take", [](Ledger& self) {
            const std::string bytes = self.take();
            return nb::bytes(bytes.data(), bytes.size());
        });
    nb::class_<Engine>(module, "Engine")
        .def(nb::init<std::uint64_t, bool>())
        .def("last_source", &Engine::last_source)
        .def("load", &Engine::load)
        .def("set_strategy", &Engine::set_strategy)
        .def("assume", &Engine::assume)
        .def("restrict", &Engine::restrict)
        .def("solve", &Engine::solve)
        .def("solution", &Engine::solution)
        .def("exclude_solution", &Engine::exclude_solution)
        .def("root_bounds", &Engine::root_bounds)
        .def("relaxed_bound", &Engine::relaxed_bound)
        .def("relaxation_has_left_root",
             [](Engine& self) {
                 const Relaxation* const relaxation = self.solver().relaxation();
                 return relaxation != nullptr && relaxation->has_left_root();
             })
        .def("statistics", &Engine::statistics)
        .def("start_certificate",
             [](Engine& self, std::shared_ptr<Ledger> ledger) {
                 self.solver().network().start_certificate(std::move(ledger));
             })
        .def("name_variables", &Engine::name_variables)
        .def("state_root",
             [](Engine& self) {
                 if (Scribe* const scribe = self.solver().network().scribe()) scribe->state_root();
             })
        .def("start_proof", [](Engine& self) { self.solver().network().clauses().proof().start(); })
        .def("take_proof",
             [](Engine& self) {
                 const std::string text = self.solver().network().clauses().proof().take();
                 return nb::bytes(text.data(), text.size());
             })
        .def(
            "limit_conflicts",
            [](Engine& self, std::optional<Index> count) { self.solver().limit_conflicts(count); },
            nb::arg().none())
        .def("is_at_limit", [](Engine& self) { return self.solver().is_at_limit(); })
        .def("spend", [](Engine& self, std::size_t work) { self.solver().state().spend(work); })
        .def("join",
             [](Engine& self, std::shared_ptr<Exchange> exchange) {
                 self.solver().join(std::move(exchange));
             })
        .def("solution_phases", [](Engine& self) { return self.solver().phases().solution(); })
        .def("set_solution_phases", &Engine::set_solution_phases)
        .def("most_active", &Engine::most_active)
        .def("core", [](Engine& self) { return self.solver().core(); })
        .def("core_needs_range", [](Engine& self) { return self.solver().core_needs_range(); })
        .def("conflicts", [](Engine& self) { return self.solver().statistics().conflicts; })
        .def("learnt_worth", [](Engine& self) { return self.solver().statistics().learnt_worth; })
        .def("work", [](Engine& self) { return self.solver().state().work(); });
}

}  // namespace kcsat
