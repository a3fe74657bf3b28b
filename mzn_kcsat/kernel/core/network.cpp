#include "core/network.hpp"

#include "core/creeping.hpp"
#include "core/scribe.hpp"

namespace kcsat {

namespace {

// Bound changes in one round of propagation before a cycle is first looked for.
constexpr std::size_t kFirstCycleSearch = 256;
constexpr std::size_t kEffortOfPropagator = 10;
constexpr std::size_t kRootEventsKept = 1U << 20U;

}  // namespace

bool Propagator::wake(Network& network, Index /*tag*/, std::uint64_t /*gain*/) {
    network.schedule(*this);
    return true;
}

Network::Network(bool audited) : auditor_(audited ? std::make_unique<Auditor>(state_) : nullptr) {}

Network::~Network() = default;

void Network::start_certificate(std::shared_ptr<Ledger> ledger) {
    scribe_ = std::make_unique<Scribe>(*this, std::move(ledger));
    clauses_.set_scribe(scribe_.get());
}

void Network::add_clause(std::vector<Lit> literals, Index glue) {
    report_effort(literals.size());
    std::sort(literals.begin(), literals.end());
    std::size_t kept = 0;
    for (const Lit literal : literals) {
        if (state_.is_true(literal) || (kept > 0 && literals[kept - 1] == ~literal)) return;
        if (state_.is_false(literal) || (kept > 0 && literals[kept - 1] == literal)) continue;
        literals[kept++] = literal;
    }
    const bool is_derived = glue > 0 || kept < literals.size();
    literals.resize(kept);
    if (is_derived) clauses_.proof().add(literals);
    if (scribe_ && glue > 0) scribe_->learn(literals);
    if (kept == 0) {
        refuted_ = true;
    } else if (kept == 1) {
        state_.assign_unassigned(literals[0], Reason::decision());
    } else {
        clauses_.attach(literals, glue);
    }
}

void Network::add_propagator(std::unique_ptr<Propagator> propagator) {
    report_effort(kEffortOfPropagator);
    propagator->id_ = size_of(propagators_);
    propagator->subscribe(*this);
    schedule(*propagator);
    propagators_.push_back(std::move(propagator));
}

void Network::watch(IntVar x, Propagator& propagator, Index tag, Lit control) {
    if (state_.is_open(x) || state_.is_open(-x)) propagator.needs_range_ = true;
    mention(Atom::at_least(x, 0), propagator);
    if (state_.is_fixed(x)) return;
    bound_watchers_.resize(std::size_t{2} * state_.integer_count());
    bound_watchers_[x.code].push_back({&propagator, tag, control});
}

void Network::watch_bounds(IntVar x, Propagator& propagator) {
    watch(x, propagator);
    watch(-x, propagator);
}

void Network::watch(Lit literal, Propagator& propagator, Index tag, Lit control) {
    mention(Atom::of(literal), propagator);
    if (state_.is_assigned(literal)) return;
    literal_watchers_.resize(std::size_t{2} * state_.boolean_count());
    literal_watchers_[literal.code].push_back({&propagator, tag, control});
}

bool Network::notify(const std::vector<Watcher>& watchers, std::uint64_t gain) {
    state_.spend(2 * watchers.size());
    for (const Watcher& watcher : watchers) {
        if (state_.is_false(watcher.control) || is_asleep(*watcher.propagator)) continue;
        const Index first_new = state_.trail_size();
        const bool consistent = watcher.propagator->wake(*this, watcher.tag, gain);
        if (auditor_) auditor_->verify(*watcher.propagator, first_new, consistent);
        if (!consistent) return false;
    }
    return true;
}

bool Network::follow_literal(Lit literal) {
    if (state_.role(literal.variable()) == Role::Equality &&
        !state_.follow_value_literal(literal)) {
        return false;
    }
    return literal.code >= literal_watchers_.size() || notify(literal_watchers_[literal.code], 1);
}

bool Network::follow_change(BoundChange change) {
    state_.spend(4);
    if (!state_.follow_bound(change)) return false;
    const std::uint64_t gain =
        static_cast<std::uint64_t>(change.after) - static_cast<std::uint64_t>(change.before);
    if (change.x.code < bound_watchers_.size() && !notify(bound_watchers_[change.x.code], gain)) {
        return false;
    }
    const std::size_t count = ++changes_in_round_;
    const bool has_doubled = (count & (count - 1)) == 0;
    if (count < kFirstCycleSearch || !has_doubled || scribe_) return true;
    const Shortcut shortcut = cut_creeping_short(state_, propagators_, count / 2);
    if (shortcut == Shortcut::Jump) changes_in_round_ = 0;
    return shortcut != Shortcut::Conflict;
}

Propagator* Network::next_scheduled() {
    for (Queue& queue : queues_) {
        if (queue.waiting.empty()) continue;
        Propagator* const next = queue.waiting[queue.head++];
        if (queue.head == queue.waiting.size()) {
            queue.waiting.clear();
            queue.head = 0;
        }
        next->queued_ = false;
        return next;
    }
    return nullptr;
}

bool Network::run(Propagator& propagator) {
    if (is_asleep(propagator)) return true;
    state_.spend(4);
    ++propagations_;
    const Index first_new = state_.trail_size();
    const bool consistent = propagator.propagate(state_);
    if (auditor_) auditor_->verify(propagator, first_new, consistent);
    return consistent;
}

Propagation Network::propagate(std::uint64_t work_limit) {
    std::vector<Lit>& literals = state_.literal_queue();
    bool consistent = !refuted_;
    while (consistent) {
        if (clause_head_ < literals.size()) {
            ++propagations_;
            consistent = clauses_.propagate(literals[clause_head_++]);
        } else if (literal_head_ < literals.size()) {
            consistent = follow_literal(literals[literal_head_++]);
        } else if (state_.work() > work_limit) {
            return Propagation::OutOfWork;
        } else if (change_head_ < state_.changes().size()) {
            consistent = follow_change(state_.changes()[change_head_++]);
        } else if (state_.level() == 0 && state_.trail_size() > kRootEventsKept) {
            forget_root_events();
            change_head_ = 0;
        } else if (Propagator* const next = next_scheduled()) {
            consistent = run(*next);
        } else {
            if (state_.level() == 0) forget_root_events();
            clear_queues();
            return Propagation::Fixpoint;
        }
    }
    if (scribe_) scribe_->state_root(!refuted_);
    if (state_.level() == 0) refuted_ = true;
    return Propagation::Conflict;
}

void Network::forget_root_events() {
    if (scribe_) {
        scribe_->state_root();
        scribe_->note_forgotten_root();
    }
    state_.forget_root_events();
}

void Network::clear_queues() {
    while (next_scheduled() != nullptr) {
    }
    state_.literal_queue().clear();
    clause_head_ = literal_head_ = changes_in_round_ = 0;
    change_head_ = state_.changes().size();
}

IntVar Network::new_integer(const std::vector<Range>& domain, bool open_below, bool open_above) {
    if ((open_below || open_above) && range_ == kTrue) range_ = state_.new_boolean();
    return state_.new_integer(domain, open_below, open_above);
}

bool Network::apply_range() {
    for (Index code = 0; code < 2 * state_.integer_count(); ++code) {
        if (state_.is_open({code}) &&
            !state_.raise({code}, 1 - kMaxValue, Reason::implied_by(range_))) {
            return false;
        }
    }
    for (const auto& propagator : propagators_) {
        if (propagator->needs_range_) schedule(*propagator);
    }
    return true;
}

void Network::locate(Lit literal, std::vector<Premise>& premises) const {
    const Index position = state_.position_of(literal);
    if (position == 0) return;
    const bool is_threshold = state_.role(literal.variable()) == Role::Threshold;
    premises.push_back({position, is_threshold ? state_.bound_of(literal).value : 0});
}

void Network::locate(Atom atom, std::vector<Premise>& premises) const {
    if (!atom.is_bound) {
        locate(atom.literal(), premises);
    } else if (const Index position = state_.position_of(atom.integer(), atom.value)) {
        premises.push_back({position, atom.value});
    }
}

void Network::explain(Premise conclusion, std::vector<Premise>& premises) {
    const Event& event = state_.event(conclusion.position);
    const Value needed =
        event.is_bound() ? state_.weakest_equivalent({event.code}, conclusion.value) : 0;
    explain(event.reason, conclusion.position, needed, premises);
}

void Network::explain_failure(std::vector<Premise>& premises) {
    const Failure& failure = state_.failure();
    if (scribe_) scribe_->note_failure();
    scratch_.clear();
    Explanation(state_, scratch_).atom(failure.opposing);
    for (const Atom atom : scratch_) locate(atom, premises);
    explain(failure.reason, state_.trail_size(), failure.needed, premises);
}

[[gnu::flatten]] void Network::explain(Reason reason, Index position, Wide needed,
                                       std::vector<Premise>& premises) {
    using Kind = Reason::Kind;
    if (reason.kind == Kind::Clause) {
        const Clause clause = clauses_[reason.index];
        state_.spend(clause.size());
        for (Index at = 1; at < clause.size(); ++at) locate(~clause[at], premises);
        return;
    }
    if (reason.kind == Kind::Literal) {
        locate(Lit{reason.index}, premises);
        return;
    }
    scratch_.clear();
    Explanation why(state_, scratch_);
    const IntVar x{reason.index};
    if (reason.kind == Kind::Lazy) {
        propagators_[reason.index]->explain(state_, {reason.detail, position, needed}, why);
    } else if (reason.kind == Kind::Stored) {
        const auto first = state_.stored_premises().begin() + reason.index;
        scratch_.assign(first, first + reason.detail);
    } else if (reason.kind != Kind::Decision) {
        const std::vector<Point>& points = state_.value_literals(x);
        const Value value = points[reason.detail].value;
        why.at_least(x, reason.kind == Kind::Passed ? Wide{value} + 1 : value);
        if (reason.kind == Kind::Fixed) why.at_most(x, value);
        if (reason.kind == Kind::Skipped) {
            for (Index at = reason.detail; at < points.size() && points[at].value < needed; ++at) {
                why.literal(~points[at].literal);
            }
        }
    }
    state_.spend(4 + 3 * scratch_.size());
    for (const Atom atom : scratch_) locate(atom, premises);
}

bool Network::explains_cheaply(const Reason& reason) const {
    return reason.kind != Reason::Kind::Lazy ||
           propagators_[reason.index]->explains_cheaply(reason.detail);
}

}  // namespace kcsat
