/* Reads the destination, filters a flat image, and reads it again: at sizes below and above the L2's,
 * and last at the very top of RAM, whose lines the driver reads to evict others. */
#include <assert.h>
#include <generated/mem.h>
#include <liteconv.h>
#include <stdio.h>
#include <string.h>

#define WIDTH 40
#define GUARD 3

static uint8_t src[250 * WIDTH], low[GUARD + 250 * WIDTH + GUARD];

static unsigned int count(const volatile uint8_t *bytes, unsigned int length, int value)
{
	unsigned int found = 0;
	while (length--)
		found += *bytes++ == value;
	return found;
}

int main(void)
{
	static const unsigned int heights[] = {3, 3, 60, 250, 60};
	for (int i = 0; i < 5; i++) {
		unsigned int bytes = heights[i] * WIDTH, level = 200 + i;
		uint8_t *memory = i < 4 ? low : (uint8_t *)(MAIN_RAM_BASE + MAIN_RAM_SIZE - bytes - 2 * GUARD);
		uint8_t *dst = memory + GUARD;
		memset(src, level, bytes);
		memset(memory, 7, GUARD + bytes + GUARD); /* dirty lines, which must not land on the result */
		assert(count(dst, bytes, 7) == bytes);
		struct liteconv_job job = {src, dst, WIDTH, heights[i]};
		assert(liteconv_run(liteconv_find("g"), &job, 1000000) == LITECONV_OK);
		unsigned int guards = count(memory, GUARD, 7) + count(dst + bytes, GUARD, 7);
		printf("%u of %u, %u guards\n", count(dst, bytes, level), bytes, guards);
	}
}
