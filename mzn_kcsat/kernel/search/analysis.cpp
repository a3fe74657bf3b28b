#include "search/analysis.hpp"

#include <functional>

#include "core/scribe.hpp"

namespace kcsat {

namespace {
constexpr Index kDeepestMinimisation = 100;
}

void Analyser::begin() {
    if (marks_.size() < state_.trail_size()) marks_.resize(state_.trail_size());
    if (level_stamps_.size() <= state_.level()) level_stamps_.resize(state_.level() + 1);
    integer_stamps_.resize(std::size_t{2} * state_.integer_count());
    kept_.clear();
    involved_.clear();
}

bool Analyser::mark(Premise premise) {
    Mark& entry = marks_[premise.position];
    if (entry.status != Status::Unseen) {
        entry.value = std::max(entry.value, premise.value);
        return false;
    }
    entry = {premise.value, Status::Needed};
    marked_.push_back(premise.position);
    return true;
}

// True the first time that a level is met since `stamp_` last changed.
bool Analyser::stamp_level(Index level) {
    return std::exchange(level_stamps_[level], stamp_) != stamp_;
}

Index Analyser::glue_of(Clause clause) {
    ++stamp_;
    Index glue = 0;
    for (const Lit literal : clause) glue += stamp_level(state_.level_of(literal)) ? 1 : 0;
    return glue;
}

// A learnt clause took part in a conflict: update its glue, and put off its deletion.
void Analyser::refresh(Clause clause) {
    if (!clause.is_learnt() || clause.glue() <= kCoreGlue) return;
    clause.set_glue(std::min(clause.glue(), glue_of(clause)));
    clause.set_grace(clause.glue() <= kMiddleGlue ? 2 : 1);
}

// Leaves the premises of an event in `premises_`.
void Analyser::resolve(Index position) {
    const Premise conclusion{position, marks_[position].value};
    const Reason reason = state_.event(position).reason;
    if (reason.kind == Reason::Kind::Clause) refresh(network_.clauses()[reason.index]);
    involved_.push_back(conclusion);
    premises_.clear();
    network_.explain(conclusion, premises_);
}

const Nogood& Analyser::first_uip(const std::vector<Premise>& conflict, bool minimise) {
    begin();
    Index position = 0;
    for (const Premise premise : conflict) position = std::max(position, premise.position);
    if (position == 0) return finish();
    const Index level_start = state_.level_start(state_.event(position).level);
    Index unresolved = 0;
    kept_.push_back(0);  // room for the implication point
    for (const std::vector<Premise>* added = &conflict;; added = &premises_, --position) {
        for (const Premise premise : *added) {
            if (!mark(premise)) continue;
            if (premise.position >= level_start) {
                ++unresolved;
            } else {
                kept_.push_back(premise.position);
            }
        }
        while (marks_[position].status == Status::Unseen) --position;
        if (--unresolved == 0) break;
        resolve(position);
    }
    kept_[0] = position;
    for (const Index kept : kept_) involved_.push_back({kept, marks_[kept].value});
    if (minimise) minimise_kept(1);
    return finish();
}

const Nogood& Analyser::decisions(const std::vector<Premise>& conflict) {
    begin();
    for (const Premise premise : conflict) mark(premise);
    for (Index position = state_.trail_size(); position-- > 1;) {
        if (marks_[position].status == Status::Unseen) continue;
        if (state_.event(position).reason.kind == Reason::Kind::Decision) {
            kept_.push_back(position);
            involved_.push_back({position, marks_[position].value});
            continue;
        }
        resolve(position);
        for (const Premise premise : premises_) mark(premise);
    }
    return finish();
}

const Nogood& Analyser::minimised(const std::vector<Premise>& conflict) {
    begin();
    for (const Premise premise : conflict) {
        if (mark(premise)) kept_.push_back(premise.position);
    }
    minimise_kept(0);
    return finish();
}

void Analyser::minimise_kept(std::size_t first) {
    ++stamp_;
    for (const Index position : kept_) stamp_level(state_.event(position).level);
    premises_.clear();
    const auto follows = [&](Index at) { return is_redundant({at, marks_[at].value}, 0); };
    const auto from = kept_.begin() + static_cast<std::ptrdiff_t>(first);
    kept_.erase(std::remove_if(from, kept_.end(), follows), kept_.end());
}

// Whether a premise follows from those in the nogood (Sörensson and Biere, SAT 2009).
bool Analyser::is_redundant(Premise premise, Index depth) {
    const Reason reason = state_.event(premise.position).reason;
    if (reason.kind == Reason::Kind::Decision || depth > kDeepestMinimisation ||
        !network_.explains_cheaply(reason)) {
        return false;
    }
    const std::size_t start = premises_.size();
    network_.explain(premise, premises_);
    bool redundant = true;
    for (std::size_t at = start; redundant && at < premises_.size(); ++at) {
        const Premise cause = premises_[at];
        const Mark known = marks_[cause.position];
        if (known.status != Status::Unseen) {
            redundant = known.status != Status::Essential && known.value >= cause.value;
            continue;
        }
        redundant = level_stamps_[state_.event(cause.position).level] == stamp_ &&
                    is_redundant(cause, depth + 1);
        marks_[cause.position] = {cause.value, redundant ? Status::Redundant : Status::Essential};
        marked_.push_back(cause.position);
    }
    premises_.resize(start);
    return redundant;
}

// Tells the scribe of the events that were resolved or minimised away.
void Analyser::trace(Scribe& scribe) {
    premises_.clear();
    for (const Index position : marked_) {
        const bool is_kept =
            std::binary_search(kept_.begin(), kept_.end(), position, std::greater<>());
        if (is_kept || marks_[position].status == Status::Essential) continue;
        premises_.push_back({position, marks_[position].value});
    }
    std::sort(premises_.begin(), premises_.end(),
              [](Premise one, Premise other) { return one.position < other.position; });
    scribe.trace(premises_);
}

const Nogood& Analyser::finish() {
    std::sort(kept_.begin(), kept_.end(), std::greater<>());
    if (Scribe* const scribe = network_.scribe()) trace(*scribe);
    ++stamp_;
    nogood_.atoms.clear();
    nogood_.glue = nogood_.backjump_level = 0;
    for (const Index position : kept_) {
        const Event& event = state_.event(position);
        // Of x >= 7 and an earlier x >= 4, the first says it all.
        if (event.is_bound() && std::exchange(integer_stamps_[event.code], stamp_) == stamp_)
            continue;
        nogood_.atoms.push_back({marks_[position].value, event.code, event.is_bound()});
        if (nogood_.atoms.size() == 2) nogood_.backjump_level = event.level;
        if (stamp_level(event.level)) ++nogood_.glue;
    }
    state_.spend(3 * marked_.size());
    for (const Index position : marked_) marks_[position].status = Status::Unseen;
    marked_.clear();
    return nogood_;
}

}  // namespace kcsat
