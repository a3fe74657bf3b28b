// At most one of some literals is true.
//
// A binary clause for each pair says so, but n literals have n(n - 1) / 2 pairs. So a long list
// gets a propagator, which makes all others false when one becomes true, with that one as the
// reason.
#include "propagators/at_most_one.hpp"

namespace kcsat {

namespace {

// Up to this many literals, binary clauses are faster and still few.
constexpr std::size_t kMostPairwise = 12;

class AtMostOne final : public Propagator {
public:
    explicit AtMostOne(std::vector<Lit> literals)
        : Propagator(Priority::Short), literals_(std::move(literals)) {}

    void subscribe(Network& network) override {
        for (Index at = 0; at < literals_.size(); ++at) network.watch(literals_[at], *this, at);
    }
    bool wake(Network& network, Index tag, std::uint64_t /*gain*/) override {
        return exclude_others(network.state(), tag);
    }
    bool propagate(State& state) override {
        for (Index at = 0; at < literals_.size(); ++at) {
            if (state.is_true(literals_[at])) return exclude_others(state, at);
        }
        return true;
    }
    bool holds(const Assignment& values) const override {
        return std::count_if(literals_.begin(), literals_.end(),
                             [&](Lit literal) { return values[literal]; }) <= 1;
    }

private:
    bool exclude_others(State& state, Index chosen) const {
        const Reason reason = Reason::implied_by(literals_[chosen]);
        state.spend(literals_.size());
        for (Index at = 0; at < literals_.size(); ++at) {
            if (at != chosen && !state.assign(~literals_[at], reason)) return false;
        }
        return true;
    }

    std::vector<Lit> literals_;
};

}  // namespace

void post_at_most_one(Network& network, const std::vector<Lit>& literals) {
    std::vector<Lit> possible;
    for (const Lit literal : literals) {
        if (!network.state().is_false(literal)) possible.push_back(literal);
    }
    if (possible.size() > kMostPairwise) return network.post<AtMostOne>(std::move(possible));
    for (std::size_t second = 1; second < possible.size(); ++second) {
        for (std::size_t first = 0; first < second; ++first) {
            network.add_clause({~possible[first], ~possible[second]});
        }
    }
}

}  // namespace kcsat
