/* Loads a programmable 3x3 filter, and prints its response to an impulse of 16. */
#include <assert.h>
#include <liteconv.h>
#include <stdio.h>

static uint8_t impulse[5][5], response[5][5];

static void show(struct liteconv *device)
{
	assert(liteconv_run(device, &(struct liteconv_job){impulse, response, 5, 5}, 5000) == LITECONV_OK);
	for (int i = 0; i < 9; i++)
		printf(i < 8 ? "%d " : "%d\n", response[1 + i / 3][1 + i % 3]);
}

int main(void)
{
	static const int32_t ramp[10] = {1, 2, 3, 4, 5, 6, 7, 8, -9, 3}, too_large[10] = {128};
	struct liteconv *device = liteconv_find("loadable");
	impulse[2][2] = 16;
	show(device);
	assert(liteconv_load(device, ramp, 10) == LITECONV_OK);
	show(device);
	assert(liteconv_load(device, too_large, 10) == LITECONV_COEFFICIENTS);
	assert(liteconv_load(device, ramp, 9) == LITECONV_COEFFICIENTS);
	/* A failed job resets the core. */
	assert(liteconv_run(device, &(struct liteconv_job){impulse, response, 0, 0}, 5000) == LITECONV_SIZE);
	show(device);
}
