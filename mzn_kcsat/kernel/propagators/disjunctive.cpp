// Edge finding for tasks on one machine (Carlier and Pinson, 1989).
//
// Say a and b, of length 3 each, must run within 0..7. A task of length 2 cannot also end by 7, so
// it comes after both and starts at 6 or later. No pair of the three shows that.
#include "program/record.hpp"
#include "propagators/backoff.hpp"
#include "propagators/job.hpp"

namespace kcsat {

namespace {

// If a task and a set of others cannot all end by the set's deadline, the task comes after the
// whole set. This is the quadratic algorithm of Nuijten (1994), which wins at the usual sizes.
class EdgeFinding final : public Propagator {
public:
    EdgeFinding(const std::vector<IntVar>& starts, const std::vector<IntVar>& durations)
        : Propagator(Priority::Global) {
        for (std::size_t at = 0; at < starts.size(); ++at) {
            forwards_.push_back({starts[at], durations[at], false});
            backwards_.push_back({starts[at], durations[at], true});
        }
    }

    void subscribe(Network& network) override {
        for (const Job& job : forwards_) {
            network.watch_bounds(job.start, *this);
            network.watch(job.duration, *this);
        }
    }
    bool propagate(State& state) override {
        return backoff_.run(state,
                            [&] { return sweep(state, forwards_) && sweep(state, backwards_); });
    }
    bool holds(const Assignment& values) const override {
        for (const Job& one : forwards_) {
            for (const Job& other : forwards_) {
                const Wide gap = values[other.start] - values[one.start];
                const bool overlap = gap >= 0 && gap < values[one.duration];
                if (&one != &other && overlap && values[other.duration] > 0) return false;
            }
        }
        return true;
    }

private:
    static bool is_due_by(const Job& job, Value time) {
        return job.length > 0 && job.deadline <= time;
    }

    bool sweep(State& state, std::vector<Job>& jobs) {
        for (Job& job : jobs) job.read_bounds(state);
        resort(jobs, [](const Job& job) { return job.release; });
        state.spend(jobs.size() * (4 + jobs.size() / 2));
        later_work_.resize(jobs.size());
        return std::all_of(jobs.begin(), jobs.end(), [&](const Job& last) {
            return last.length == 0 || examine(state, jobs, last.deadline);
        });
    }

    // Looks at the jobs that are due by a deadline.
    bool examine(State& state, const std::vector<Job>& jobs, Value deadline) {
        Value work = 0;
        Value completion = -kMaxValue;
        std::size_t critical = 0;  // the due jobs from here on end no sooner than `completion`
        for (std::size_t at = jobs.size(); at-- > 0;) {
            const bool is_due = is_due_by(jobs[at], deadline);
            if (is_due) work += jobs[at].length;
            later_work_[at] = work;
            if (!is_due || jobs[at].release + work <= completion) continue;
            completion = jobs[at].release + work;
            critical = at;
            if (completion <= deadline) continue;
            Explanation why(state);
            explain_due(why, jobs, at, jobs.size(), jobs[at].release, completion - 1, deadline);
            return state.fail(why.reason());
        }
        // The latest end of the due jobs that are released from some earlier job on.
        Value reach = -kMaxValue;
        std::size_t first = 0;
        for (std::size_t at = 0; at < jobs.size(); ++at) {
            const Job& job = jobs[at];
            if (job.release + later_work_[at] > reach) {
                reach = job.release + later_work_[at];
                first = at;
            }
            if (job.length == 0 || job.deadline <= deadline || reach + job.length <= deadline)
                continue;
            // Only the jobs from `first` on are known to come before it.
            if (first > critical || completion + job.shift() <= state.lb(job.signed_start()))
                continue;
            const Value from = jobs[first].release;
            const Value until = reach + job.length - 1;
            Explanation why(state);
            explain_due(why, jobs, first, critical, from, until, deadline);
            explain_due(why, jobs, critical, jobs.size(), jobs[critical].release, until, deadline);
            job.explain_release(why, from);
            if (!state.raise(job.signed_start(), completion + job.shift(), why.reason()))
                return false;
        }
        return true;
    }

    static void explain_due(Explanation& why, const std::vector<Job>& jobs, std::size_t first,
                            std::size_t last, Value from, Value until, Value deadline) {
        for (std::size_t at = first; at < last; ++at) {
            if (is_due_by(jobs[at], deadline)) jobs[at].explain_window(why, from, until);
        }
    }

    std::vector<Job> forwards_;
    std::vector<Job> backwards_;
    std::vector<Value> later_work_;
    Backoff backoff_;
};

// Edge finding among tasks of which no two overlap, unless one has length 0. It only adds strength:
// something else must enforce the constraint. Starts and durations must fit in 40 bits.
void post_edge_finding(Network& network, const std::vector<IntVar>& starts,
                       const std::vector<IntVar>& durations) {
    network.post<EdgeFinding>(starts, durations);
}

void read_edge_finding(Record& record) {
    const std::vector<IntVar> starts = record.integers();
    post_edge_finding(record.network(), starts, record.integers(starts.size()));
}

const RecordKind kEdgeFinding{"edge_finding", "[starts] [durations]", read_edge_finding};

}  // namespace
}  // namespace kcsat
