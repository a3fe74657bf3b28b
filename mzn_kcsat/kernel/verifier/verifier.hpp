// Replays the steps of a certificate: see docs/certificates.md for what each means.
//
// At all times, the domains, the rules and the lemmas hold in every solution that is better than
// the target, or in every solution while there is none. So once a domain is empty, there is no
// such solution.
#pragma once

#include <deque>
#include <optional>
#include <string_view>
#include <unordered_map>

#include "verifier/refuter.hpp"

namespace kcsat::verifier {

// Reads whole numbers of 64 bits, seven bits to a byte, with the sign in the lowest bit.
class Numbers {
public:
    explicit Numbers(std::string_view bytes) : bytes_(bytes) {}

    bool at_end() const { return at_ == bytes_.size(); }
    std::int64_t next() {
        std::uint64_t bits = 0;
        for (unsigned shift = 0;; shift += 7) {
            require(!at_end(), "it is cut short");
            const auto byte = static_cast<std::uint8_t>(bytes_[at_++]);
            require(shift < 63 || byte <= 1, "a number is too long");
            bits |= std::uint64_t{byte & 0x7fU} << shift;
            if (byte < 0x80U) return static_cast<std::int64_t>((bits >> 1U) ^ (0 - (bits & 1U)));
        }
    }

private:
    std::string_view bytes_;
    std::size_t at_ = 0;
};

class Verifier {
public:
    // These state the problem, and are trusted. Terms are as `resolve` gives them.
    Term resolve(Term term);
    void add_variable();
    // Puts one term in place of the other, if that is a variable. Returns whether it did. The
    // variable's domain must then be added again.
    bool merge(Term one, Term other);
    void add_rule(Rule rule);
    void add_name(Term term) { names_.push_back(term); }
    void set_objective(Term term, bool is_maximised) { objective_ = {term, is_maximised}; }
    Domains& domains() { return domains_; }
    void settle() { refuter_.settle(true); }

    // Throws std::invalid_argument at the first step that does not hold.
    void replay(std::string_view steps);

    std::uint64_t step_count() const { return step_count_; }
    const Refuter& refuter() const { return refuter_; }
    bool is_refuted() const { return domains_.is_empty(); }
    std::optional<std::int64_t> target() const { return target_; }

private:
    enum class Step : std::uint8_t {
        Clause = 1,
        Facts,
        Gap,
        Row,
        Sum,
        Round,
        Watch,
        Drop,
        Better,
        Same
    };

    bool is_boolean(Term term) const;
    std::optional<std::pair<std::uint32_t, Term>> replacement(Term one, Term other) const;
    Term read_term(Numbers& numbers);
    Term read_atom(Numbers& numbers);
    Watched& lemma_at(std::int64_t distance);
    const Rule& read_row(Numbers& numbers);
    void add_lemma(Rule rule);
    void follow_hints(Numbers& numbers);
    void replay_clause(Numbers& numbers);
    void replay_gap(Numbers& numbers);
    void replay_row(Numbers& numbers);
    void replay_sum(Numbers& numbers);
    void replay_round(Numbers& numbers);
    void replay_better(std::int64_t value);
    void replay_same(Numbers& numbers);
    void replay_step(Numbers& numbers);
    // Runs a refutation, and then undoes what it assumed. Nothing is left to refute if all is.
    template <class Refutation>
    void require_refuted(const char* fault, Refutation refutation) {
        if (domains_.is_empty()) return;
        const std::size_t start = domains_.moment();
        const bool is_refuted = refutation(start);
        domains_.undo(start);
        require(is_refuted, fault);
    }

    Domains domains_;
    Refuter refuter_{domains_};
    std::vector<Term> meanings_;  // by variable: itself, or what it was merged into
    std::deque<Watched> rules_;
    std::vector<Term> names_;
    std::optional<std::pair<Term, bool>> objective_;
    std::optional<std::int64_t> target_;
    std::unordered_map<std::int64_t, Watched> lemmas_;
    std::int64_t lemma_count_ = 0;
    std::uint64_t step_count_ = 0;
};

}  // namespace kcsat::verifier
