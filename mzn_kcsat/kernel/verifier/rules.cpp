#include "verifier/rules.hpp"

#include <array>
#include <functional>
#include <optional>
#include <tuple>
#include <unordered_map>
#include <utility>

namespace kcsat::verifier {

namespace {

auto key_of(Term term) { return std::tuple(term.variable, term.form, term.value); }

void apply_clause(const Rule& rule, Domains& domains) {
    const Term* open = nullptr;
    for (const Term& atom : rule.terms) {
        if (domains.holds(~atom)) continue;
        if (open != nullptr) return;
        open = &atom;
    }
    domains.assume(open == nullptr ? Term::constant(0) : *open);
}

Number span_of(Term term, const Domains& domains) {
    const Number low = domains.low(term);
    const Number high = domains.high(term);
    return is_finite(low) && is_finite(high) ? high - low : kInfinity;
}

void apply_row(const Rule& rule, Domains& domains) {
    if (domains.holds(~rule.guard)) return;
    const auto least = [&](std::size_t at) {
        return rule.numbers[at] > 0 ? domains.low(rule.terms[at]) : domains.high(rule.terms[at]);
    };
    Number slack = rule.bound;
    std::size_t infinite = 0;  // terms that can be as low as they like
    for (std::size_t at = 0; at < rule.terms.size(); ++at) {
        if (const Number value = least(at); !is_finite(value)) {
            ++infinite;
        } else if (value != 0) {
            slack = plus(slack, -times(rule.numbers[at], value));
        }
    }
    if (infinite == 0 && slack < 0) return domains.assume(~rule.guard);
    if (infinite > 1 || !domains.holds(rule.guard)) return;
    // Terms may share a variable, so no domain changes until all limits are known.
    std::vector<std::pair<std::size_t, Number>> limits;
    for (std::size_t at = 0; at < rule.terms.size(); ++at) {
        const Number value = least(at);
        if (infinite > 0 && is_finite(value)) continue;
        const bool rises = rule.numbers[at] > 0;
        const Number weight = rises ? rule.numbers[at] : -rule.numbers[at];
        // Most terms have all the room that they need.
        const Number span = infinite > 0 ? kInfinity : span_of(rule.terms[at], domains);
        if (span == 0 || (span < kLimit && weight < kLimit && span * weight <= slack)) continue;
        const Number room = weight == 1 ? slack : floor_of(slack, weight);
        const Number limit = plus(infinite > 0 ? 0 : value, rises ? room : -room);
        if (rises ? limit < domains.high(rule.terms[at]) : limit > domains.low(rule.terms[at])) {
            limits.emplace_back(at, limit);
        }
    }
    for (const auto& [at, limit] : limits) {
        if (rule.numbers[at] > 0) {
            domains.lower(rule.terms[at], limit);
        } else {
            domains.raise(rule.terms[at], limit);
        }
    }
}

bool can_be_equal(Term one, Term other, const Domains& domains) {
    Number value = std::max(domains.low(one), domains.low(other));
    if (!is_finite(value)) return true;
    while (value != kInfinity) {
        const Number found = domains.next(one, value);
        if (found == kInfinity) return false;
        value = domains.next(other, found);
        if (value == found) return true;
    }
    return false;
}

void apply_element(const Rule& rule, Domains& domains) {
    const Term index = rule.terms[0];
    const Term result = rule.terms[1];
    const std::vector<Term>& options = *rule.options;
    domains.raise(index, 1);
    domains.lower(index, options.size());
    if (domains.is_empty()) return;
    std::vector<std::pair<Number, Number>> spans;  // of the options that are possible
    std::vector<std::pair<Number, Number>> impossible;
    std::array<std::optional<std::int64_t>, 64> possible_numbers;  // a cache
    for (Number at = domains.low(index); at != kInfinity; at = domains.next(index, at)) {
        for (const Number last = domains.end_of_run(index, at); at <= last; ++at) {
            const Term option = options[static_cast<std::size_t>(at) - 1];
            auto& known = possible_numbers[static_cast<std::uint64_t>(option.value) % 64];
            if (option.form == Form::Constant && known == option.value) continue;
            if (can_be_equal(option, result, domains)) {
                spans.emplace_back(domains.low(option), domains.high(option));
                if (option.form == Form::Constant) known = option.value;
            } else if (!impossible.empty() && impossible.back().second + 1 == at) {
                ++impossible.back().second;
            } else {
                impossible.emplace_back(at, at);
            }
        }
    }
    if (spans.empty()) return domains.fail();
    for (const auto& [first, last] : impossible) domains.remove(index, first, last);
    std::sort(spans.begin(), spans.end());
    domains.raise(result, spans[0].first);
    Number reach = spans[0].second;
    for (const auto& [low, high] : spans) {
        if (low > reach) domains.remove(result, reach + 1, low - 1);
        reach = std::max(reach, high);
    }
    domains.lower(result, reach);
}

Number product_of(Number one, Number other) {
    if (is_finite(one) && is_finite(other)) return one * other;
    if (one == 0 || other == 0) return 0;
    return (one < 0) == (other < 0) ? kInfinity : -kInfinity;
}

bool can_lie_in(Term term, Number low, Number high, const Domains& domains) {
    return low <= domains.high(term) && domains.next(term, low) <= high;
}

bool check_product(const Rule& rule, const Domains& domains) {
    const Term x = rule.terms[0];
    const Term y = rule.terms[1];
    auto [low, high] = std::pair(kInfinity, -kInfinity);
    for (const Number one : {domains.low(x), domains.high(x)}) {
        for (const Number other : {domains.low(y), domains.high(y)}) {
            low = std::min(low, product_of(one, other));
            high = std::max(high, product_of(one, other));
        }
    }
    return can_lie_in(rule.terms[2], low, high, domains);
}

// Infinite if it is beyond the limit. A negative exponent gives 1 div base^-exponent.
Number power_of(Number base, int exponent) {
    if (exponent < 0 && base != 1 && base != -1) return 0;
    Number power = 1;
    for (int step = 0; step < std::abs(exponent); ++step) {
        power = product_of(power, base);
        if (power > kLimit || power < -kLimit) power = power < 0 ? -kInfinity : kInfinity;
    }
    return power;
}

// Exponents below -2, or above 65, behave as those next to them that have the same parity.
bool check_power(const Rule& rule, const Domains& domains) {
    const Term base = rule.terms[0];
    const Number least = domains.low(rule.terms[1]);
    const Number greatest = domains.high(rule.terms[1]);
    for (int exponent = -2; exponent <= 65; ++exponent) {
        const Number first = exponent < 0 ? least : std::max<Number>(least, exponent);
        const Number last = exponent >= 64 ? greatest : std::min<Number>(greatest, exponent);
        if (first > last || (first == last && (first - exponent) % 2 != 0)) continue;
        // The power is monotonic between these bases.
        auto [low, high] = std::pair(kInfinity, -kInfinity);
        bool is_defined = false;
        for (const Number wanted : std::array<Number, 7>{-kInfinity, -2, -1, 0, 1, 2, kInfinity}) {
            const Number value = std::clamp(wanted, domains.low(base), domains.high(base));
            if (value == 0 && exponent < 0) continue;
            is_defined = true;
            low = std::min(low, power_of(value, exponent));
            high = std::max(high, power_of(value, exponent));
        }
        if (is_defined && can_lie_in(rule.terms[2], low, high, domains)) return true;
    }
    return false;
}

// Each term needs a value of its own: a matching, found by augmenting paths.
class Matching {
public:
    Matching(const Rule& rule, const Domains& domains) : domains_(domains) {
        for (const Term term : rule.terms) {
            bool may_be_free = false;
            for (std::size_t at = 0; at < rule.numbers.size() && !may_be_free; at += 2) {
                may_be_free = domains.next(term, rule.numbers[at]) <= rule.numbers[at + 1];
            }
            if (!may_be_free && (rule.numbers.empty() || is_modest(term))) terms_.push_back(term);
        }
        const auto before = [](Term one, Term other) { return key_of(one) < key_of(other); };
        std::sort(terms_.begin(), terms_.end(), before);
        has_repeat_ =
            std::adjacent_find(terms_.begin(), terms_.end(), std::not_fn(before)) != terms_.end();
        const auto is_exempt = [&](Term term) { return !is_modest(term); };
        terms_.erase(std::remove_if(terms_.begin(), terms_.end(), is_exempt), terms_.end());
        std::partition(terms_.begin(), terms_.end(), [&](Term x) { return domains.is_fixed(x); });
        owners_.reserve(terms_.size());
    }
    bool exists() {
        if (has_repeat_) return false;
        visits_.assign(terms_.size(), terms_.size());
        for (std::size_t start = 0; start < terms_.size(); ++start) {
            if (!augment(start)) return false;
        }
        return true;
    }

private:
    struct Link {
        std::size_t term;
        std::size_t parent;  // the link whose term wants this one's value
        std::int64_t value;
    };

    bool is_modest(Term term) const {
        return domains_.low(term) > -kLimit && domains_.high(term) < kLimit;
    }
    bool augment(std::size_t start) {
        links_.assign(1, {start, 0, 0});
        visits_[start] = start;
        for (std::size_t at = 0; at < links_.size(); ++at) {
            const Term term = terms_[links_[at].term];
            for (Number v = domains_.low(term); v != kInfinity; v = domains_.next(term, v + 1)) {
                const auto value = static_cast<std::int64_t>(v);
                const auto [owner, is_free] = owners_.try_emplace(value, links_[at].term);
                if (is_free) {
                    for (; at != 0; at = links_[at].parent) {
                        owners_[links_[at].value] = links_[links_[at].parent].term;
                    }
                    return true;
                }
                if (std::exchange(visits_[owner->second], start) != start) {
                    links_.push_back({owner->second, at, value});
                }
            }
        }
        return false;
    }

    const Domains& domains_;
    std::vector<Term> terms_;
    bool has_repeat_ = false;
    std::vector<Link> links_;
    std::vector<std::size_t> visits_;
    std::unordered_map<std::int64_t, std::size_t> owners_;
};

void apply_distinct(const Rule& rule, Domains& domains) {
    if (!Matching(rule, domains).exists()) return domains.fail();
    for (const Term& taker : rule.terms) {
        const Number value = domains.low(taker);
        bool is_taken = domains.is_fixed(taker) && -kLimit < value && value < kLimit;
        for (std::size_t at = 0; at < rule.numbers.size(); at += 2) {
            is_taken = is_taken && (value < rule.numbers[at] || value > rule.numbers[at + 1]);
        }
        if (!is_taken) continue;
        for (const Term& other : rule.terms) {
            if (&other != &taker) domains.remove(other, value, value);
        }
    }
}

// Each task must have some start at which it fits beside the parts that the others surely run.
bool check_cumulative(const Rule& rule, const Domains& domains) {
    struct Task {
        Number earliest, latest, duration, demand;
    };
    const Number capacity = domains.high(rule.terms[0]);
    std::vector<Task> tasks;
    std::vector<std::pair<Number, Number>> profile;  // a time, and the height from then on
    for (std::size_t at = 1; at < rule.terms.size(); at += 3) {
        const Task task{domains.low(rule.terms[at]), domains.high(rule.terms[at]),
                        domains.low(rule.terms[at + 1]), domains.low(rule.terms[at + 2])};
        if (task.duration <= 0 || task.demand <= 0) continue;
        if (task.demand > capacity) return false;
        tasks.push_back(task);
        if (task.latest >= task.earliest + task.duration) continue;
        profile.emplace_back(task.latest, task.demand);
        profile.emplace_back(task.earliest + task.duration, -task.demand);
    }
    std::sort(profile.begin(), profile.end());
    for (std::size_t at = 1; at < profile.size(); ++at)
        profile[at].second += profile[at - 1].second;
    for (const Task& task : tasks) {
        Number start = task.earliest;
        for (std::size_t at = 0; at + 1 < profile.size(); ++at) {
            const auto [from, height] = profile[at];
            const Number to = profile[at + 1].first;
            if (from >= start + task.duration) break;
            if (to <= start || from == to) continue;
            const bool is_counted = task.latest <= from && to <= task.earliest + task.duration;
            if (height + (is_counted ? 0 : task.demand) > capacity) start = to;
        }
        if (start > task.latest) return false;
    }
    return true;
}

// The terms are atoms that choose nodes, then arcs; the numbers are each arc's tail and head, from
// 0. Each chosen node reaches each other, along chosen arcs and through chosen nodes.
bool check_connected(const Rule& rule, const Domains& domains) {
    const std::size_t nodes = rule.terms.size() - rule.numbers.size() / 2;
    std::vector<std::size_t> chosen;
    for (std::size_t node = 0; node < nodes; ++node) {
        if (domains.holds(rule.terms[node])) chosen.push_back(node);
    }
    if (chosen.empty()) return true;
    std::vector<std::vector<std::size_t>> neighbours(2 * nodes);  // forwards, then backwards
    for (std::size_t at = 0; at < rule.numbers.size(); at += 2) {
        if (domains.holds(~rule.terms[nodes + at / 2])) continue;
        const auto tail = static_cast<std::size_t>(rule.numbers[at]);
        const auto head = static_cast<std::size_t>(rule.numbers[at + 1]);
        neighbours[tail].push_back(head);
        neighbours[nodes + head].push_back(tail);
    }
    for (const std::size_t direction : {std::size_t{0}, nodes}) {
        std::vector<bool> is_reached(nodes);
        std::vector<std::size_t> reached{chosen[0]};
        is_reached[chosen[0]] = true;
        for (std::size_t at = 0; at < reached.size(); ++at) {
            for (const std::size_t next : neighbours[direction + reached[at]]) {
                if (is_reached[next] || domains.holds(~rule.terms[next])) continue;
                is_reached[next] = true;
                reached.push_back(next);
            }
        }
        for (const std::size_t node : chosen) {
            if (!is_reached[node]) return false;
        }
    }
    return true;
}

}  // namespace

void require_well_formed(const Rule& rule) {
    const std::size_t terms = rule.terms.size();
    const std::size_t numbers = rule.numbers.size();
    bool fits = rule.kind == Kind::Clause;
    if (rule.kind == Kind::Row) fits = terms == numbers;
    if (rule.kind == Kind::Element) fits = terms == 2 && rule.options != nullptr;
    if (rule.kind == Kind::Product || rule.kind == Kind::Power) fits = terms == 3;
    if (rule.kind == Kind::Distinct) fits = numbers % 2 == 0;
    if (rule.kind == Kind::Cumulative) fits = terms % 3 == 1;
    if (rule.kind == Kind::Connected) {
        const auto is_node = [&](Number node) { return node >= 0 && node + numbers / 2 < terms; };
        fits = numbers % 2 == 0 && std::all_of(rule.numbers.begin(), rule.numbers.end(), is_node);
    }
    require(fits, "a rule is malformed");
}

void apply(const Rule& rule, Domains& domains) {
    if (domains.is_empty()) return;
    if (rule.kind == Kind::Clause) return apply_clause(rule, domains);
    if (rule.kind == Kind::Row) return apply_row(rule, domains);
    if (rule.kind == Kind::Element) return apply_element(rule, domains);
    if (rule.kind == Kind::Distinct) return apply_distinct(rule, domains);
    const bool may_hold = rule.kind == Kind::Product      ? check_product(rule, domains)
                          : rule.kind == Kind::Power      ? check_power(rule, domains)
                          : rule.kind == Kind::Cumulative ? check_cumulative(rule, domains)
                                                          : check_connected(rule, domains);
    if (!may_hold) domains.fail();
}

void add_multiple(Rule& sum, Number multiple, const Rule& row) {
    sum.terms.insert(sum.terms.end(), row.terms.begin(), row.terms.end());
    for (const Number weight : row.numbers) sum.numbers.push_back(times(multiple, weight));
    sum.bound = plus(sum.bound, times(multiple, row.bound));
}

Rule opposite_of(const Rule& row) {
    Rule opposite;
    opposite.bound = -1;
    add_multiple(opposite, -1, row);
    return opposite;
}

void simplify(Rule& row, const Domains& domains) {
    std::vector<std::pair<Term, Number>> parts;
    const auto subtract = [&](Number weight, Number value) {
        row.bound = plus(row.bound, -times(weight, value));
    };
    // Tests that mean the same get the same spelling, so that they can cancel.
    for (std::size_t at = 0; at < row.terms.size(); ++at) {
        Term term = row.terms[at];
        Number weight = row.numbers[at];
        if (domains.is_fixed(term)) {
            subtract(weight, domains.low(term));
            continue;
        }
        const Term x{0, term.variable, Form::Variable};
        if (term.is_test() && domains.next(x, Number{term.value} + 1) != kLimit) {
            const bool is_equality = term.form == Form::Equal || term.form == Form::Unequal;
            bool is_negated = term.form == Form::Below || term.form == Form::Unequal;
            const bool is_least = is_equality && term.value == domains.low(x);
            if (is_least) is_negated = !is_negated;
            if (is_negated) subtract(weight, 1);
            if (is_negated) weight = -weight;
            const Number first = domains.next(x, Number{term.value} + (is_least ? 1 : 0));
            const bool stays_equality = is_equality && !is_least && first != domains.high(x);
            term = {static_cast<std::int64_t>(first), x.variable,
                    stays_equality ? Form::Equal : Form::AtLeast};
            if (domains.low(x) + 1 == domains.high(x)) {
                subtract(weight, -domains.low(x));
                term = x;
            }
        }
        parts.emplace_back(term, weight);
    }
    std::sort(parts.begin(), parts.end(), [&](const auto& one, const auto& other) {
        return key_of(one.first) < key_of(other.first);
    });
    row.terms.clear();
    row.numbers.clear();
    for (std::size_t at = 0; at < parts.size(); ++at) {
        auto [term, weight] = parts[at];
        while (at + 1 < parts.size() && key_of(parts[at + 1].first) == key_of(term)) {
            weight = plus(weight, parts[++at].second);
        }
        if (weight == 0) continue;
        row.terms.push_back(term);
        row.numbers.push_back(weight);
    }
}

}  // namespace kcsat::verifier
