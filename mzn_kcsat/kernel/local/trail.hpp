// Undoing a move that was only tried.
#pragma once

#include <vector>

#include "core/types.hpp"

namespace kcsat::local {

class Trail {
public:
    void write(Value& slot, Value value) {
        entries_.emplace_back(&slot, slot);
        slot = value;
    }
    void keep() { entries_.clear(); }
    void undo() {
        for (; !entries_.empty(); entries_.pop_back())
            *entries_.back().first = entries_.back().second;
    }

private:
    std::vector<std::pair<Value*, Value>> entries_;
};

// Doubly linked lists whose changes can be undone. An item is in at most one of them.
class TrailedLists {
public:
    static constexpr Value kEnd = -1;

    void resize(std::size_t list_count, std::size_t item_count) {
        first_.assign(list_count, kEnd);
        links_.assign(item_count, {});
    }
    Value first(Index list) const { return first_[list]; }
    Value next(Value item) const { return links_[static_cast<std::size_t>(item)].next; }

    // To no list, if `list` is kEnd.
    void move(Index item, Value list, Trail& trail) {
        Link& link = links_[item];
        if (link.list == list) return;
        if (link.list != kEnd) {
            trail.write(link.previous == kEnd ? head(link.list) : at(link.previous).next,
                        link.next);
            if (link.next != kEnd) trail.write(at(link.next).previous, link.previous);
        }
        trail.write(link.list, list);
        if (list == kEnd) return;
        trail.write(link.previous, kEnd);
        trail.write(link.next, head(list));
        if (link.next != kEnd) trail.write(at(link.next).previous, item);
        trail.write(head(list), item);
    }

private:
    struct Link {
        Value list = kEnd;
        Value previous = kEnd;
        Value next = kEnd;
    };

    Link& at(Value item) { return links_[static_cast<std::size_t>(item)]; }
    Value& head(Value list) { return first_[static_cast<std::size_t>(list)]; }

    std::vector<Value> first_;
    std::vector<Link> links_;
};

// Rows of different lengths in one array, built from pairs of a row and an item.
template <class Item>
class Rows {
public:
    struct Row {
        const Item* first;
        const Item* last;

        const Item* begin() const { return first; }
        const Item* end() const { return last; }
        Index size() const { return static_cast<Index>(last - first); }
        bool empty() const { return first == last; }
        const Item& operator[](Index at) const { return first[at]; }
    };

    Rows() = default;
    Rows(std::size_t count, const std::vector<std::pair<Index, Item>>& pairs)
        : starts_(count + 2), items_(pairs.size()) {
        for (const auto& pair : pairs) ++starts_[pair.first + 2];
        for (std::size_t row = 2; row < starts_.size(); ++row) starts_[row] += starts_[row - 1];
        for (const auto& [row, item] : pairs) items_[starts_[row + 1]++] = item;
    }
    Row operator[](Index row) const {
        return {items_.data() + starts_[row], items_.data() + starts_[row + 1]};
    }

private:
    std::vector<Index> starts_;
    std::vector<Item> items_;
};

}  // namespace kcsat::local
