// Restarts: undo the decisions now and then, and keep what was learnt, so that a poor early choice
// does not trap the search.
//
// Most policies fix the number of conflicts between restarts in advance; Luby's sequence (Luby,
// Sinclair and Zuckerman, 1993) mixes many short runs with a few long ones. The glue policy
// restarts when recent clauses are worse than usual, as Glucose does (Audemard and Simon, CP 2012),
// but with exponential moving averages in place of its queue.
#pragma once

#include <cmath>

#include "core/types.hpp"

namespace kcsat {

struct RestartPolicy {
    enum class Kind : std::uint8_t { Never, Constant, Linear, Geometric, Luby, Glue };
    Kind kind = Kind::Luby;
    double scale = 100;  // conflicts; for Glue, the least between two restarts
    double base = 1.5;   // for Geometric
};

class Restarts {
public:
    void set_policy(RestartPolicy policy) {
        policy_ = policy;
        round_ = 0;
        advance();
    }

    // Counts a conflict and says whether to restart after it.
    bool on_conflict(Index glue) {
        ++conflicts_;
        recent_glue_ += (glue - recent_glue_) / std::min(conflicts_, kRecentWindow);
        usual_glue_ += (glue - usual_glue_) / std::min(conflicts_, kUsualWindow);
        if (--remaining_ > 0 || policy_.kind == RestartPolicy::Kind::Never) return false;
        // Recent clauses are no worse than usual, so carry on.
        if (policy_.kind == RestartPolicy::Kind::Glue && recent_glue_ < kMargin * usual_glue_) {
            return false;
        }
        advance();
        return true;
    }

private:
    static constexpr double kRecentWindow = 33;
    static constexpr double kUsualWindow = 10000;
    static constexpr double kMargin = 1.1;

    // 1, 1, 2, 1, 1, 2, 4, ... for round = 1, 2, ...
    static double luby(std::uint64_t round) {
        std::uint64_t span = 1;
        while (span < round) span = 2 * span + 1;
        const std::uint64_t half = span / 2;
        return span == round ? static_cast<double>(half + 1) : luby(round - half);
    }
    void advance() {
        const auto round = static_cast<double>(++round_);
        remaining_ = policy_.scale;
        if (policy_.kind == RestartPolicy::Kind::Linear) remaining_ *= round;
        if (policy_.kind == RestartPolicy::Kind::Luby) remaining_ *= luby(round_);
        if (policy_.kind == RestartPolicy::Kind::Geometric) {
            remaining_ *= std::pow(policy_.base, round - 1);
        }
    }

    RestartPolicy policy_;
    std::uint64_t round_ = 0;
    double remaining_ = 0;
    double conflicts_ = 0;
    double recent_glue_ = 0;
    double usual_glue_ = 0;
};

}  // namespace kcsat
