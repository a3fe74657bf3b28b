// Shows that no solution lies within the present domains, where a certificate gives no hints.
//
// It applies the rules that mention a variable that has changed, nearest first, until one fails. If
// none does, it splits a domain and refutes both parts, within a budget. It only ever applies rules
// and splits, so its choices can make the checker slow or make it give up, but not unsound.
#pragma once

#include <array>

#include "verifier/rules.hpp"

namespace kcsat::verifier {

constexpr std::size_t kShortRow = 8;  // terms

// A rule that takes part in propagation.
struct Watched {
    Rule rule;
    bool is_watched = false;
    bool is_likely = false;   // for some tag
    std::uint64_t round = 0;  // when it was last applied: in which propagation, and at what moment
    std::size_t moment = 0;
};

class Refuter {
public:
    explicit Refuter(Domains& domains) : domains_(domains) {}

    void watch(Watched& watched);
    void unwatch(Watched& watched);
    // Returns the rules that mention one variable, and are about to mention another instead.
    std::vector<Watched*> move_mentions(std::uint32_t from, std::uint32_t to);
    // Between steps: propagates what has become a fact, if that is due or asked for.
    void settle(bool is_asked);

    // Each returns whether it has refuted the domains, which it may leave changed. `since` is the
    // moment from which changes are most likely to matter.
    bool refute(std::size_t since);
    // Inferences with the same tag tend to follow from the same rule, which is tried first.
    bool refute_tagged(std::size_t since, std::uint64_t tag, Term atom);
    // Applies that rule, if it is a long row and has just served: it may well give more.
    void repeat(std::uint64_t tag);
    // Refutes them together with a row, by cases on its terms in their order.
    bool refute_with(const Rule& row);

    std::uint64_t cases() const { return cases_; }
    std::uint64_t wide_searches() const { return wide_searches_; }

private:
    bool propagate(std::size_t since, bool is_glance = false);
    const Rule*& likely_for(std::uint64_t key) {
        return by_tag_[(key * 0x9e3779b97f4a7c15ULL) >> 48U];
    }
    bool is_refuted_by_sum(const Rule& row);
    bool split(const std::vector<Term>& terms, std::size_t next, const Rule* row, int depth);
    bool refute_by_cases(std::size_t since, const Rule* row);
    std::vector<Term> variables_near(std::size_t since, const Rule* row) const;

    Domains& domains_;
    std::vector<std::vector<Watched*>> mentions_;  // by variable
    std::array<const Rule*, 1U << 16U> by_tag_{};
    std::uint64_t last_tag_ = 0;
    Watched* culprit_ = nullptr;
    std::uint64_t round_ = 0;
    std::uint64_t rule_count_ = 0;
    std::int64_t cases_left_ = 0;
    int sums_left_ = 0;
    bool is_settling_due_ = false;
    std::uint64_t cases_ = 0;
    std::uint64_t wide_searches_ = 0;
};

}  // namespace kcsat::verifier
