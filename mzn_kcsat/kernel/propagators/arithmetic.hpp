// Products and powers, on bounds.
#pragma once

#include "core/network.hpp"

namespace kcsat {

void post_product(Network& network, IntVar x, IntVar y, IntVar product);

// A negative exponent gives 1 div base^-exponent. The caller rules out base 0 for it.
void post_power(Network& network, IntVar base, IntVar exponent, IntVar power);

}  // namespace kcsat
