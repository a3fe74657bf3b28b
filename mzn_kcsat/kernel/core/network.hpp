// The constraint network: clauses and propagators, run until none can infer more (a fixpoint).
//
// Cheap work comes first: unit propagation, then waking the propagators that watch a changed
// literal or bound, and only then the queued propagators, by priority (Schulte and Stuckey,
// "Efficient constraint propagation engines", 2008). For conflict analysis the network also turns
// the reason of any event into premises, whether a clause or a propagator gave it.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <vector>

#include "core/audit.hpp"
#include "core/clauses.hpp"
#include "core/propagator.hpp"

namespace kcsat {

class Ledger;
class Scribe;

enum class Propagation : std::uint8_t { Fixpoint, Conflict, OutOfWork };

// A true atom, named by the trail position of the event that made it true. For a bound, `value` is
// how much of it is needed: the premise x >= 4 may point to the event that raised x from 2 to 7.
struct Premise {
    Index position;
    Value value;
};

class Network {
public:
    explicit Network(bool audited);
    ~Network();

    // From now on its reasoning goes into a certificate. Call it before anything is posted.
    void start_certificate(std::shared_ptr<Ledger> ledger);
    // Null without a certificate.
    Scribe* scribe() const { return scribe_.get(); }

    State& state() { return state_; }
    const State& state() const { return state_; }
    Clauses& clauses() { return clauses_; }

    // Constraints are added at the root. A clause with a glue above 0 is learnt, and may be
    // deleted.
    void add_clause(std::vector<Lit> literals, Index glue = 0);
    template <class Kind, class... Arguments>
    void post(Arguments&&... arguments) {
        add_propagator(std::make_unique<Kind>(std::forward<Arguments>(arguments)...));
    }
    void add_propagator(std::unique_ptr<Propagator> propagator);
    // Posting a large constraint takes seconds, so it reports its effort as it goes. Now and then
    // that calls the check-in, which may throw to give up. The network is of no use after that.
    void set_check_in(std::function<void()> check_in) { check_in_ = std::move(check_in); }
    void report_effort(std::size_t effort) {
        unreported_effort_ += effort;
        if (!check_in_ || unreported_effort_ < kEffortBetweenCheckIns) return;
        unreported_effort_ = 0;
        check_in_();
    }
    void mark_refuted() { refuted_ = true; }
    bool is_refuted() const { return refuted_; }

    // Wakes a propagator when the lower bound of x rises, unless `control` is false.
    void watch(IntVar x, Propagator& propagator, Index tag = 0, Lit control = kTrue);
    void watch_bounds(IntVar x, Propagator& propagator);
    // Wakes a propagator when `literal` becomes true, unless `control` is false.
    void watch(Lit literal, Propagator& propagator, Index tag = 0, Lit control = kTrue);
    // Tells the checking mode of a propagator's variable, as watching it does.
    void mention(Atom about, const Propagator& propagator) {
        if (auditor_) auditor_->add_to_scope(propagator, about);
    }
    void schedule(Propagator& propagator) {
        if (propagator.queued_) return;
        propagator.queued_ = true;
        queues_[static_cast<std::size_t>(propagator.priority_)].waiting.push_back(&propagator);
    }

    // Can be resumed after it runs out of work.
    Propagation propagate(std::uint64_t work_limit = std::numeric_limits<std::uint64_t>::max());
    template <class Callback>
    void backtrack(Index level, Callback on_unassigned) {
        if (level >= state_.level()) return;
        state_.backtrack(level, on_unassigned);
        clear_queues();
    }

    // The literal "every unbounded integer fits in 64 bits"; kTrue if there are none. Search
    // assumes it, and propagators on those integers sleep until then. So a refutation that does not
    // use it holds for all integers.
    Lit range() const { return range_; }
    IntVar new_integer(const std::vector<Range>& domain, bool open_below, bool open_above);
    // Sets the 64-bit bounds, once `range()` has been decided.
    bool apply_range();

    // Append the premises, other than root facts, of an event or of the last conflict.
    void explain(Premise conclusion, std::vector<Premise>& premises);
    void explain_failure(std::vector<Premise>& premises);
    // Appends a true atom as a premise, unless it holds at the root.
    void locate(Atom atom, std::vector<Premise>& premises) const;
    bool explains_cheaply(const Reason& reason) const;

    Propagator& propagator(Index number) { return *propagators_[number]; }
    std::size_t propagator_count() const { return propagators_.size(); }
    std::uint64_t propagations() const { return propagations_; }
    std::uint64_t audited_explanations() const { return auditor_ ? auditor_->count() : 0; }

private:
    static constexpr std::size_t kEffortBetweenCheckIns = 200'000;

    struct Watcher {
        Propagator* propagator;
        Index tag;
        Lit control;
    };
    struct Queue {
        std::vector<Propagator*> waiting;
        std::size_t head = 0;
    };

    bool notify(const std::vector<Watcher>& watchers, std::uint64_t gain);
    bool follow_literal(Lit literal);
    bool follow_change(BoundChange change);
    Propagator* next_scheduled();
    bool run(Propagator& propagator);
    bool is_asleep(const Propagator& propagator) const {
        return !state_.is_true(range_) && propagator.needs_range_;
    }
    void clear_queues();
    void forget_root_events();
    void explain(Reason reason, Index position, Wide needed, std::vector<Premise>& premises);
    void locate(Lit literal, std::vector<Premise>& premises) const;

    State state_;
    Clauses clauses_{state_};
    std::vector<std::unique_ptr<Propagator>> propagators_;
    std::vector<std::vector<Watcher>> bound_watchers_;
    std::vector<std::vector<Watcher>> literal_watchers_;
    std::array<Queue, 3> queues_;
    std::size_t clause_head_ = 0;
    std::size_t literal_head_ = 0;
    std::size_t change_head_ = 0;
    std::size_t changes_in_round_ = 0;
    std::vector<Atom> scratch_;
    std::unique_ptr<Auditor> auditor_;
    std::unique_ptr<Scribe> scribe_;
    std::function<void()> check_in_;
    std::size_t unreported_effort_ = 0;
    std::uint64_t propagations_ = 0;
    Lit range_ = kTrue;
    bool refuted_ = false;
};

}  // namespace kcsat
