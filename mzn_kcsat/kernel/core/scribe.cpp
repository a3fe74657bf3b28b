#include "core/scribe.hpp"

namespace kcsat {

namespace {

// A term is written as 5 times its name plus its form and then, if it is a test, a value.
enum Form : std::uint8_t { kAtLeast, kBelow, kEqual, kUnequal, kPlain, kForms };

// The other tags are those of propagators that explain on demand.
constexpr Index kUntagged = 1;

Atom negation_of(Atom atom) {
    if (!atom.is_bound) return Atom::of(~atom.literal());
    return atom.value <= -kMaxValue ? Atom::of(kFalse)
                                    : Atom::at_most(atom.integer(), atom.value - 1);
}

// The checker's domains know by themselves what x = v says about x. But a learnt clause may have
// it imply something false about x, such as x = w.
bool follows_from_value(const State& state, Lit cause, Atom concluded) {
    if (cause.negated() || state.role(cause.variable()) != Role::Equality) return false;
    const Meaning& about = state.meaning(cause.variable());
    if (concluded.is_bound) {
        const IntVar x = concluded.integer();
        const Value value = x == about.x ? about.value : -about.value;
        return x.variable() == about.x.variable() && value >= concluded.value;
    }
    const Lit other = concluded.literal();
    return other.negated() && other != ~cause && state.role(other.variable()) == Role::Equality &&
           state.meaning(other.variable()).x.variable() == about.x.variable();
}

Value name_in(const std::vector<std::optional<Value>>& names, Index variable) {
    const std::optional<Value> name = variable < names.size() ? names[variable] : std::nullopt;
    if (!name) throw std::logic_error("a variable has no name in the certificate");
    return *name;
}

}  // namespace

void Scribe::name(Variable variable, Value name) {
    auto& names = variable.is_integer ? integer_names_ : boolean_names_;
    const Index number = variable.code / 2;
    if (number >= names.size()) names.resize(number + 1);
    if (!names[number]) names[number] = variable.code % 2 == 0 ? name : ~name;
}

void Scribe::name_test(Lit literal, Value name, Value value) {
    this->name(Variable::of(literal), name);
    tested_values_.resize(state_.boolean_count());
    tested_values_[literal.variable()] = value;
}

Atom Scribe::meaning_of(Lit literal) const {
    const bool is_bound = state_.role(literal.variable()) == Role::Threshold;
    return is_bound ? state_.bound_of(literal) : Atom::of(literal);
}

std::uint64_t Scribe::key_of(Atom atom) const {
    const std::uint64_t code = std::uint64_t{atom.code} * 2 + (atom.is_bound ? 1 : 0);
    return Random((code << 30U) + static_cast<std::uint64_t>(atom.value) * 0x2545f4914f6cdd1dULL)
        .next();
}

template <class Literals>
std::uint64_t Scribe::key_of_clause(const Literals& clause) const {
    std::uint64_t key = 0;
    for (const Lit literal : clause) key += key_of(meaning_of(literal));
    return key;
}

void Scribe::write_term(Variable variable) {
    if (!variable.is_integer) return write_atom(Atom::of(variable.literal()));
    ledger_->write(kForms * name_in(integer_names_, variable.integer().variable()) + kPlain);
}

void Scribe::write_atom(Atom atom) {
    const auto write = [&](Value name, Form form, Value value) {
        ledger_->write(kForms * name + form);
        ledger_->write(value);
    };
    if (!atom.is_bound) atom = meaning_of(atom.literal());
    const bool is_negated = atom.code % 2 != 0;
    if (atom.is_bound) {
        const Value name = name_in(integer_names_, atom.integer().variable());
        if (!is_negated) return write(name, kAtLeast, atom.value);
        return write(name, kBelow, 1 - std::max(atom.value, 1 - kMaxValue));
    }
    const Index boolean = atom.literal().variable();
    if (state_.role(boolean) == Role::Equality) {
        const Meaning& about = state_.meaning(boolean);
        return write(name_in(integer_names_, about.x.variable()), is_negated ? kUnequal : kEqual,
                     about.x.negated() ? -about.value : about.value);
    }
    const Value name = name_in(boolean_names_, boolean);
    if (const auto value =
            boolean < tested_values_.size() ? tested_values_[boolean] : std::nullopt) {
        return write(name, is_negated ? kUnequal : kEqual, *value);
    }
    if (is_negated != (name < 0)) return write(std::max(name, ~name), kBelow, 1);
    ledger_->write(kForms * std::max(name, ~name) + kPlain);
}

void Scribe::write_hints() {
    for (const Hint& hint : hints_) {
        if (hint.lemma != 0) {
            ledger_->refer_to(hint.lemma);
        } else {
            ledger_->write(-Value{hint.tag});
            write_atom(hint.atom);
        }
    }
}

Lemma Scribe::state_clause(const std::vector<Atom>& atoms, bool has_hints) {
    ledger_->begin(StepKind::Clause);
    ledger_->write(size_of(atoms));
    for (const Atom atom : atoms) write_atom(atom);
    if (has_hints) write_hints();
    ledger_->write(0);
    return ledger_->add_lemma();
}

// The clause in `atoms_` implied an atom. At the root, where it has had its only use, it is not
// stated.
void Scribe::add_clause_hint(Atom concluded) {
    std::uint64_t key = 0;
    for (const Atom atom : atoms_) key += key_of(atom);
    auto found = clauses_.find(key);
    if (found == clauses_.end() && state_.level() > 0) {
        found = clauses_.emplace(key, Stored{state_clause(atoms_, false), 1}).first;
    }
    hints_.push_back({found == clauses_.end() ? 0 : found->second.lemma, kUntagged, concluded});
}

void Scribe::add_hint(Reason reason, Atom concluded) {
    using Kind = Reason::Kind;
    if (reason.kind == Kind::Clause) {
        atoms_.clear();
        for (const Lit literal : network_.clauses()[reason.index]) {
            atoms_.push_back(meaning_of(literal));
        }
        add_clause_hint(concluded);
    } else if (reason.kind == Kind::Literal) {
        const Lit cause{reason.index};
        if (follows_from_value(state_, cause, concluded)) return;
        atoms_.assign({concluded, meaning_of(~cause)});
        add_clause_hint(concluded);
    } else if (reason.kind == Kind::Lazy) {
        const Lemma row = network_.propagator(reason.index).state_reason(reason.detail);
        hints_.push_back({row, kUntagged + 1 + reason.index, concluded});
    } else if (reason.kind == Kind::Stored ||
               (reason.kind == Kind::Decision && state_.level() == 0)) {
        hints_.push_back({0, kUntagged, concluded});
    }
}

void Scribe::add_failure_hint() {
    const Failure& failure = state_.failure();
    const Atom opposing = failure.opposing;
    if (failure.reason.kind == Reason::Kind::Decision) return;
    add_hint(failure.reason,
             opposing.is_bound ? negation_of(opposing) : meaning_of(~opposing.literal()));
}

void Scribe::state_root(bool has_failed) {
    if (state_.level() > 0) return;
    hints_.clear();
    for (; root_stated_ < state_.trail_size(); ++root_stated_) {
        const Event& event = state_.event(root_stated_);
        const Value bound = event.is_bound() ? state_.changes()[event.change].after : 0;
        add_hint(event.reason, {bound, event.code, event.is_bound()});
    }
    if (has_failed) add_failure_hint();
    if (!hints_.empty()) {
        ledger_->begin(StepKind::Facts);
        write_hints();
        ledger_->write(0);
    }
}

void Scribe::trace(const std::vector<Premise>& events) {
    hints_.clear();
    for (const Premise premise : events) {
        const Event& event = state_.event(premise.position);
        Atom concluded{premise.value, event.code, event.is_bound()};
        // A binary clause is known by its literal, which may say more than the conflict needs.
        if (event.is_bound() && event.reason.kind == Reason::Kind::Literal) {
            concluded.value = state_.changes()[event.change].after;
        }
        add_hint(event.reason, concluded);
    }
    if (std::exchange(has_failure_, false)) add_failure_hint();
}

void Scribe::remember(std::uint64_t key, Lemma lemma) {
    const auto [stored, is_new] = clauses_.try_emplace(key, Stored{lemma, 0});
    ++stored->second.copies;
    if (!is_new) ledger_->drop(lemma);
}

void Scribe::learn(const std::vector<Lit>& clause) {
    atoms_.clear();
    for (const Lit literal : clause) atoms_.push_back(Atom::of(literal));
    const Lemma lemma = state_clause(atoms_, true);
    if (clause.size() > 1) return remember(key_of_clause(clause), lemma);
    ledger_->drop(lemma);
}

// Whoever asked may draw conclusions from the last core, so the checker propagates it.
void Scribe::state_core(const std::vector<Atom>& nogood, Atom denied) {
    if (!keeps_cores_) return;
    atoms_.assign({negation_of(denied)});
    for (const Atom atom : nogood) atoms_.push_back(negation_of(atom));
    ledger_->drop(std::exchange(core_, state_clause(atoms_, true)));
    ledger_->watch(core_);
}

void Scribe::forget(Clause clause) {
    const auto found = clauses_.find(key_of_clause(clause));
    if (found == clauses_.end() || --found->second.copies > 0) return;
    ledger_->drop(found->second.lemma);
    clauses_.erase(found);
}

void Scribe::shorten(Clause clause) {
    const auto is_false = [&](Lit literal) { return state_.is_false(literal); };
    if (std::none_of(clause.begin(), clause.end(), is_false)) return;
    const auto found = clauses_.find(key_of_clause(clause));
    if (found == clauses_.end()) return;
    std::vector<Lit> shorter;
    std::remove_copy_if(clause.begin(), clause.end(), std::back_inserter(shorter), is_false);
    if (found->second.copies > 1) {
        // The other copies still need the longer lemma.
        atoms_.clear();
        for (const Lit literal : shorter) atoms_.push_back(Atom::of(literal));
        hints_.assign({Hint{found->second.lemma, kUntagged, {}}});
        --found->second.copies;
        return remember(key_of_clause(shorter), state_clause(atoms_, true));
    }
    const Lemma lemma = found->second.lemma;
    clauses_.erase(found);
    remember(key_of_clause(shorter), lemma);
}

}  // namespace kcsat
