// Sets a walker up, and keeps its state. Its moves are in moves.cpp.
#include "local/walker.hpp"

#include <cmath>
#include <utility>

namespace kcsat::local {

namespace {

constexpr double kStepsInARange = 20;
constexpr Index kMostEarlyFailures = 2000;

Span span_of(const std::vector<Value>& numbers) { return {numbers.data(), numbers.size()}; }

std::vector<Formula> formulas_of(const Description& description) {
    std::vector<Formula> formulas;
    for (Reader reader(span_of(description.nodes)); !reader.at_end();) {
        const auto part = [&] {
            Reader pool(span_of(description.pool));
            pool.take(static_cast<std::size_t>(reader.number()));
            return pool.take(static_cast<std::size_t>(reader.number()));
        };
        formulas.push_back({static_cast<Kind>(reader.number()), part(), part()});
    }
    return formulas;
}

std::vector<Requirement> requirements_of(const Description& description) {
    std::vector<Requirement> requirements;
    for (Reader reader(span_of(description.requirements)); !reader.at_end();) {
        requirements.push_back(
            {static_cast<Index>(reader.number()), reader.number(), reader.number()});
    }
    return requirements;
}

}  // namespace

Walker::Walker(Description description, std::uint64_t seed)
    : description_(std::move(description)),
      random_(seed),
      followers_(span_of(description_.followers)),
      schedule_(span_of(description_.tasks), followers_),
      goals_(description_.goals.begin(), description_.goals.end()),
      graph_(formulas_of(description_), requirements_of(description_), goals_.at(0), read_nodes()),
      roles_(graph_.size()) {
    if (goals_.size() > 1) goals_.erase(goals_.begin());
    followers_.attach(graph_);
    schedule_.attach(graph_);
    for (Index node = 0; node < graph_.size(); ++node) {
        if (graph_.formula(node).kind != Kind::Variable) continue;
        variables_.push_back(node);
        roles_[node].is_movable = followers_.number_of(node) == kNone;
    }
    read_groups();
    is_separable_ = choices_.is_separable();
    for (const Index x : variables_) {
        const Range reach = graph_.reach(x);
        if (!roles_[x].is_movable && choices_.is_priced(x)) is_separable_ = false;
        const bool matters = graph_.is_heeded(x) || roles_[x].group != kNone;
        if (!roles_[x].is_movable || reach.low == reach.high || !matters) continue;
        pools_[pool_of(x)].push_back(x);
        ++movable_count_;
    }
    list_ways();
    around_.probe = [this](Change change) {
        graph_.set(change.x, change.value);
        graph_.settle();
        const double energy = energy_change();
        graph_.undo();
        return energy + noise_ * random_.fraction();
    };
}

std::vector<Index> Walker::read_nodes() const {
    std::vector<Index> read = goals_;
    followers_.list_read_nodes(read);
    schedule_.list_read_nodes(read);
    return read;
}

void Walker::read_groups() {
    for (Reader reader(span_of(description_.groups)); !reader.at_end();) {
        const auto family = static_cast<Group::Family>(reader.number());
        const Span members = reader.list();
        const Span numbers = reader.list();
        for (Index place = 0; place < members.size(); ++place) {
            Role& role = roles_.at(static_cast<Index>(members[place]));
            require(role.is_movable && role.group == kNone, "a variable cannot join its group");
            role.group = size_of(groups_);
            role.place = place;
        }
        groups_.push_back(family == Group::Family::Distinct ? make_distinct(around_, members)
                          : family == Group::Family::Tour   ? make_tour(around_, members, numbers)
                                                            : make_word(around_, members, numbers));
    }
    for (Reader reader(span_of(description_.mirrors)); !reader.at_end();) {
        const Span forward = reader.list();
        Value index = reader.number();
        for (const Value x : forward) {
            roles_.at(static_cast<Index>(x)).mirror = size_of(mirrors_);
            roles_[static_cast<Index>(x)].own_index = index++;
        }
        mirrors_.push_back({reader.list(), reader.number()});
        for (const Value x : mirrors_.back().backward)
            roles_.at(static_cast<Index>(x)).is_movable = false;
    }
}

void Walker::list_ways() {
    using Sort = Way::Sort;
    for (Index pool = 0; pool < kPoolCount; ++pool) {
        if (pools_[pool].empty()) continue;
        std::vector<Way>& ways = ways_by_pool_[pool];
        const Index group = roles_[pools_[pool][0]].group;
        for (Index number = 0; group != kNone && number < groups_[group]->way_count(); ++number) {
            ways.push_back({Sort::Grouped, pool, number});
        }
        if (group == kNone) ways.push_back({Sort::Change, pool});
        if (group == kNone || groups_[group]->family() == Group::Family::Word)
            ways.push_back({Sort::Swap, pool});
        ways_.insert(ways_.end(), ways.begin(), ways.end());
        if (graph_.required().empty() || is_scheduling()) continue;
        ways_.push_back(ways[0]);
        ways_.back().is_chained = true;
    }
    if (!is_scheduling()) return;
    ways_.insert(ways_.end(), {{Sort::Shift}, {Sort::Overtake}, {Sort::Justify}});
    if (movable_count_ > 0) ways_.push_back({Sort::Remode});
}

double Walker::unit_of(Index node) const {
    if (followers_.number_of(node) != kNone) {
        const Range times = graph_.reach(followers_[followers_.number_of(node)].node);
        const double step =
            std::max(1.0, static_cast<double>(times.high - times.low) / kStepsInARange);
        return std::min(step, is_scheduling() ? schedule_.typical_duration()
                                              : std::max(1.0, step / 4 + followers_.typical_lag()));
    }
    // A geometric mean, since one weight is often a capacity that dwarfs the rest.
    double logarithms = 0;
    double count = 0;
    for (const Graph::Term& term : graph_.terms(node)) {
        const Range reach = graph_.reach(term.node);
        const double width =
            std::clamp(static_cast<double>(reach.high) - static_cast<double>(reach.low), 1.0, 1e6);
        logarithms += std::log(std::abs(static_cast<double>(term.weight))) + std::log(width) / 4;
        ++count;
    }
    for (const Graph::Entry& entry : graph_.entries(node)) {
        logarithms += std::log(std::abs(static_cast<double>(entry.amount)));
        ++count;
    }
    const Range range = graph_.range(node);
    return count == 0 || range.low > range.high ? 1 : std::exp(logarithms / count);
}

bool Walker::start() {
    Wide least = graph_.cost();
    move_.clear();
    for (const Index x : variables_) {
        if (!roles_[x].is_movable) continue;
        least -= choices_.cost(x, graph_.value(x));
        if (roles_[x].group != kNone) continue;
        move_.push_back({x, choices_.cheapest(x, random_)});
        least += choices_.cost(x, move_.back().value);
    }
    for (const auto& group : groups_) {
        const std::optional<Wide> own_least = group->start(move_);
        if (!own_least) return false;
        least += *own_least;
    }
    if (is_separable_ && graph_.reach(graph_.cost_node()).high < kHuge) floor_ = saturated(least);
    if (!make(0, true)) return false;
    if (is_scheduling()) {
        mend_before_scheduling();
        schedule_.order_by_tails();
        schedule_.decode();
        graph_.settle();
    }
    keep_all();
    return true;
}

// Each move costs a whole schedule later on. So a budget on modes, say, is met now without one.
void Walker::mend_before_scheduling() {
    for (const Index node : graph_.required()) graph_.set_weight(node, 1);
    keep_all();
    for (Index failures = 0; failures < kMostEarlyFailures && !graph_.violated().empty();) {
        ++failures;
        const Index node = graph_.violated()[random_.below(size_of(graph_.violated()))];
        const Index x = graph_.advise_mending(node, random_).x;
        if (x == kNone || !roles_[x].is_movable || roles_[x].group != kNone) continue;
        graph_.set(x, choices_.pick(x, random_));
        graph_.settle();
        if (graph_.penalty_change() < 0) {
            failures = 0;
            graph_.keep();
        } else {
            graph_.undo();
        }
    }
    followers_.relink(true);
}

bool Walker::jump_to(const std::vector<Value>& values) {
    save_best();
    move_.clear();
    for (const Index x : variables_) {
        if (roles_[x].is_movable)
            move_.push_back({x, nearest_in(graph_.formula(x).numbers, values.at(x))});
    }
    if (is_scheduling()) schedule_.order_by(values);
    if (!make(0, true)) return false;
    keep_all();
    return true;
}

// Makes the changes from `first_change` on, with all that follows from them.
bool Walker::make(std::size_t first_change, bool everything) {
    for (std::size_t at = first_change; at < move_.size(); ++at) {
        const auto [x, value] = move_[at];
        graph_.set(x, value);
        if (roles_[x].mirror == kNone) continue;
        const Mirror& mirror = mirrors_[roles_[x].mirror];
        graph_.set(
            static_cast<Index>(mirror.backward[static_cast<std::size_t>(value - mirror.first)]),
            roles_[x].own_index);
    }
    graph_.settle();
    if (followers_.count() == 0) return true;
    followers_.relink(everything);
    if (is_scheduling()) {
        schedule_.decode();
    } else if (!followers_.follow(everything)) {
        undo();
        return false;
    }
    graph_.settle();
    return true;
}

void Walker::undo() {
    graph_.undo();
    if (is_scheduling()) schedule_.undo();
}

void Walker::keep() {
    if (is_at_unsaved_best_ && (cost_change() >= 0 || graph_.breaks_something())) save_best();
    for (const auto& [x, value] : move_) {
        if (roles_[x].group != kNone) groups_[roles_[x].group]->on_change(roles_[x].place);
    }
    graph_.keep();
    if (is_scheduling()) schedule_.keep();
    kept_cost_ = graph_.cost();
    note_best();
}

void Walker::keep_all() {
    keep();
    graph_.recount_penalty();
    graph_.spend(4 * variables_.size());
}

// Copying a solution takes long, so that waits until the walk leaves it for a worse one.
void Walker::note_best() {
    if (!graph_.violated().empty() || graph_.cost() >= cost_to_beat_) return;
    cost_to_beat_ = graph_.cost();
    is_at_unsaved_best_ = has_news_ = true;
}

void Walker::save_best() {
    if (!std::exchange(is_at_unsaved_best_, false)) return;
    best_.resize(graph_.size());
    for (const Index x : variables_) best_[x] = graph_.value(x);
    for (const auto& [node, before] : graph_.touched()) best_[node] = before;
    graph_.spend(variables_.size() / 2);
}

std::optional<std::vector<Value>> Walker::take_news() {
    if (!std::exchange(has_news_, false)) return std::nullopt;
    save_best();
    graph_.evaluate_all(best_);
    graph_.spend(8 * std::size_t{graph_.size()});
    return best_;
}

}  // namespace kcsat::local
