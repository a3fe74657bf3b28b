#include "local/graph.hpp"

#include <functional>
#include <utility>

namespace kcsat::local {

void Graph::evaluate_all(std::vector<Value>& values) const {
    std::vector<Value> inputs;
    for (Index node = 0; node < size(); ++node) {
        const Formula& each = formulas_[node];
        if (each.kind == Kind::Variable) continue;
        inputs.clear();
        for (const Value input : each.inputs) inputs.push_back(values[static_cast<Index>(input)]);
        values[node] = evaluate(each, inputs);
    }
}

void Graph::enqueue(Index node) {
    if (std::exchange(nodes_[node].is_queued, true)) return;
    queue_.push_back(node);
    std::push_heap(queue_.begin(), queue_.end(), std::greater<>());
}

void Graph::send(Index node) {
    Node& at = nodes_[node];
    const Value after = at.value;
    const Value before = std::exchange(at.sent, after);
    if (before == after) return;
    if (at.first_effects != kNone) {
        const Value least = reaches_[node].low;
        const auto gone = effects_[at.first_effects + static_cast<Index>(before - least)];
        const auto come = effects_[at.first_effects + static_cast<Index>(after - least)];
        for (const Term& effect : gone) add(effect.node, effect.weight, -1);
        for (const Term& effect : come) add(effect.node, effect.weight, 1);
        work_ += gone.size() + come.size();
    }
    const Value change = wrapping_sum(after, -1, before);
    const auto consumers = consumers_[node];
    for (const Term& consumer : consumers) {
        if (consumer.weight != 0) {
            add(consumer.node, consumer.weight, change);
        } else {
            tell(consumer.node, before, after);
        }
    }
    work_ += 2 + consumers.size();
    if (elements_.empty()) return;
    for (Value item = selectors_.first(node); item != TrailedLists::kEnd;
         item = selectors_.next(item)) {
        enqueue(elements_[static_cast<std::size_t>(item)]);
    }
}

// An input of a node that is no sum has changed.
void Graph::tell(Index consumer, Value before, Value after) {
    Node& at = touch(consumer);
    if (at.kind == Kind::Maximum || at.kind == Kind::Minimum) {
        if (at.kind == Kind::Maximum ? after > at.value : after < at.value) {
            at.value = after;
        } else if (before == at.value) {
            at.is_stale = true;
        } else {
            return;
        }
    } else if (at.kind == Kind::Repeats && number_of_[consumer] != kNone) {
        count(consumer, before, -1);
        count(consumer, after, 1);
    }
    enqueue(consumer);
}

void Graph::count(Index node, Value value, Value step) {
    const Span free = formulas_[node].numbers;
    if (!free.empty() && nearest_in(free, value) == value) return;
    Counts& counts = counts_[number_of_[node]];
    Value& occurrences = counts.of_value[static_cast<std::size_t>(value - counts.least)];
    if (std::max(occurrences, occurrences + step) > 1) nodes_[node].value += step;
    trail_.write(occurrences, occurrences + step);
}

Value Graph::recompute(Index node) {
    Node& at = nodes_[node];
    const Formula& each = formulas_[node];
    if (at.kind == Kind::Sum || (at.kind == Kind::Repeats && number_of_[node] != kNone))
        return at.value;
    if (at.kind == Kind::Element) {
        const Index option = each.input(1 + place_of(value(each.input(0)), each.inputs.size() - 1));
        selectors_.move(number_of_[node], option, trail_);
        return value(option);
    }
    if (at.kind == Kind::Maximum || at.kind == Kind::Minimum) {
        if (!std::exchange(at.is_stale, false)) return at.value;
        // No argument is beyond the old value, so one that has it ends the search.
        Value best = value(each.input(0));
        std::size_t seen = 1;
        for (; seen < each.inputs.size() && best != at.value; ++seen) {
            const Value argument = value(each.input(seen));
            best = at.kind == Kind::Maximum ? std::max(best, argument) : std::min(best, argument);
        }
        work_ += seen / 4;
        return best;
    }
    scratch_.clear();
    for (const Value input : each.inputs) scratch_.push_back(value(static_cast<Index>(input)));
    work_ += at.kind > Kind::Cases ? 8 + 5 * scratch_.size() : scratch_.size();
    return evaluate(each, scratch_);
}

void Graph::settle() {
    while (!queue_.empty()) {
        std::pop_heap(queue_.begin(), queue_.end(), std::greater<>());
        const Index node = queue_.back();
        queue_.pop_back();
        Node& at = touch(node);
        at.is_queued = false;
        at.value = recompute(node);
        work_ += 3;
        if (at.has_consumers) send(node);
    }
}

double Graph::penalty_change() const {
    double change = 0;
    for (const auto& [node, before] : touched_) {
        const Node& at = nodes_[node];
        if (at.is_required) {
            change += at.weight *
                      static_cast<double>(violation(node, at.value) - violation(node, before));
        }
    }
    return change;
}

void Graph::keep() {
    penalty_ += penalty_change();
    for (const Touch& each : touched_) {
        nodes_[each.node].is_touched = false;
        nodes_[each.node].sent = nodes_[each.node].value;
        if (nodes_[each.node].is_required) note_violation(each.node);
    }
    work_ += touched_.size();
    touched_.clear();
    trail_.keep();
}

void Graph::undo() {
    for (const Index node : queue_) nodes_[node].is_queued = nodes_[node].is_stale = false;
    queue_.clear();
    for (const auto& [node, before] : touched_) {
        Node& at = nodes_[node];
        at.value = at.sent = before;
        at.is_touched = false;
    }
    work_ += touched_.size() / 2;
    touched_.clear();
    trail_.undo();
}

void Graph::note_violation(Index node) {
    Index& place = place_in_violated_[node];
    if ((violation(node, value(node)) > 0) == (place != kNone)) return;
    if (place == kNone) {
        place = size_of(violated_);
        violated_.push_back(node);
        return;
    }
    place_in_violated_[violated_.back()] = place;
    violated_[std::exchange(place, kNone)] = violated_.back();
    violated_.pop_back();
}

void Graph::require_within(Index node, Range range) {
    Node& at = nodes_[node];
    if (!std::exchange(at.is_required, true)) required_.push_back(node);
    const double weight = at.weight;
    set_weight(node, 0);
    at.low = range.low;
    at.high = range.high;
    set_weight(node, weight);
    note_violation(node);
}

// Rounding errors add up in the running total.
void Graph::recount_penalty() {
    penalty_ = 0;
    for (const Index node : violated_)
        penalty_ += weight(node) * static_cast<double>(violation(node, value(node)));
}

}  // namespace kcsat::local
