#include "local/followers.hpp"

namespace kcsat::local {

namespace {

// A follower may be recomputed about this often for one move, as when a segment is reversed.
constexpr std::size_t kPatience = 8;
constexpr Index kLongestBlame = 12;

Followers::End read_end(Reader& reader) {
    return {optional_index(reader.number()), optional_index(reader.number()),
            static_cast<Index>(reader.number())};
}

template <class Visit>
void for_each_read(const Followers::Rule& rule, const std::vector<Followers::Arc>& arcs,
                   Visit visit) {
    for (const Value guard : rule.guards) visit(static_cast<Index>(guard));
    for (Index at = rule.first_arc; at < rule.first_arc + rule.arc_count; ++at) {
        for (const Index node : {arcs[at].source.index, arcs[at].head.index, arcs[at].lag.node}) {
            if (node != kNone) visit(node);
        }
    }
}

}  // namespace

Followers::Followers(Span numbers) {
    Reader reader(numbers);
    const Span nodes = reader.list();
    const Span excesses = reader.list();
    require(nodes.size() == excesses.size(), "a follower lacks its excess");
    for (std::size_t at = 0; at < nodes.size(); ++at) {
        followers_.push_back({static_cast<Index>(nodes[at]), static_cast<Index>(excesses[at])});
    }
    listed_ = reader.list();
    while (!reader.at_end()) {
        const Rule rule{reader.list(), size_of(arcs_), static_cast<Index>(reader.number())};
        for (Index at = 0; at < rule.arc_count; ++at) {
            arcs_.push_back({read_end(reader),
                             read_end(reader),
                             {optional_index(reader.number()), reader.number()},
                             reader.flag(),
                             size_of(rules_)});
        }
        rules_.push_back(rule);
    }
}

void Followers::list_read_nodes(std::vector<Index>& read) const {
    for (const Rule& rule : rules_)
        for_each_read(rule, arcs_, [&](Index node) { read.push_back(node); });
}

void Followers::attach(Graph& graph) {
    graph_ = &graph;
    number_of_.assign(graph.size(), kNone);
    for (Index number = 0; number < count(); ++number) {
        number_of_[followers_[number].node] = number_of_[followers_[number].excess] = number;
    }
    std::vector<std::pair<Index, Index>> readers;
    for (Index number = 0; number < rules_.size(); ++number) {
        for_each_read(rules_[number], arcs_,
                      [&](Index node) { readers.emplace_back(node, number); });
    }
    rules_reading_ = {graph.size(), readers};
    links_.resize(arcs_.size());
    by_head_.resize(count(), arcs_.size());
    by_source_.resize(count(), arcs_.size());
    is_awake_.resize(count());
    for (const Arc& each : arcs_) {
        typical_lag_ +=
            static_cast<double>(magnitude(amount(each.lag))) / static_cast<double>(arcs_.size());
    }
}

Value Followers::follower_at(End end) const {
    if (end.first == kNone) return TrailedLists::kEnd;
    if (end.index == kNone) return end.first;
    return listed_[end.first + place_of(graph_->value(end.index), end.count)];
}

void Followers::relink(bool everything) {
    for (const Index number : awake_) is_awake_[number] = false;
    awake_.clear();
    if (everything) {
        for (const Rule& rule : rules_) relink_rule(rule);
        return;
    }
    for (const auto& [node, before] : graph_->touched()) {
        if (graph_->value(node) == before) continue;
        for (const Index rule : rules_reading_[node]) relink_rule(rules_[rule]);
    }
}

void Followers::relink_rule(const Rule& rule) {
    const bool is_active = std::all_of(rule.guards.begin(), rule.guards.end(), [&](Value guard) {
        return graph_->value(static_cast<Index>(guard)) != 0;
    });
    Trail& trail = graph_->trail();
    graph_->spend(2);
    for (Index at = rule.first_arc; at < rule.first_arc + rule.arc_count; ++at) {
        Link& now = links_[at];
        if (!is_active && now.head == TrailedLists::kEnd) continue;
        wake(now.head);
        trail.write(now.head, is_active ? follower_at(arcs_[at].head) : TrailedLists::kEnd);
        trail.write(now.source, is_active ? follower_at(arcs_[at].source) : TrailedLists::kEnd);
        trail.write(now.lag, amount(arcs_[at].lag));
        by_head_.move(at, now.head, trail);
        by_source_.move(at, now.source, trail);
        wake(now.head);
        graph_->spend(6);
    }
}

void Followers::wake(Value number) {
    if (number == TrailedLists::kEnd || is_awake_[static_cast<Index>(number)]) return;
    is_awake_[static_cast<Index>(number)] = true;
    awake_.push_back(static_cast<Index>(number));
}

bool Followers::follow(bool everything) {
    for (Index number = 0; number < count() && everything; ++number) wake(number);
    const std::size_t limit = kPatience * (count() + kPatience) * (everything ? count() : 1);
    for (std::size_t next = 0; next < awake_.size(); ++next) {
        if (next > limit) return false;
        const Index number = awake_[next];
        is_awake_[number] = false;
        if (!recompute(number)) continue;
        for (Value at = by_source_.first(number); at != TrailedLists::kEnd;
             at = by_source_.next(at))
            wake(link(at).head);
    }
    awake_.clear();
    return true;
}

// Returns whether its value has changed.
bool Followers::recompute(Index number) {
    const Index node = followers_[number].node;
    const Value before = graph_->value(node);
    Value least = domain(number)[0];
    Value most = kHuge;
    for (Value at = by_head_.first(number); at != TrailedLists::kEnd; at = by_head_.next(at)) {
        const Link& now = link(at);
        const Value needed =
            now.lag +
            (now.source < 0 ? 0 : graph_->value(followers_[static_cast<Index>(now.source)].node));
        least = std::max(least, needed);
        if (arc(at).is_exact) most = std::min(most, needed);
        graph_->spend(2);
    }
    least = next_in(domain(number), least);
    assign(number, least, std::max<Value>(0, least - most));
    return graph_->value(node) != before;
}

void Followers::assign(Index number, Value wanted, Value further_excess) {
    const Follower& follower = followers_[number];
    const Value value = std::min(wanted, graph_->reach(follower.node).high);
    graph_->set(follower.node, value);
    graph_->set(follower.excess, saturated(Wide{wanted} - value + further_excess));
    graph_->spend(2);
}

// Goes back a random way along the arcs that hold the follower up.
Index Followers::culprit(Index number, Random& random) const {
    Index found = kNone;
    for (Index steps = 1 + random.below(1 + random.below(kLongestBlame)); steps > 0; --steps) {
        Value tightest = TrailedLists::kEnd;
        Value highest = -kMaxValue;
        for (Value at = by_head_.first(number); at != TrailedLists::kEnd; at = by_head_.next(at)) {
            const Link& now = link(at);
            const Value needed =
                now.lag + (now.source < 0
                               ? 0
                               : graph_->value(followers_[static_cast<Index>(now.source)].node));
            if (needed <= highest) continue;
            highest = needed;
            tightest = at;
        }
        if (tightest == TrailedLists::kEnd) break;
        Index seen = 0;
        for_each_read(rule_of(tightest), arcs_, [&](Index node) {
            if (random.below(++seen) == 0) found = node;
        });
        if (link(tightest).source < 0) break;
        number = static_cast<Index>(link(tightest).source);
    }
    return found;
}

}  // namespace kcsat::local
