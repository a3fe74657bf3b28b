#include "local/search.hpp"

#include <cmath>
#include <utility>

namespace kcsat::local {

namespace {

constexpr double kEndless = std::numeric_limits<double>::infinity();
// Mending compares more moves as fewer constraints are left to mend.
constexpr Index kFewestCandidates = 6;
constexpr Index kMostCandidates = 40;
constexpr Index kManyViolated = 400;
constexpr Index kLongestTabu = 4;
constexpr double kCostAsTieBreaker = 0.05;
constexpr double kConcludingGrowth = 1.15;
constexpr double kWeightGrowth = 0.05;
constexpr double kFirm = 20;
constexpr double kHeaviest = 1e100;
constexpr double kLightest = 0.2;  // in temperatures
constexpr double kLeastShare = 0.03;
constexpr double kFocusedShare = 0.15;

}  // namespace

Search::Search(Description description, std::uint64_t seed)
    : walker_(std::move(description), seed),
      units_(graph_.size(), 1),
      free_from_(graph_.size()),
      records_(walker_.ways().size()) {
    for (const Index goal : walker_.goals()) {
        own_ranges_.push_back(graph_.range(goal));
        units_[goal] = walker_.unit_of(goal);
    }
    for (const Index node : graph_.required()) units_[node] = walker_.unit_of(node);
    adapt_shares();
}

void Search::reset_weights(double weight) {
    for (const Index node : graph_.required()) graph_.set_weight(node, weight / units_[node]);
    // A variable is simply kept under the ceiling.
    for (const Index goal : walker_.goals()) {
        if (graph_.formula(goal).kind == Kind::Variable) graph_.set_weight(goal, kFirm * weight);
    }
    graph_.recount_penalty();
    graph_.spend(graph_.required().size());
}

void Search::set_ceiling(bool is_on) {
    if (is_on || has_ceiling_) {
        has_ceiling_ = is_on;
        lower_ceiling();
    }
}

void Search::lower_ceiling() {
    for (std::size_t at = 0; at < own_ranges_.size(); ++at) {
        Range range = own_ranges_[at];
        if (has_ceiling_)
            range.high = std::max(range.low, std::min(range.high, walker_.cost_to_beat() - 1));
        graph_.require_within(walker_.goals()[at], range);
    }
    graph_.spend(2 * own_ranges_.size());
}

bool Search::is_tabu(const Move& move) const {
    return move.size() <= 2 && std::any_of(move.begin(), move.end(), [&](const Change& change) {
               return free_from_[change.x] > step_;
           });
}

// Returns whether the energy fell.
bool Search::take_best_move(Index node, bool takes_ties) {
    ++step_;
    const Index candidates =
        std::clamp(kManyViolated * kFewestCandidates / size_of(graph_.violated()),
                   kFewestCandidates, kMostCandidates);
    double least = kEndless;
    for (Index tries = 0; tries < candidates; ++tries) {
        if (!walker_.try_mending(node, tries >= candidates / 2)) continue;
        const double change = walker_.energy_change();
        // A move on a schedule's list is dear, and cannot be made again.
        if (walker_.is_scheduling() && change <= 0) {
            walker_.keep();
            return change < 0;
        }
        if (change < least && !walker_.is_scheduling() && !is_tabu(walker_.move())) {
            least = change;
            best_move_ = walker_.move();
        }
        walker_.undo();
    }
    const double small = graph_.weight(node) * units_[node] * 1e-9;
    if (least > (takes_ties ? small : -small) || !walker_.try_again(best_move_)) return false;
    const bool has_mended = graph_.penalty_change() < -small;
    walker_.keep();
    for (const Change& change : best_move_)
        free_from_[change.x] = step_ + 2 + random_.below(kLongestTabu);
    return has_mended;
}

bool Search::mend(std::uint64_t work) {
    const Index cost = graph_.cost_node();
    walker_.set_outlook(kEndless, has_ceiling_ ? 0 : kCostAsTieBreaker / walker_.unit_of(cost),
                        kCostAsTieBreaker);
    bool has_solved = false;
    for (const std::uint64_t end = graph_.work() + work; graph_.work() < end;) {
        const std::vector<Index>& violated = graph_.violated();
        if (is_done(has_solved)) break;
        const Index node = violated[random_.below(size_of(violated))];
        if (take_best_move(node, true)) continue;
        graph_.set_weight(node, graph_.weight(node) + 1 / units_[node]);
    }
    return has_solved || graph_.violated().empty();
}

bool Search::is_done(bool& has_solved) {
    if (!graph_.violated().empty()) return false;
    has_solved = true;
    if (has_ceiling_) lower_ceiling();
    return graph_.violated().empty();
}

bool Search::wander(double temperature, std::uint64_t work) {
    walker_.set_outlook(kEndless, 0, temperature);
    bool has_solved = false;
    for (const std::uint64_t end = graph_.work() + work;
         graph_.work() < end && !is_done(has_solved);) {
        const std::vector<Index>& violated = graph_.violated();
        if (!walker_.try_mending(violated[random_.below(size_of(violated))], false)) continue;
        if (walker_.energy_change() <= -temperature * std::log(1 - random_.fraction())) {
            walker_.keep();
        } else {
            walker_.undo();
        }
    }
    return has_solved || graph_.violated().empty();
}

bool Search::conclude(double temperature, std::uint64_t work) {
    walker_.set_outlook(kEndless, 1, temperature);
    std::vector<std::pair<Index, double>> old_weights;
    for (const std::uint64_t end = graph_.work() + work;
         graph_.work() < end && !graph_.violated().empty();) {
        const Index node = graph_.violated()[random_.below(size_of(graph_.violated()))];
        if (take_best_move(node, false)) continue;
        old_weights.emplace_back(node, graph_.weight(node));
        graph_.set_weight(node, std::min(kHeaviest, graph_.weight(node) * kConcludingGrowth));
    }
    for (auto old = old_weights.rbegin(); old != old_weights.rend(); ++old)
        graph_.set_weight(old->first, old->second);
    graph_.recount_penalty();
    return graph_.violated().empty();
}

Search::Activity Search::anneal(double temperature, double tolerance, std::uint64_t work) {
    Activity activity;
    double rises = 0;
    for (const std::uint64_t end = graph_.work() + work;
         graph_.work() < end && !records_.empty();) {
        if (until_adapting_-- == 0) adapt_weights(temperature, tolerance);
        // Drawing the threshold first lets a costly move be refused without being made.
        const double threshold = -temperature * std::log(1 - random_.fraction());
        walker_.set_outlook(threshold + graph_.penalty(), 1, 2 * temperature);
        const std::vector<Index>& violated = graph_.violated();
        const Index way =
            !violated.empty() && random_.fraction() < kFocusedShare ? kNone : draw_way();
        const std::uint64_t before = graph_.work();
        ++activity.proposals;
        double gain = 0;
        if (way == kNone ? walker_.try_mending(violated[random_.below(size_of(violated))], true)
                         : walker_.try_way(walker_.ways()[way])) {
            const double change = walker_.energy_change();
            if (const Value rise = walker_.cost_change(); rise > 0) {
                activity.mean_rise += (static_cast<double>(rise) - activity.mean_rise) / ++rises;
            }
            if (change <= threshold) {
                walker_.keep();
                if (change > temperature / 2) ++activity.climbs;
                gain = std::min(std::abs(change), 4 * temperature);
            } else {
                walker_.undo();
            }
        }
        // A schedule refuses many moves unseen, which says nothing about the temperature.
        if (walker_.is_scheduling() && graph_.work() - before < 50) --activity.proposals;
        if (way == kNone) continue;
        records_[way].gain += gain;
        records_[way].work += static_cast<double>(graph_.work() - before);
    }
    adapt_shares();
    return activity;
}

// Few constraints are violated, so they can gain weight often. The many others lose it in arrears.
void Search::adapt_weights(double temperature, double tolerance) {
    const std::vector<Index>& violated = graph_.violated();
    const std::size_t period =
        walker_.is_scheduling() ? 20 : 50 + violated.size() + walker_.movable_count() / 2;
    until_adapting_ = period;
    for (const Index node : violated) {
        graph_.set_weight(node, std::min(kHeaviest, graph_.weight(node) * (1 + kWeightGrowth)));
    }
    graph_.spend(violated.size());
    owed_decay_ += kWeightGrowth * tolerance;
    since_decay_ += period;
    if (since_decay_ < graph_.required().size()) return;
    const double factor = std::exp(-std::exchange(owed_decay_, 0));
    for (const Index node : graph_.required()) {
        graph_.set_weight(
            node, std::max(graph_.weight(node) * factor, kLightest * temperature / units_[node]));
    }
    graph_.recount_penalty();
    graph_.spend(std::exchange(since_decay_, 0) / 2);
}

// A way gets work in proportion to how much it has moved the energy for its work.
void Search::adapt_shares() {
    double total = 0;
    for (const Record& record : records_) total += record.gain / (record.work + 1);
    double sum = 0;
    for (Record& record : records_) {
        const double merit = total > 0 ? record.gain / (record.work + 1) / total : 0;
        sum += (kLeastShare + merit) * (record.tries + 1) / (record.work + 1);
        record = {sum, record.gain * 0.9, record.work * 0.9, record.tries * 0.9};
    }
    for (Record& record : records_) record.share /= sum;
}

Index Search::draw_way() {
    const double drawn = random_.fraction();
    Index way = 0;
    while (way + 1 < records_.size() && records_[way].share < drawn) ++way;
    ++records_[way].tries;
    return way;
}

}  // namespace kcsat::local
