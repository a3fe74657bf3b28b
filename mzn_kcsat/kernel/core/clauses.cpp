#include "core/clauses.hpp"

#include <new>

#include "core/scribe.hpp"

namespace kcsat {

void Clauses::watch(Lit first, Lit second, ClauseRef ref) {
    watches_[first.code].push_back({second, ref});
    watches_[second.code].push_back({first, ref});
}

Reason Clauses::attach(const std::vector<Lit>& literals, Index glue) {
    watches_.resize(std::size_t{2} * state_.boolean_count());
    if (glue == 0) ++permanent_count_;
    if (literals.size() == 2) {
        watch(literals[0], literals[1], kBinary);
        return Reason::implied_by(~literals[1]);
    }
    if (arena_.size() + literals.size() + Clause::kHeader >= kBinary) throw std::bad_alloc();
    const ClauseRef ref = size_of(arena_);
    arena_.insert(arena_.end(), {Lit{size_of(literals)}, Lit{glue > 0 ? Clause::kLearnt : 0},
                                 Lit{Clause::kWatched}});
    arena_.insert(arena_.end(), literals.begin(), literals.end());
    if (glue > 0) {
        (*this)[ref].set_glue(glue);
        (*this)[ref].set_grace(1);
        learnts_.push_back(ref);
    }
    watch(literals[0], literals[1], ref);
    return {Reason::Kind::Clause, ref, 0};
}

// Every watch on the falsified literal either stays or moves to another literal. Those that stay
// are packed towards the front of the list, in their order, so one pass does it.
[[gnu::flatten]] bool Clauses::propagate(Lit literal) {
    const Lit falsified = ~literal;
    if (falsified.code >= watches_.size()) return true;
    std::vector<Watch>& watches = watches_[falsified.code];
    // Locals stay in registers, whereas members are read again after every store.
    Pass pass{falsified, Truth(state_), arena_.data(), 2 + watches.size() / 2};
    Watch* kept = watches.data();
    const Watch* at = kept;
    const Watch* const end = kept + watches.size();
    Visit result = Visit::Stayed;
    while (at != end) {
        Watch& entry = *kept++ = *at++;
        // A true blocker satisfies the clause, which need not even be read.
        if (pass.truth.is_true(entry.blocker)) continue;
        result = visit(entry, pass);
        if (result == Visit::Conflict) break;
        if (result == Visit::Moved) --kept;
    }
    // After a conflict, the watches that were not visited all stay.
    if (kept != at)
        watches.resize(static_cast<std::size_t>(std::copy(at, end, kept) - watches.data()));
    state_.spend(pass.work);
    return result != Visit::Conflict;
}

// One of a clause's two watched literals is now false. Tries the cheapest remedies first.
inline Clauses::Visit Clauses::visit(Watch& entry, Pass& pass) {
    // In a binary clause, the blocker is all that is left.
    if (entry.ref == kBinary) return imply(entry.blocker, Reason::implied_by(~pass.falsified));

    // The other watched literal may satisfy the clause. In any case it is the next blocker. Which
    // of the two it is cannot be predicted, so it is computed without a branch.
    pass.work += 2;
    const Clause clause(pass.arena + entry.ref);
    const Lit partner{clause[0].code ^ clause[1].code ^ pass.falsified.code};
    entry.blocker = partner;
    if (pass.truth.is_true(partner)) return Visit::Stayed;

    // The partner goes first, where a reason has the literal that it implies.
    clause[0] = partner;
    if (Lit* const replacement = find_replacement(clause, pass.truth)) {
        clause[1] = std::exchange(*replacement, pass.falsified);
        watches_[clause[1].code].push_back(entry);
        return Visit::Moved;
    }

    // Every literal but the partner is false: the clause is unit, or in conflict.
    clause[1] = pass.falsified;
    pass.work += clause.size() / 4;
    return imply(partner, {Reason::Kind::Clause, entry.ref, 0});
}

inline Clauses::Visit Clauses::imply(Lit literal, Reason reason) {
    return state_.assign(literal, reason) ? Visit::Stayed : Visit::Conflict;
}

// An unwatched literal that is not false, or null. The search goes once round the unwatched
// literals, from where the last one succeeded.
inline Lit* Clauses::find_replacement(Clause clause, Truth truth) {
    const auto first_not_false = [&](Index from, Index to) -> Lit* {
        for (Index at = from; at < to; ++at) {
            if (truth.is_false(clause[at])) continue;
            clause.cursor() = at;
            return &clause[at];
        }
        return nullptr;
    };
    const Index start = clause.cursor();
    Lit* const found = first_not_false(start, clause.size());
    return found != nullptr ? found : first_not_false(Clause::kWatched, start);
}

// Removes the watches of the clauses from `start` on, which are about to move in the arena. With
// `everything`, the binary clauses that are satisfied go too.
void Clauses::unwatch_from(ClauseRef start, bool everything) {
    std::vector<bool> affected(watches_.size(), everything);
    for (ClauseRef ref = start; ref < arena_.size(); ref += Clause::kHeader + (*this)[ref].size()) {
        affected[(*this)[ref][0].code] = affected[(*this)[ref][1].code] = true;
    }
    for (Index code = 0; code < watches_.size(); ++code) {
        if (!affected[code]) continue;
        std::vector<Watch>& list = watches_[code];
        const bool assigned = state_.is_assigned(Lit{code});
        const auto is_stale = [&](const Watch& entry) {
            if (entry.ref != kBinary) return entry.ref >= start;
            return everything && (assigned || state_.is_assigned(entry.blocker));
        };
        state_.spend(list.size() / 4);
        list.erase(std::remove_if(list.begin(), list.end(), is_stale), list.end());
        if (assigned) list.shrink_to_fit();
    }
}

void Clauses::log_strengthening(Clause clause) {
    std::vector<Lit> shorter;
    for (const Lit literal : clause) {
        if (!state_.is_false(literal)) shorter.push_back(literal);
    }
    if (shorter.size() == clause.size()) return;
    proof_.add(shorter);
    proof_.remove(clause);
}

void Clauses::compact(bool everything) {
    if (!everything && learnts_.empty()) return;
    const ClauseRef start = everything ? 0 : learnts_.front();
    unwatch_from(start, everything);
    proof_.add_root_facts(state_);
    learnts_.clear();
    ClauseRef target = start;
    for (ClauseRef ref = start; ref < arena_.size();) {
        const Clause clause = (*this)[ref];
        ref += Clause::kHeader + clause.size();
        if (clause.is_deleted() || std::any_of(clause.begin(), clause.end(), [&](Lit literal) {
                return state_.is_true(literal);
            })) {
            proof_.remove(clause);
            if (scribe_ != nullptr) scribe_->forget(clause);
            continue;
        }
        if (scribe_ != nullptr) scribe_->shorten(clause);
        if (proof_.is_on()) log_strengthening(clause);
        const Lit* const end = std::remove_if(
            clause.begin(), clause.end(), [&](Lit literal) { return state_.is_false(literal); });
        const auto size = static_cast<Index>(end - clause.begin());
        if (size == 2) {
            watch(clause[0], clause[1], kBinary);
            continue;
        }
        const Clause moved = (*this)[target];
        if (moved.words_ != clause.words_) {
            std::copy(clause.words_, clause.begin() + size, moved.words_);
        }
        moved.words_[0].code = size;
        moved.cursor() = Clause::kWatched;
        watch(moved[0], moved[1], target);
        if (moved.is_learnt()) learnts_.push_back(target);
        target += Clause::kHeader + size;
    }
    state_.spend((arena_.size() - start) / 2);
    arena_.resize(target);
}

std::vector<bool> Clauses::variables_in_learnts() {
    std::vector<bool> mentioned(state_.boolean_count());
    for (const ClauseRef ref : learnts_) {
        for (const Lit literal : (*this)[ref]) mentioned[literal.variable()] = true;
    }
    for (Index code = 0; code < watches_.size(); ++code) {
        if (!watches_[code].empty()) mentioned[Lit{code}.variable()] = true;
    }
    return mentioned;
}

}  // namespace kcsat
