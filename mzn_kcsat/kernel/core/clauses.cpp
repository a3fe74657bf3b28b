#include "core/clauses.hpp"

#include <new>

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
    arena_.insert(arena_.end(),
                  {Lit{size_of(literals)}, Lit{glue > 0 ? Clause::kLearnt : 0}, Lit{2}});
    arena_.insert(arena_.end(), literals.begin(), literals.end());
    if (glue > 0) {
        (*this)[ref].set_glue(glue);
        (*this)[ref].set_grace(1);
        learnts_.push_back(ref);
    }
    watch(literals[0], literals[1], ref);
    return {Reason::Kind::Clause, ref, 0};
}

[[gnu::flatten]] bool Clauses::propagate(Lit literal) {
    const Lit falsified = ~literal;
    if (falsified.code >= watches_.size()) return true;
    std::vector<Watch>& list = watches_[falsified.code];
    const std::int8_t* const truth = state_.truth_table();
    Watch* kept = list.data();
    const Watch* next = kept;
    const Watch* const end = next + list.size();
    std::size_t work = 2 + list.size() / 2;
    bool consistent = true;
    while (next != end) {
        const Watch current = *kept++ = *next++;
        if (truth[current.blocker.code] > 0) continue;
        if (current.ref == kBinary) {
            if (state_.assign(current.blocker, Reason::implied_by(literal))) continue;
            consistent = false;
            break;
        }
        work += 2;
        const Clause clause = (*this)[current.ref];
        const Lit other{clause[0].code ^ clause[1].code ^ falsified.code};
        kept[-1].blocker = other;
        if (truth[other.code] > 0) continue;

        Lit* const middle = clause.begin() + clause.cursor();
        Lit* const last = clause.end();
        Lit* candidate = middle;
        while (candidate != last && truth[candidate->code] < 0) ++candidate;
        if (candidate == last) {
            candidate = clause.begin() + 2;
            while (candidate != middle && truth[candidate->code] < 0) ++candidate;
            if (candidate == middle) candidate = nullptr;
        }
        clause[0] = other;
        if (candidate != nullptr) {
            clause.cursor() = static_cast<Index>(candidate - clause.begin());
            clause[1] = *candidate;
            *candidate = falsified;
            watches_[clause[1].code].push_back({other, current.ref});
            --kept;
            continue;
        }
        clause[1] = falsified;
        work += clause.size() / 4;
        if (!state_.assign(other, {Reason::Kind::Clause, current.ref, 0})) {
            consistent = false;
            break;
        }
    }
    while (next != end) *kept++ = *next++;
    list.resize(static_cast<std::size_t>(kept - list.data()));
    state_.spend(work);
    return consistent;
}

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
            continue;
        }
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
        moved.cursor() = 2;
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
