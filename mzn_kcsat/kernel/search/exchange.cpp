#include "search/exchange.hpp"

#include <stdexcept>

namespace kcsat {

namespace {

constexpr std::size_t kHeader = 2;
constexpr std::size_t kLongestLog = 1U << 19U;  // 8 MB

std::size_t end_of_entry(const std::vector<Atom>& entries, std::size_t start) {
    return start + kHeader + static_cast<std::size_t>(entries[start].value);
}

}  // namespace

Exchange::Member::Member(std::shared_ptr<Exchange> exchange, const State& state)
    : exchange_(std::move(exchange)),
      state_(state),
      booleans_(state.boolean_count()),
      integers_(state.integer_count()) {
    const std::scoped_lock lock(exchange_->mutex_);
    const std::pair counts(booleans_, integers_);
    if (exchange_->member_count_ > 0 && exchange_->variable_counts_ != counts) {
        throw std::invalid_argument("engines that share clauses must load the same records");
    }
    exchange_->variable_counts_ = counts;
    number_ = exchange_->member_count_++;
}

void Exchange::Member::offer(const std::vector<Atom>& nogood, Index glue) {
    Exchange& exchange = *exchange_;
    if (nogood.size() > 2 && (glue > exchange.most_glue_ || nogood.size() > exchange.longest_)) {
        return;
    }
    outgoing_ = {{size_of(nogood), number_, false}, {0, std::max<Index>(glue, 1), false}};
    for (Atom atom : nogood) {
        if (!atom.is_bound && state_.role(atom.literal().variable()) == Role::Threshold) {
            atom = state_.bound_of(atom.literal());
        }
        if (atom.code / 2 >= (atom.is_bound ? integers_ : booleans_)) return;
        outgoing_.push_back(atom);
    }
    const std::scoped_lock lock(exchange.mutex_);
    std::vector<Atom>& log = exchange.log_;
    if (log.size() > kLongestLog) {
        std::size_t old = 0;
        while (old < kLongestLog / 2) old = end_of_entry(log, old);
        log.erase(log.begin(), log.begin() + static_cast<std::ptrdiff_t>(old));
        exchange.dropped_ += old;
    }
    log.insert(log.end(), outgoing_.begin(), outgoing_.end());
}

bool Exchange::Member::fetch() {
    fetched_.clear();
    taken_ = 0;
    const std::scoped_lock lock(exchange_->mutex_);
    const std::vector<Atom>& log = exchange_->log_;
    std::size_t start = std::max(read_, exchange_->dropped_) - exchange_->dropped_;
    while (start < log.size()) {
        const std::size_t end = end_of_entry(log, start);
        if (log[start].code != number_) {
            fetched_.insert(fetched_.end(), log.data() + start, log.data() + end);
        }
        start = end;
    }
    read_ = exchange_->dropped_ + log.size();
    return !fetched_.empty();
}

Index Exchange::Member::next(std::vector<Atom>& nogood) {
    if (taken_ == fetched_.size()) return 0;
    const std::size_t start = std::exchange(taken_, end_of_entry(fetched_, taken_));
    nogood.assign(fetched_.data() + start + kHeader, fetched_.data() + taken_);
    return fetched_[start + 1].code;
}

}  // namespace kcsat
