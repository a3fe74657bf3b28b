#include "cnf/drat.hpp"

#include <utility>

namespace kcsat::cnf {

DratChecker::DratChecker(Literals clauses, std::int64_t variable_count)
    : variable_count_(variable_count) {
    require_well_formed(clauses, variable_count);
    const auto codes = static_cast<std::size_t>(2 * variable_count + 2);
    watches_.resize(codes);
    truths_.resize(codes);
    reasons_.resize(codes);
    is_in_step_.resize(codes);
    for (const std::int64_t literal : clauses) {
        if (literal != 0) {
            append_literal(literal);
            continue;
        }
        if (!is_refuted_) add_step();
        clear_step();
    }
}

void DratChecker::feed(std::string_view lines) {
    Scanner scanner(lines, next_line_);
    next_line_ += static_cast<std::size_t>(std::count(lines.begin(), lines.end(), '\n'));
    for (auto word = scanner.word(); !word.empty(); word = scanner.word()) {
        last_line_ = scanner.line();
        if (word == "d" && step_.empty() && !is_deletion_) {
            is_deletion_ = true;
            continue;
        }
        const std::int64_t literal = scanner.integer(word, "a literal");
        if (literal < -INT32_MAX || literal > INT32_MAX) scanner.fail("a literal is too large");
        if (literal != 0) {
            append_literal(literal);
        } else {
            take_step();
        }
    }
}

std::size_t DratChecker::finish() const {
    if (!step_.empty() || is_deletion_) {
        throw TextError(last_line_, "the last step does not end with 0; is the file cut short?");
    }
    if (!is_refuted_) throw TextError(last_line_, "the proof ends without reaching a conflict");
    return lemmas_;
}

DratChecker::Code DratChecker::code_of(std::int64_t literal) {
    const std::int64_t variable = std::abs(literal);
    const Code sign = literal < 0 ? 1 : 0;
    if (variable <= variable_count_) return 2 * static_cast<Code>(variable) + sign;
    const auto [entry, is_new] =
        extension_variables_.try_emplace(variable, static_cast<Code>(truths_.size()));
    if (is_new) {
        const std::size_t codes = truths_.size() + 2;
        watches_.resize(codes);
        truths_.resize(codes);
        reasons_.resize(codes);
        is_in_step_.resize(codes);
    }
    return entry->second + sign;
}

void DratChecker::append_literal(std::int64_t literal) {
    const Code code = code_of(literal);
    if (is_in_step_[code]) return;
    is_in_step_[code] = true;
    step_.push_back(code);
}

void DratChecker::clear_step() {
    for (const Code literal : step_) is_in_step_[literal] = false;
    step_.clear();
    is_deletion_ = false;
}

void DratChecker::take_step() {
    if (!is_refuted_ && is_deletion_) {
        delete_step();
    } else if (!is_refuted_) {
        ++lemmas_;
        if (!is_step_redundant()) {
            const char* const cause =
                step_.empty() ? ", the empty clause, does not follow by unit propagation"
                              : " neither follows by unit propagation nor is a RAT on its first "
                                "literal";
            throw TextError(last_line_, "lemma " + std::to_string(lemmas_) + cause);
        }
        add_step();
    }
    clear_step();
}

std::uint64_t DratChecker::step_hash() const {
    std::uint64_t hash = 0;
    for (const Code literal : step_) {
        const std::uint64_t spread = literal * 0x9E3779B97F4A7C15U;
        hash += spread ^ (spread >> 29);
    }
    return hash;
}

void DratChecker::add_step() {
    const Offset clause = arena_.size();
    arena_.insert(arena_.end(), {static_cast<Code>(step_.size()), 1});
    arena_.insert(arena_.end(), step_.begin(), step_.end());
    by_hash_.emplace(step_hash(), clause);
    Code* const literals = begin(clause);
    const auto open =
        std::partition(literals, end(clause), [&](Code at) { return truths_[at] >= 0; }) - literals;
    if (open >= 2) {
        watches_[literals[0]].push_back({clause, literals[1]});
        watches_[literals[1]].push_back({clause, literals[0]});
        return;
    }
    if (open == 1 && truths_[literals[0]] == 0) assign(literals[0], clause);
    is_refuted_ = open == 0 || !propagate();
}

// As in drat-trim, deleting an absent clause or the reason for a unit has no effect. That is sound,
// because later steps are checked against all the clauses that are kept.
void DratChecker::delete_step() {
    auto [entry, last] = by_hash_.equal_range(step_hash());
    for (; entry != last; ++entry) {
        const Offset clause = entry->second;
        const auto is_named = [&](Code at) { return is_in_step_[at]; };
        const auto is_implied = [&](Code at) { return truths_[at] > 0 && reasons_[at] == clause; };
        if (size_of(clause) == step_.size() && std::all_of(begin(clause), end(clause), is_named) &&
            std::none_of(begin(clause), end(clause), is_implied)) {
            arena_[clause + 1] = 0;
            by_hash_.erase(entry);
            return;
        }
    }
}

bool DratChecker::is_step_redundant() {
    const std::size_t root = trail_.size();
    const bool is_redundant = !deny(step_.data(), step_.data() + step_.size(), 0) ||
                              (!step_.empty() && has_only_implied_resolvents(step_[0]));
    undo(root);
    return is_redundant;
}

// The step's own literals are already denied.
bool DratChecker::has_only_implied_resolvents(Code pivot) {
    const std::size_t denied = trail_.size();
    for (Offset clause = 0; clause < arena_.size(); clause += 2 + size_of(clause)) {
        if (!is_live(clause) || std::find(begin(clause), end(clause), pivot ^ 1) == end(clause)) {
            continue;
        }
        const bool is_implied = !deny(begin(clause), end(clause), pivot ^ 1);
        undo(denied);
        if (!is_implied) return false;
    }
    return true;
}

void DratChecker::assign(Code literal, Offset reason) {
    truths_[literal] = 1;
    truths_[literal ^ 1] = -1;
    reasons_[literal] = reason;
    trail_.push_back(literal);
}

bool DratChecker::deny(const Code* first, const Code* last, Code except) {
    for (; first != last; ++first) {
        if (*first == except || truths_[*first] < 0) continue;
        if (truths_[*first] > 0) return false;
        assign(*first ^ 1, kNoReason);
    }
    return propagate();
}

bool DratChecker::propagate() {
    while (propagated_ < trail_.size()) {
        if (!visit_watches(trail_[propagated_++] ^ 1)) return false;
    }
    return true;
}

bool DratChecker::visit_watches(Code falsified) {
    std::vector<Watch>& list = watches_[falsified];
    for (std::size_t at = 0; at < list.size();) {
        Watch& watch = list[at++];
        if (truths_[watch.blocker] > 0) continue;
        if (is_live(watch.clause)) {
            Code* const literals = begin(watch.clause);
            if (literals[0] == falsified) std::swap(literals[0], literals[1]);
            watch.blocker = literals[0];
            if (truths_[literals[0]] > 0) continue;
            Code* const open = std::find_if(literals + 2, end(watch.clause),
                                            [&](Code other) { return truths_[other] >= 0; });
            if (open == end(watch.clause)) {
                if (truths_[literals[0]] < 0) return false;
                assign(literals[0], watch.clause);
                continue;
            }
            std::swap(literals[1], *open);
            watches_[literals[1]].push_back(watch);
        }
        list[--at] = list.back();
        list.pop_back();
    }
    return true;
}

void DratChecker::undo(std::size_t trail_size) {
    for (; trail_.size() > trail_size; trail_.pop_back()) {
        truths_[trail_.back()] = truths_[trail_.back() ^ 1] = 0;
    }
    propagated_ = trail_size;
}

}  // namespace kcsat::cnf
