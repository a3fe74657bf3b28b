#include "core/state.hpp"

namespace kcsat {

namespace {

std::optional<Lit> literal_at(const std::vector<Point>& points, Value value) {
    const Index found = first_point_from(points, value);
    if (found == points.size() || points[found].value != value) return std::nullopt;
    return points[found].literal;
}

void insert_point(std::vector<Point>& points, Point point) {
    points.insert(points.begin() + first_point_from(points, point.value), point);
}

}  // namespace

State::State() {
    events_.push_back({kTrue.code, kNone, 0, Reason::decision()});
    set_truth(new_boolean(), 0);
}

Lit State::new_boolean() {
    truth_.insert(truth_.end(), 2, 0);
    positions_.push_back(0);
    roles_.push_back(Role::Plain);
    meanings_.emplace_back();
    saved_phases_.push_back(0);
    return Lit::of(boolean_count() - 1);
}

IntVar State::new_integer(const std::vector<Range>& domain, bool open_below, bool open_above) {
    const IntVar x{size_of(lower_)};
    const Value low = domain.front().low;
    const Value high = domain.back().high;
    lower_.insert(lower_.end(), {low, -high});
    root_lower_.insert(root_lower_.end(), {low, -high});
    last_change_.insert(last_change_.end(), 2, kNone);
    saved_values_.resize(lower_.size());
    save_value(x, open_below ? std::min<Value>(0, high) : low);
    sides_.resize(lower_.size());
    sides_[x.code].open = open_below;
    sides_[(-x).code].open = open_above;
    if (domain.size() > 1) {
        sides_[x.code].ranges = domain;
        for (auto range = domain.rbegin(); range != domain.rend(); ++range) {
            sides_[(-x).code].ranges.push_back({-range->high, -range->low});
        }
    }
    return x;
}

Value State::round_over_holes(IntVar x, Value bound) const {
    const std::vector<Range>& ranges = sides_[x.code].ranges;
    const auto found = std::partition_point(ranges.begin(), ranges.end(),
                                            [=](const Range& range) { return range.high < bound; });
    return found == ranges.end() ? bound : std::max(bound, found->low);
}

std::optional<Lit> State::find_at_least(IntVar x, Value bound) const {
    return literal_at(sides_[x.code].thresholds, round_up(x, bound));
}

std::optional<Lit> State::find_equals(IntVar x, Value value) const {
    return literal_at(sides_[x.code].values, value);
}

Lit State::at_least(IntVar x, Wide bound, bool disposable) {
    if (bound <= root_lb(x)) return kTrue;
    if (bound > root_ub(x)) return kFalse;
    const Value value = round_up(x, static_cast<Value>(bound));
    if (const std::optional<Lit> found = literal_at(sides_[x.code].thresholds, value)) {
        if (!disposable) meanings_[found->variable()].disposable = false;
        return *found;
    }
    Lit literal;
    if (disposable && !retired_.empty()) {
        literal = Lit::of(retired_.back());
        retired_.pop_back();
        clear_truth(literal);
    } else {
        literal = new_boolean();
    }
    roles_[literal.variable()] = Role::Threshold;
    meanings_[literal.variable()] = {x, value, round_up(-x, 1 - value), disposable};
    insert_threshold(bound_of(literal), literal);
    insert_threshold(bound_of(~literal), ~literal);
    return literal;
}

void State::insert_threshold(Atom bound, Lit literal) {
    Side& side = sides_[bound.code];
    insert_point(side.thresholds, {bound.value, literal});
    if (is_true(bound)) {
        set_truth(literal, position_of(bound.integer(), bound.value));
        ++side.true_thresholds;
    }
}

Lit State::equals(IntVar x, Wide value) {
    if (!can_be(x, value)) return kFalse;
    const auto exact = static_cast<Value>(value);
    if (const std::optional<Lit> found = find_equals(x, exact)) return *found;
    if (exact == lb(x)) return at_most(x, exact);
    if (exact == ub(x)) return at_least(x, exact);
    const Lit literal = new_boolean();
    roles_[literal.variable()] = Role::Equality;
    meanings_[literal.variable()] = {x, exact, 0, false};
    insert_point(sides_[x.code].values, {exact, literal});
    insert_point(sides_[(-x).code].values, {-exact, literal});
    return literal;
}

Lit State::literal_for(Atom atom, bool disposable) {
    return atom.is_bound ? at_least(atom.integer(), atom.value, disposable) : atom.literal();
}

void State::retire_thresholds(const std::vector<bool>& is_used) {
    std::vector<Index> owners;
    for (Index variable = 0; variable < boolean_count(); ++variable) {
        const Meaning& about = meanings_[variable];
        if (roles_[variable] != Role::Threshold || !about.disposable || is_used[variable]) continue;
        roles_[variable] = Role::Retired;
        set_truth(Lit::of(variable), 0);  // so that nothing branches on it
        retired_.push_back(variable);
        owners.insert(owners.end(), {about.x.code, (-about.x).code});
    }
    std::sort(owners.begin(), owners.end());
    owners.erase(std::unique(owners.begin(), owners.end()), owners.end());
    for (const Index code : owners) {
        std::vector<Point>& points = sides_[code].thresholds;
        const auto is_retired = [&](const Point& point) {
            return roles_[point.literal.variable()] == Role::Retired;
        };
        points.erase(std::remove_if(points.begin(), points.end(), is_retired), points.end());
        sides_[code].true_thresholds =
            static_cast<Index>(std::count_if(points.begin(), points.end(), [&](const Point& at) {
                return at.value <= lower_[code];
            }));
    }
}

bool State::can_be(IntVar x, Wide value) const {
    if (value < lb(x) || value > ub(x)) return false;
    const auto exact = static_cast<Value>(value);
    if (round_up(x, exact) != exact) return false;
    const std::optional<Lit> literal = find_equals(x, exact);
    return !literal || !is_false(*literal);
}

Wide State::domain_size(IntVar x) const {
    const Side& side = sides_[x.code];
    Wide size = side.ranges.empty() ? Wide{ub(x)} - lb(x) + 1 : 0;
    for (const Range& range : side.ranges) {
        size +=
            std::max<Wide>(0, Wide{std::min(range.high, ub(x))} - std::max(range.low, lb(x)) + 1);
    }
    for (Index point = first_point_from(side.values, lb(x));
         point < side.values.size() && side.values[point].value <= ub(x); ++point) {
        if (is_false(side.values[point].literal)) --size;
    }
    return size;
}

std::vector<Value> State::values(IntVar x) const {
    std::vector<Value> found;
    for (Value value = lb(x);; value = round_up(x, value + 1)) {
        if (can_be(x, value)) found.push_back(value);
        if (value == ub(x)) return found;
    }
}

bool State::raise_strictly(IntVar x, Wide bound, Reason reason) {
    if (bound <= ub(x)) {
        push_bound(x, round_up(x, static_cast<Value>(bound)), reason);
        return true;
    }
    // A conflict, say x >= 9 against x <= 4. A reason that is explained on demand need only show
    // x >= 5. Any other shows x >= 9, and then x <= 8 is enough to oppose it.
    const bool liftable = reason.kind == Reason::Kind::Lazy || reason.kind == Reason::Kind::Skipped;
    const Wide needed = liftable ? Wide{ub(x)} + 1 : std::min(bound, Wide{kMaxValue} + 1);
    return record_failure(reason, Atom::at_most(x, static_cast<Value>(needed - 1)), needed);
}

[[gnu::flatten]] void State::push_bound(IntVar x, Value bound, Reason reason) {
    const Index position = next_position();
    changes_.push_back({lb(x), bound, x, trail_size(), last_change_[x.code]});
    last_change_[x.code] = size_of(changes_) - 1;
    events_.push_back({x.code, last_change_[x.code], level(), reason});
    lower_[x.code] = bound;
    if (position == 0) root_lower_[x.code] = bound;
    Side& side = sides_[x.code];
    while (side.true_thresholds < side.thresholds.size() &&
           side.thresholds[side.true_thresholds].value <= bound) {
        set_true(side.thresholds[side.true_thresholds++].literal, position);
    }
}

bool State::follow_value_literal(Lit literal) {
    const IntVar x = meanings_[literal.variable()].x;
    const Value value = meanings_[literal.variable()].value;
    if (!literal.negated()) {
        const Reason reason = Reason::implied_by(literal);
        return raise(x, value, reason) && lower(x, value, reason);
    }
    if (value == lb(x)) return settle_on_value(x, first_point_from(value_literals(x), value));
    if (value == ub(x)) return settle_on_value(-x, first_point_from(value_literals(-x), -value));
    return true;
}

[[gnu::flatten]] bool State::follow_bound(const BoundChange& change) {
    const IntVar x = change.x;
    const std::vector<Point>& points = value_literals(x);
    if (points.empty()) return true;
    // If `[x = v]` moved the bound, it excludes the other values directly: one step less to
    // resolve.
    const Reason cause = events_[change.position].reason;
    const Index causing = Lit{cause.index}.variable();
    const bool direct = cause.kind == Reason::Kind::Literal && !Lit{cause.index}.negated() &&
                        roles_[causing] == Role::Equality &&
                        meanings_[causing].x.variable() == x.variable();
    Index point = first_point_from(points, change.before);
    for (; point < points.size() && points[point].value < change.after; ++point) {
        const Reason reason = direct ? cause : Reason{Reason::Kind::Passed, x.code, point};
        if (!assign(~points[point].literal, reason)) return false;
    }
    if (point == points.size() || points[point].value != lb(x)) return true;
    return settle_on_value(x, point);
}

// The lower bound of x is the value v of its literal number `point`. If `[x = v]` is false, raises
// the bound past the whole run of excluded values. Otherwise, if x is fixed, makes `[x = v]` true.
bool State::settle_on_value(IntVar x, Index point) {
    const std::vector<Point>& points = value_literals(x);
    if (!is_false(points[point].literal)) {
        return !is_fixed(x) || assign(points[point].literal, {Reason::Kind::Fixed, x.code, point});
    }
    Index last = point;
    while (last + 1 < points.size() && is_false(points[last + 1].literal) &&
           points[last].value < ub(x) &&
           points[last + 1].value == round_up(x, points[last].value + 1)) {
        ++last;
    }
    return raise(x, Wide{points[last].value} + 1, {Reason::Kind::Skipped, x.code, point});
}

const std::vector<Index>& State::history_of(IntVar x) const {
    std::vector<Index>& history = histories_[x.code];
    const auto known = static_cast<std::ptrdiff_t>(history.size());
    const Index newest = history.empty() ? kNone : history.back();
    for (Index change = last_change_[x.code]; change != newest;
         change = changes_[change].previous) {
        history.push_back(change);
    }
    std::reverse(history.begin() + known, history.end());
    return history;
}

[[gnu::noinline]] Index State::search_by_bound(IntVar x, Value bound) const {
    const std::vector<Index>& history = history_of(x);
    return *std::partition_point(history.begin(), history.end(),
                                 [&](Index change) { return changes_[change].after < bound; });
}

[[gnu::noinline]] Index State::search_by_position(IntVar x, Index position) const {
    const std::vector<Index>& history = history_of(x);
    return *std::partition_point(history.begin(), history.end(), [&](Index change) {
        return changes_[change].position < position;
    });
}

void State::open_level() {
    levels_.push_back({trail_size(), size_of(stored_premises_), size_of(remembered_)});
    ++epoch_;
}

void State::forget_root_events() {
    for (const BoundChange& change : changes_) last_change_[change.x.code] = kNone;
    changes_.clear();
    histories_.clear();
    events_.resize(1);
    stored_premises_.clear();
}

}  // namespace kcsat
