/* How a text file starts: with a Matrix Market banner, with a plain column of numbers, or with something to refuse by name. */
#pragma once

#include "io/market.h"

/* Sets the format, symmetry and field. For a plain column, the cursor is left on the first number. */
bool BannerRead(Market *market);
