// Keeps the learnt clauses few and short, since each one slows propagation.
//
// They fall into three tiers by glue (Oh, SAT 2015). Those of the lowest glue stay for good. After
// taking part in a conflict, a middle one is safe for two reductions and any other for one. Of the
// rest, each reduction deletes the three quarters with the highest glue.
//
// Clauses of the first two tiers are also vivified, once each: assume their literals false one by
// one, and propagate. If "not a, not b" already fails, (a or b or c) shrinks to (a or b) (Luo et
// al., IJCAI 2017).
#include <cmath>

#include "search/cdcl.hpp"

namespace kcsat {

namespace {

// After the nth reduction, the next comes in sqrt(n) times this many conflicts.
constexpr double kReductionInterval = 1000;
constexpr std::uint64_t kVivificationShare = 12;  // one part in so many of the search's work
constexpr std::uint64_t kSimplificationShare = 20;

}  // namespace

void Cdcl::manage_learnts() {
    const double interval = kReductionInterval * std::sqrt(static_cast<double>(++reductions_));
    next_reduction_ = statistics_.conflicts + static_cast<std::uint64_t>(interval);
    backtrack(0);
    if (network_.propagate() != Propagation::Fixpoint) return;
    delete_stale_learnts();
    vivify_learnts((state_.work() - work_at_reduction_) / kVivificationShare);
    if (network_.is_refuted()) return;

    Clauses& clauses = network_.clauses();
    const bool everything =
        state_.root_literal_count() > root_literals_at_simplification_ &&
        state_.work() - work_at_simplification_ > kSimplificationShare * clauses.arena_size();
    clauses.compact(everything);
    state_.retire_thresholds(clauses.variables_in_learnts());
    work_at_reduction_ = state_.work();
    if (everything) {
        work_at_simplification_ = state_.work();
        root_literals_at_simplification_ = state_.root_literal_count();
    }
}

void Cdcl::delete_stale_learnts() {
    Clauses& clauses = network_.clauses();
    std::vector<ClauseRef> stale;
    for (const ClauseRef ref : clauses.learnts()) {
        const Clause clause = clauses[ref];
        if (clause.glue() <= kCoreGlue) continue;
        if (clause.grace() == 0) {
            stale.push_back(ref);
        } else {
            clause.set_grace(clause.grace() - 1);
        }
    }
    const auto worse = [&](ClauseRef one, ClauseRef other) {
        return std::pair(clauses[one].glue(), clauses[one].size()) >
               std::pair(clauses[other].glue(), clauses[other].size());
    };
    std::stable_sort(stale.begin(), stale.end(), worse);
    stale.resize(stale.size() * 3 / 4);
    for (const ClauseRef ref : stale) clauses.mark_deleted(ref);
}

void Cdcl::vivify_learnts(std::uint64_t work) {
    const std::uint64_t limit = state_.work() + work;
    state_.set_phase_saving(false);
    Clauses& clauses = network_.clauses();
    for (std::size_t at = clauses.learnts().size(); at-- > 0 && state_.work() < limit;) {
        const ClauseRef ref = clauses.learnts()[at];
        const Clause clause = clauses[ref];
        if (clause.glue() > kMiddleGlue || clause.is_vivified() || clause.is_deleted()) continue;
        clause.mark_vivified();
        vivify(ref);
        if (network_.is_refuted()) break;
    }
    state_.set_phase_saving(true);
}

void Cdcl::vivify(ClauseRef ref) {
    Clauses& clauses = network_.clauses();
    const std::vector<Lit> literals(clauses[ref].begin(), clauses[ref].end());
    if (std::any_of(literals.begin(), literals.end(), [&](Lit at) { return state_.is_true(at); })) {
        return;
    }
    std::vector<Atom> shorter;  // as a nogood
    conflict_.clear();
    for (const Lit literal : literals) {
        if (state_.is_false(literal)) continue;
        if (state_.is_true(literal)) {
            shorter.push_back(Atom::of(~literal));
            network_.locate(Atom::of(literal), conflict_);
            break;
        }
        decide(Atom::of(~literal));
        const Propagation result = network_.propagate(state_.work() + clauses.arena_size() * 8);
        if (result == Propagation::OutOfWork) {
            backtrack(0);
            return;
        }
        if (result == Propagation::Conflict) {
            network_.explain_failure(conflict_);
            break;
        }
    }
    const std::vector<Atom> decisions = analyser_.decisions(conflict_).atoms;
    backtrack(0);
    if (shorter.size() + decisions.size() >= literals.size()) return;
    shorter.insert(shorter.end(), decisions.begin(), decisions.end());
    const Index glue = std::clamp<Index>(size_of(shorter), 1, clauses[ref].glue());
    clauses.mark_deleted(ref);
    const std::size_t count = clauses.learnts().size();
    if (member_ && shorter.size() <= 2) member_->offer(shorter, glue);
    add_nogood(shorter, glue);
    if (clauses.learnts().size() > count) clauses[clauses.learnts().back()].mark_vivified();
    network_.propagate();
}

}  // namespace kcsat
