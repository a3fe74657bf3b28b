// Which variable to decide next: the one most active in recent conflicts (VSIDS; Moskewicz et al.,
// Chaff, DAC 2001).
//
// Each conflict adds to the scores of its variables, and old additions should fade. As in MiniSat,
// the amount added grows instead of every score shrinking, which gives the same order for less
// work. A binary heap keeps the highest score on top.
#pragma once

#include <vector>

#include "core/types.hpp"

namespace kcsat {

class Activity {
public:
    Index variable_count() const { return size_of(scores_); }
    void add_variable(double score) {
        scores_.push_back(score * increment_);
        places_.push_back(kNone);
        insert(variable_count() - 1);
    }

    void insert(Index variable) {
        if (places_[variable] != kNone) return;
        heap_.push_back(variable);
        sift_up(variable, size_of(heap_) - 1);
    }
    double score(Index variable) const { return scores_[variable]; }
    bool empty() const { return heap_.empty(); }
    Index top() const { return heap_.front(); }
    void pop() {
        places_[top()] = kNone;
        const Index last = heap_.back();
        heap_.pop_back();
        if (!heap_.empty()) sift_down(last);
    }

    void bump(Index variable) {
        scores_[variable] += increment_;
        if (places_[variable] != kNone) sift_up(variable, places_[variable]);
    }
    void decay(double factor) {
        increment_ /= factor;
        if (increment_ < kRescaleAbove) return;
        for (double& score : scores_) score /= kRescaleAbove;
        increment_ /= kRescaleAbove;
    }

private:
    static constexpr double kRescaleAbove = 1e150;

    void place(Index variable, Index at) {
        heap_[at] = variable;
        places_[variable] = at;
    }
    void sift_up(Index variable, Index at) {
        for (; at > 0 && scores_[heap_[(at - 1) / 2]] < scores_[variable]; at = (at - 1) / 2) {
            place(heap_[(at - 1) / 2], at);
        }
        place(variable, at);
    }
    void sift_down(Index variable) {
        Index at = 0;
        for (Index child = 1; child < heap_.size(); child = 2 * at + 1) {
            if (child + 1 < heap_.size() && scores_[heap_[child]] < scores_[heap_[child + 1]])
                ++child;
            if (scores_[heap_[child]] <= scores_[variable]) break;
            place(heap_[child], at);
            at = child;
        }
        place(variable, at);
    }

    std::vector<double> scores_;
    std::vector<Index> heap_;
    std::vector<Index> places_;
    double increment_ = 1;
};

}  // namespace kcsat
