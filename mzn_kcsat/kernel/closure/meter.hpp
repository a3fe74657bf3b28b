// Keeps a computation within its budgets, and lets the caller interrupt it.
#pragma once

#include <cstdint>
#include <exception>

namespace kcsat::closure {

struct OverBudget : std::exception {};

class Meter {
public:
    // `poll` is called every few milliseconds, and may throw.
    Meter(std::int64_t work, std::int64_t bytes, void (*poll)())
        : work_left_(work), bytes_left_(bytes), next_poll_(work), poll_(poll) {}

    void spend(std::size_t work) {
        work_left_ -= static_cast<std::int64_t>(work);
        if (work_left_ >= next_poll_) return;
        if (work_left_ < 0) throw OverBudget();
        next_poll_ = work_left_ > kPollInterval ? work_left_ - kPollInterval : 0;
        poll_();
    }

    void require_room(std::size_t bytes) const {
        if (static_cast<std::int64_t>(bytes) > bytes_left_) throw OverBudget();
    }

    void allocate(std::size_t bytes) {
        require_room(bytes);
        bytes_left_ -= static_cast<std::int64_t>(bytes);
    }

    void allow(std::int64_t work) { work_left_ = next_poll_ = work; }

private:
    static constexpr std::int64_t kPollInterval = 1 << 22;

    std::int64_t work_left_;
    std::int64_t bytes_left_;
    std::int64_t next_poll_;
    void (*poll_)();
};

}  // namespace kcsat::closure
