#include "cnf/simplifier.hpp"

#include <utility>

#include "cnf/scanner.hpp"

namespace kcsat::cnf {

namespace {

// Work is counted in clauses and literals visited.
constexpr std::uint64_t kLeastWork = 20'000'000;
constexpr std::uint64_t kWorkPerLiteral = 30;
constexpr std::uint32_t kMostSubsumptionCandidates = 1000;

}  // namespace

Simplifier::Simplifier(Literals clauses, std::int64_t variable_count, bool logs_proof)
    : work_limit_(kLeastWork + kWorkPerLiteral * clauses.size) {
    require_well_formed(clauses, variable_count);
    if (clauses.size > INT32_MAX) throw std::bad_alloc();
    if (logs_proof) proof_.emplace();
    const auto codes = static_cast<std::size_t>(2 * variable_count + 2);
    occurrences_.resize(codes);
    counts_.resize(codes);
    truths_.resize(codes);
    marks_.resize(codes);
    is_touched_.resize(codes / 2, true);
    std::vector<Code> clause;
    for (const std::int64_t literal : clauses) {
        if (literal != 0) {
            clause.push_back(static_cast<Code>(literal > 0 ? 2 * literal : 1 - 2 * literal));
            continue;
        }
        std::sort(clause.begin(), clause.end());
        clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
        const auto clash = [](Code one, Code other) { return (one ^ 1) == other; };
        if (std::adjacent_find(clause.begin(), clause.end(), clash) == clause.end()) {
            add(all_of(clause));
        }
        clause.clear();
    }
}

Formula Simplifier::simplify() {
    subsume_queued();
    while (can_go_on() && eliminate_round()) continue;
    Formula formula = remaining_formula();
    arena_ = decltype(arena_)();
    clauses_ = decltype(clauses_)();
    occurrences_ = decltype(occurrences_)();
    is_refuted_ = true;  // so that a second call touches none of them
    return formula;
}

std::string Simplifier::take_proof() { return std::exchange(proof_, std::nullopt).value_or(""); }

void Simplifier::log(const char* prefix, Codes clause) {
    if (!proof_) return;
    *proof_ += prefix;
    for (const Code literal : clause) {
        if (literal % 2 == 1) *proof_ += '-';
        *proof_ += std::to_string(literal / 2);
        *proof_ += ' ';
    }
    *proof_ += "0\n";
}

const std::vector<Simplifier::Id>& Simplifier::occurrences(Code literal) {
    std::vector<Id>& list = occurrences_[literal];
    if (list.size() > counts_[literal]) {
        work_ += list.size();
        const auto is_removed = [&](Id id) { return clauses_[id].size == 0; };
        list.erase(std::remove_if(list.begin(), list.end(), is_removed), list.end());
    }
    return list;
}

void Simplifier::mark(Id id, std::int8_t value) {
    for (const Code literal : literals(id)) {
        marks_[literal] = value;
        marks_[literal ^ 1] = static_cast<std::int8_t>(-value);
    }
}

void Simplifier::add(Codes clause) {
    const auto id = static_cast<Id>(clauses_.size());
    const auto size = static_cast<std::uint32_t>(clause.end() - clause.begin());
    clauses_.push_back({arena_.size(), 0, size, false, false});
    arena_.insert(arena_.end(), clause.begin(), clause.end());
    for (const Code literal : clause) {
        occurrences_[literal].push_back(id);
        ++counts_[literal];
    }
    settle(id);
}

// Notes what follows from a clause that is new or has become shorter.
void Simplifier::settle(Id id) {
    Clause& clause = clauses_[id];
    if (clause.size == 0) is_refuted_ = true;
    if (clause.size == 1) units_.push_back(arena_[clause.start]);
    clause.signature = 0;
    for (const Code literal : literals(id)) {
        clause.signature |= std::uint64_t{1} << (literal / 2 % 64);
        is_touched_[literal / 2] = true;
    }
    if (!std::exchange(clause.is_queued, true)) queue_.push_back(id);
}

void Simplifier::remove(Id id) {
    if (clauses_[id].size > 1) log("d ", literals(id));
    for (const Code literal : literals(id)) {
        --counts_[literal];
        is_touched_[literal / 2] = true;
    }
    clauses_[id].size = 0;
}

void Simplifier::strengthen(Id id, Code literal) {
    Code* const first = arena_.data() + clauses_[id].start;
    Code* const last = first + clauses_[id].size;
    std::iter_swap(std::find(first, last, literal), last - 1);
    log("", {first, last - 1});
    if (--clauses_[id].size > 0) log("d ", {first, last});
    std::vector<Id>& list = occurrences_[literal];
    work_ += list.size() / 8;
    list.erase(std::remove(list.begin(), list.end(), id), list.end());
    --counts_[literal];
    is_touched_[literal / 2] = true;
    settle(id);
}

// Afterwards no clause mentions a variable that has a value.
void Simplifier::propagate() {
    while (!units_.empty() && !is_refuted_) {
        const Code unit = units_.back();
        units_.pop_back();
        truths_[unit] = 1;
        for (const Id id : std::exchange(occurrences_[unit], {})) remove(id);
        for (const Id id : std::exchange(occurrences_[unit ^ 1], {})) {
            if (clauses_[id].size > 0 && !is_refuted_) strengthen(id, unit ^ 1);
        }
    }
}

void Simplifier::subsume_queued() {
    propagate();
    for (std::size_t at = 0; at < queue_.size() && can_go_on(); ++at) {
        const Id id = queue_[at];
        clauses_[id].is_queued = false;
        if (clauses_[id].size > 0) subsume_with(id);
        propagate();
    }
    queue_.clear();
}

// Removes the clauses that contain this one, and shortens those that do but for one negation.
void Simplifier::subsume_with(Id id) {
    const auto frequency = [&](Code at) { return counts_[at] + counts_[at ^ 1]; };
    const Code rarest =
        *std::min_element(literals(id).begin(), literals(id).end(),
                          [&](Code one, Code other) { return frequency(one) < frequency(other); });
    if (frequency(rarest) > kMostSubsumptionCandidates) return;
    const Clause clause = clauses_[id];
    std::vector<std::pair<Id, Code>> shortened;
    mark(id, 1);
    for (const Code side : {rarest, rarest ^ 1}) {
        work_ += 1 + counts_[side];
        for (const Id other : occurrences(side)) {
            if ((clause.signature & ~clauses_[other].signature) != 0 || other == id) continue;
            work_ += clauses_[other].size;
            std::uint32_t shared = 0;
            Code negated = 0;
            for (const Code literal : literals(other)) {
                if (marks_[literal] > 0) ++shared;
                if (marks_[literal] < 0) negated = literal;
            }
            if (shared == clause.size) remove(other);
            if (shared + 1 == clause.size && negated != 0) shortened.emplace_back(other, negated);
        }
    }
    mark(id, 0);
    for (const auto& [other, literal] : shortened) strengthen(other, literal);
}

Formula Simplifier::remaining_formula() {
    if (is_refuted_) return {0, {0}};
    Formula formula;
    std::vector<std::int64_t> renamed(counts_.size());
    for (Code code = 2; code < counts_.size(); code += 2) {
        if (counts_[code] == 0 && counts_[code + 1] == 0) continue;
        original_variables_.push_back(code / 2);
        renamed[code] = ++formula.variable_count;
        renamed[code + 1] = -formula.variable_count;
    }
    for (Id id = 0; id < clauses_.size(); ++id) {
        for (const Code literal : literals(id)) formula.literals.push_back(renamed[literal]);
        if (clauses_[id].size > 0) formula.literals.push_back(0);
    }
    return formula;
}

// Gives the eliminated variables values. Goes through the clauses that were kept aside, last first,
// and where one is false, makes its pivot true.
std::vector<std::int64_t> Simplifier::original_model(Literals truths) const {
    if (truths.size != original_variables_.size()) throw std::out_of_range("wrong model size");
    std::vector<std::int64_t> model(truths_.size() / 2);
    for (std::size_t at = 0; at < model.size(); ++at) model[at] = truths_[2 * at] > 0 ? 1 : 0;
    for (std::size_t at = 0; at < truths.size; ++at) {
        model[original_variables_[at]] = truths.first[at];
    }
    const auto is_true = [&](Code at) { return (model[at / 2] != 0) == (at % 2 == 0); };
    for (auto next = witnesses_.rbegin(); next != witnesses_.rend();) {
        const auto pivot = next + 1;
        next = std::find(pivot, witnesses_.rend(), 0);
        if (std::none_of(pivot, next, is_true)) model[*pivot / 2] = 1 - *pivot % 2;
    }
    return model;
}

std::string Simplifier::original_proof(std::string_view lines) const {
    std::string text;
    Scanner scanner(lines);
    for (auto word = scanner.word(); !word.empty(); word = scanner.word()) {
        if (word == "d") {
            text += "d ";
            continue;
        }
        const std::int64_t literal = scanner.integer(word, "a literal");
        if (literal < 0) text += '-';
        text += std::to_string(original_variables_.at(static_cast<std::size_t>(std::abs(literal))));
        text += literal == 0 ? '\n' : ' ';
    }
    return text;
}

}  // namespace kcsat::cnf
