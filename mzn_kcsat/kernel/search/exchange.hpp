// Where solvers on several threads leave their best nogoods for each other.
//
// They have loaded the same records, so they number those variables alike. A bound travels as the
// atom x >= v and not as a literal, since each solver makes its own literals for bounds as it goes.
// Nogoods are appended to one log, and each member remembers how far it has read (after Hamadi,
// Jabbour and Sais, ManySAT, 2009). Only the end of the log is kept, so a member that is busy
// elsewhere misses some, which costs nothing but speed.
#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "core/state.hpp"

namespace kcsat {

class Exchange {
public:
    // It takes nogoods of at most this glue and length, and any of one or two atoms.
    Exchange(Index most_glue, Index longest) : most_glue_(most_glue), longest_(longest) {}

    // One solver's access. Different members may be used from different threads.
    class Member {
    public:
        // Variables that the solver makes from now on are its own.
        Member(std::shared_ptr<Exchange> exchange, const State& state);

        void offer(const std::vector<Atom>& nogood, Index glue);
        // Fetches what the others have offered since the last call. Returns false if that is
        // nothing.
        bool fetch();
        // Takes the next nogood that was fetched, and returns its glue; 0 if none is left.
        Index next(std::vector<Atom>& nogood);

    private:
        std::shared_ptr<Exchange> exchange_;
        const State& state_;
        Index booleans_;
        Index integers_;
        Index number_ = 0;
        std::uint64_t read_ = 0;
        std::vector<Atom> outgoing_;
        std::vector<Atom> fetched_;
        std::size_t taken_ = 0;
    };

private:
    const Index most_glue_;
    const Index longest_;

    std::mutex mutex_;
    Index member_count_ = 0;
    std::pair<Index, Index> variable_counts_;
    // Each nogood follows two header atoms: its length and author, then its glue.
    std::vector<Atom> log_;
    std::uint64_t dropped_ = 0;  // atoms that came before the log's first
};

}  // namespace kcsat
