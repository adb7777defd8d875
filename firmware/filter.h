/* What the instances of filter.inc share. */
#ifndef FILTER_H
#define FILTER_H

#include "liteconv.h"

enum border { BORDER_CONSTANT, BORDER_REPLICATE, BORDER_REFLECT, BORDER_REFLECT101 };
enum rounding { ROUND_FLOOR, ROUND_HALF_UP, ROUND_HALF_EVEN };

/* Filters an image with no gaps between its lines. */
typedef void software_filter(const void *src, void *dst, struct liteconv_size in, struct liteconv_size out);

/* The position that stands in for `at`, which may be outside 0..size-1; or -1 for the border's constant. */
static inline int border_position(enum border border, int at, int size)
{
	while (at < 0 || at >= size) {
		if (border == BORDER_CONSTANT)
			return -1;
		if (border == BORDER_REPLICATE || size == 1)
			return at < 0 ? 0 : size - 1;
		int repeated = border == BORDER_REFLECT;
		at = at < 0 ? -at - repeated : 2 * size - 2 - at + repeated;
	}
	return at;
}

#endif
