/* Filters one image in each of the driver's three ways.
 *
 *     liteconv firmware examples/firmware.c -k gaussian:5 --name blur
 */
#include <liteconv.h>
#include <stdio.h>
#include <string.h>

#define WIDTH 48
#define HEIGHT 16
#define TIMEOUT 100000 /* clocks */

static uint8_t image[HEIGHT][WIDTH], blurred[HEIGHT][WIDTH];
static volatile int finished;

static void on_finish(struct liteconv *device, enum liteconv_result result, void *context)
{
	finished = 1;
}

/* Prints the pixels on each side of the edge, and clears them for the next job. */
static int show(const char *way, const struct liteconv *blur, enum liteconv_result result)
{
	if (result != LITECONV_OK) {
		printf("%s: %s\n", way, liteconv_explain(result));
		return 1;
	}
	printf("%-9s %u cycles:", way, (unsigned)liteconv_cycles(blur));
	for (int x = WIDTH / 2 - 3; x < WIDTH / 2 + 3; x++)
		printf(" %3d", blurred[HEIGHT / 2][x]);
	putchar('\n');
	memset(blurred, 0, sizeof blurred);
	return 0;
}

int main(void)
{
	struct liteconv *blur = liteconv_find("blur");
	struct liteconv_job job = {.src = image, .dst = blurred, .width = WIDTH, .height = HEIGHT};
	for (int y = 0; y < HEIGHT; y++)
		memset(&image[y][WIDTH / 2], 160, WIDTH / 2);

	if (show("blocking", blur, liteconv_run(blur, &job, TIMEOUT)))
		return 1;

	enum liteconv_result result = liteconv_start(blur, &job);
	if (result == LITECONV_OK)
		while ((result = liteconv_poll(blur)) == LITECONV_BUSY)
			; /* other work goes here */
	if (show("polled", blur, result))
		return 1;

	result = liteconv_start_irq(blur, &job, on_finish, NULL);
	if (result == LITECONV_OK) {
		while (!finished)
			; /* or here */
		result = liteconv_poll(blur);
	}
	return show("interrupt", blur, result);
}
