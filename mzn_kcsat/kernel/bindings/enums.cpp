// The kernel's enums, which Python uses as they are.
#include <nanobind/nanobind.h>

#include "search/cdcl.hpp"

namespace kcsat {

namespace nb = nanobind;

void bind_enums(nb::module_& module) {
    nb::enum_<Selection>(module, "Selection", nb::is_arithmetic())
        .value("INPUT_ORDER", Selection::InputOrder)
        .value("FIRST_FAIL", Selection::FirstFail)
        .value("ANTI_FIRST_FAIL", Selection::AntiFirstFail)
        .value("SMALLEST", Selection::Smallest)
        .value("LARGEST", Selection::Largest)
        .value("SMALLEST_LARGEST", Selection::SmallestLargest)
        .value("LARGEST_SMALLEST", Selection::LargestSmallest)
        .value("MAX_REGRET", Selection::MaxRegret)
        .value("DOM_W_DEG", Selection::DomWDeg)
        .value("RANDOM", Selection::Random);
    nb::enum_<Choice>(module, "Choice", nb::is_arithmetic())
        .value("MIN", Choice::Min)
        .value("MAX", Choice::Max)
        .value("MEDIAN", Choice::Median)
        .value("MIDDLE", Choice::Middle)
        .value("RANDOM", Choice::Random)
        .value("SPLIT", Choice::Split)
        .value("REVERSE_SPLIT", Choice::ReverseSplit)
        .value("RANDOM_SPLIT", Choice::RandomSplit)
        .value("INTERVAL", Choice::Interval)
        .value("EXCLUDE_MIN", Choice::ExcludeMin)
        .value("EXCLUDE_MAX", Choice::ExcludeMax)
        .value("EXCLUDE_MEDIAN", Choice::ExcludeMedian)
        .value("EXCLUDE_RANDOM", Choice::ExcludeRandom);
    nb::enum_<RestartPolicy::Kind>(module, "RestartKind", nb::is_arithmetic())
        .value("NEVER", RestartPolicy::Kind::Never)
        .value("CONSTANT", RestartPolicy::Kind::Constant)
        .value("LINEAR", RestartPolicy::Kind::Linear)
        .value("GEOMETRIC", RestartPolicy::Kind::Geometric)
        .value("LUBY", RestartPolicy::Kind::Luby)
        .value("GLUE", RestartPolicy::Kind::Glue);
    nb::enum_<Order>(module, "Order", nb::is_arithmetic())
        .value("ACTIVITY", Order::Activity)
        .value("ANNOTATED", Order::Annotated)
        .value("RANDOM", Order::Random)
        .value("RELAXED", Order::Relaxed);
    nb::enum_<Phase>(module, "Phase", nb::is_arithmetic())
        .value("SAVED", Phase::Saved)
        .value("TARGET", Phase::Target)
        .value("SOLUTION", Phase::Solution);
}

}  // namespace kcsat
