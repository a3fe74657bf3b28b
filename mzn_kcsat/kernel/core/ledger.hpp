// The steps of a certificate, as bytes that wait to be written. All engines of one run share it.
//
// docs/certificates.md gives the format. Lemmas are numbered as they are added, and a step names
// one by how far back it lies.
#pragma once

#include <string>
#include <utility>

#include "core/types.hpp"

namespace kcsat {

// 0 is no lemma.
using Lemma = Value;

// Python writes the other kinds.
enum class StepKind : std::uint8_t { Clause = 1, Facts, Row = 4, Sum, Round, Watch, Drop };

class Ledger {
public:
    void write(Value number) {
        auto bits = static_cast<std::uint64_t>(number) << 1U;
        if (number < 0) bits = ~bits;
        for (; bits >= 0x80U; bits >>= 7U) bytes_ += static_cast<char>(bits | 0x80U);
        bytes_ += static_cast<char>(bits);
    }
    void begin(StepKind kind) { write(static_cast<Value>(kind)); }
    void refer_to(Lemma lemma) { write(lemma_count_ + 1 - lemma); }
    // Ends a step that adds a lemma.
    Lemma add_lemma() { return ++lemma_count_; }
    void watch(Lemma lemma) { write_step_on(StepKind::Watch, lemma); }
    void drop(Lemma lemma) { write_step_on(StepKind::Drop, lemma); }

    Lemma lemma_count() const { return lemma_count_; }
    std::string take() { return std::exchange(bytes_, {}); }

private:
    void write_step_on(StepKind kind, Lemma lemma) {
        if (lemma == 0) return;
        begin(kind);
        refer_to(lemma);
    }

    std::string bytes_;
    Lemma lemma_count_ = 0;
};

}  // namespace kcsat
