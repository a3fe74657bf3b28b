// Cuts short a cycle of propagators that raise each other's bounds in small steps.
//
// With a + b < c and c <= a + b, the bounds of b and c creep up by one each time round, which may
// take 2^63 steps. But each step is a linear inequality. Adding those of one lap, so that the
// creeping variables cancel, gives 0 <= -1: a conflict. If something is left, such as x >= 10^9
// from x >= y + 1 and 10^9 y >= (10^9 - 1) x, the bound jumps to where the creeping would end.
//
// Dividing a sum by a common factor rounds its bound, which refutes x = 2y, x = 2z + 1. A maximum
// or a lookup gives one inequality for each argument, and the weakest of these cases counts. Where
// cases are nested too deeply for that, all the creeping variables jump together.
//
// This is Fourier-Motzkin elimination along the trail, as in the conflict analysis of Jovanović and
// de Moura, "Cutting to the chase", 2011.
#pragma once

#include <memory>
#include <vector>

#include "core/propagator.hpp"

namespace kcsat {

enum class Shortcut : std::uint8_t { None, Jump, Conflict };

// Looks for a cycle among this many of the latest bound changes, with effort in proportion to them.
Shortcut cut_creeping_short(State& state,
                            const std::vector<std::unique_ptr<Propagator>>& propagators,
                            std::size_t recent_changes);

}  // namespace kcsat
