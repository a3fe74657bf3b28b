// Bounded variable elimination (Eén and Biere, SAT 2005).
//
// The clauses on a variable, the pivot, can be replaced by all their resolvents on it: (x or a) and
// (not x or b) become (a or b). We do so only if that adds no more clauses than it removes. The
// result is satisfiable exactly if the original is, and some removed clauses are kept aside so that
// a solution can be given a value for the pivot afterwards.
#include <algorithm>

#include "cnf/simplifier.hpp"

namespace kcsat::cnf {

namespace {

constexpr std::size_t kLongestResolvent = 20;
constexpr std::uint64_t kMostPairs = 10'000;

}  // namespace

// Returns whether it eliminated anything.
bool Simplifier::eliminate_round() {
    std::vector<std::pair<std::uint64_t, Code>> candidates;
    work_ += is_touched_.size() / 4;
    for (Code code = 2; code < counts_.size(); code += 2) {
        if (!is_touched_[code / 2]) continue;
        candidates.emplace_back(std::uint64_t{counts_[code]} * counts_[code + 1], code);
    }
    std::sort(candidates.begin(), candidates.end());
    bool has_eliminated = false;
    for (const auto& candidate : candidates) {
        if (!can_go_on()) break;
        if (try_eliminating(candidate.second)) {
            has_eliminated = true;
            subsume_queued();
        }
        is_touched_[candidate.second / 2] = false;
    }
    return has_eliminated;
}

bool Simplifier::try_eliminating(Code pivot) {
    if (counts_[pivot] > counts_[pivot ^ 1]) pivot ^= 1;
    if (counts_[pivot ^ 1] == 0) return false;
    if (std::uint64_t{counts_[pivot]} * counts_[pivot ^ 1] > kMostPairs) return false;
    const bool has_gate = mark_conjunction(pivot) || mark_conjunction(pivot ^ 1);
    const bool is_worthwhile = collect_resolvents(pivot, has_gate);
    for (const Code side : {pivot, pivot ^ 1}) {
        for (const Id id : occurrences(side)) clauses_[id].is_gate = false;
    }
    if (is_worthwhile) replace_by_resolvents(pivot);
    return is_worthwhile;
}

// Looks for clauses that define `output` as a conjunction. Only the resolvents between those and
// the other clauses are then needed.
bool Simplifier::mark_conjunction(Code output) {
    const auto implied_by = [&](Id id) {
        const Code* const pair = literals(id).begin();
        return clauses_[id].size == 2 ? pair[0] ^ pair[1] ^ output ^ 1 : 0;
    };
    const std::vector<Id>& implications = occurrences(output ^ 1);
    const std::vector<Id>& candidates = occurrences(output);
    work_ += implications.size() + candidates.size();
    for (const Id id : implications) marks_[implied_by(id)] = 1;
    const auto base = std::find_if(candidates.begin(), candidates.end(), [&](Id id) {
        return std::all_of(literals(id).begin(), literals(id).end(),
                           [&](Code at) { return at == output || marks_[at ^ 1] > 0; });
    });
    for (const Id id : implications) marks_[implied_by(id)] = 0;
    if (base == candidates.end()) return false;
    clauses_[*base].is_gate = true;
    mark(*base, 1);
    for (const Id id : implications) clauses_[id].is_gate = marks_[implied_by(id)] < 0;
    mark(*base, 0);
    return true;
}

// Returns false as soon as they are too many or too long.
bool Simplifier::collect_resolvents(Code pivot, bool has_gate) {
    resolvents_.clear();
    std::size_t room = counts_[pivot] + counts_[pivot ^ 1];
    bool fits = true;
    for (const Id one : occurrences(pivot)) {
        mark(one, 1);
        for (const Id other : occurrences(pivot ^ 1)) {
            if (has_gate && clauses_[one].is_gate == clauses_[other].is_gate) continue;
            const std::size_t start = resolvents_.size();
            if (!append_resolvent(one, other, pivot)) continue;
            fits = room-- > 0 && resolvents_.size() - start <= kLongestResolvent + 1;
            if (!fits) break;
        }
        mark(one, 0);
        if (!fits) break;
    }
    return fits;
}

// Returns false, having appended nothing, for a tautology.
bool Simplifier::append_resolvent(Id marked, Id other, Code pivot) {
    work_ += clauses_[other].size;
    const auto clashes = [&](Code at) { return marks_[at] < 0 && at != (pivot ^ 1); };
    if (std::any_of(literals(other).begin(), literals(other).end(), clashes)) return false;
    for (const Code literal : literals(marked)) {
        if (literal != pivot) resolvents_.push_back(literal);
    }
    for (const Code literal : literals(other)) {
        if (marks_[literal] == 0) resolvents_.push_back(literal);
    }
    resolvents_.push_back(0);
    return true;
}

void Simplifier::replace_by_resolvents(Code pivot) {
    const Codes all = all_of(resolvents_);
    for (const Code* first = all.begin(); first != all.end();) {
        const Codes resolvent{first, std::find(first, all.end(), 0)};
        log("", resolvent);
        add(resolvent);
        first = resolvent.end() + 1;
    }
    for (const Id id : occurrences(pivot)) {
        std::remove_copy(literals(id).begin(), literals(id).end(), std::back_inserter(witnesses_),
                         pivot);
        witnesses_.insert(witnesses_.end(), {pivot, 0});
    }
    // The pivot is false unless one of those clauses needs it.
    witnesses_.insert(witnesses_.end(), {pivot ^ 1, 0});
    for (const Code side : {pivot, pivot ^ 1}) {
        for (const Id id : occurrences(side)) remove(id);
        occurrences_[side] = std::vector<Id>();
    }
}

}  // namespace kcsat::cnf
