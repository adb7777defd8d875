/* The driver's errors, time-outs and interrupts. */
#include <assert.h>
#include <generated/csr.h>
#include <liteconv.h>
#include <stdio.h>
#include <string.h>

static uint8_t flat[64 * 512], result[64 * 512];
static const uint8_t in_rom[8] = {1, 2, 3, 4, 5, 6, 7, 8};
static const struct liteconv_job small = {flat, result, 9, 4}, large = {flat, result, 512, 64};
static volatile int calls;
static volatile enum liteconv_result last;

static void expect_exact(struct liteconv *device)
{
	memset(result, 0, 40);
	assert(liteconv_run(device, &small, 5000) == LITECONV_OK);
	assert(!memcmp(result, flat, 36) && !result[36]);
}

static void expect_refusal(struct liteconv *device, struct liteconv_job job, enum liteconv_result why)
{
	assert(liteconv_run(device, &job, 5000) == why);
	puts(liteconv_explain(why));
	expect_exact(device);
}

static void count(struct liteconv *device, enum liteconv_result outcome, void *context)
{
	last = outcome;
	if (++calls < (intptr_t)context)
		assert(liteconv_start_irq(device, &small, count, context) == LITECONV_OK);
}

int main(void)
{
	struct liteconv *blur = liteconv_find("blur"), *shift = liteconv_find("shift");
	memset(flat, 90, sizeof flat);

	expect_refusal(blur, (struct liteconv_job){flat, result, 513, 4}, LITECONV_SIZE);
	expect_refusal(blur, (struct liteconv_job){flat, result, 0x10009, 4}, LITECONV_SIZE);
	expect_refusal(blur, (struct liteconv_job){flat, result, 9, 4, 8}, LITECONV_STRIDE);
	expect_refusal(blur, (struct liteconv_job){(void *)CSR_BASE, result, 9, 4}, LITECONV_SOURCE);
	expect_refusal(blur, (struct liteconv_job){flat, (void *)in_rom, 8, 1}, LITECONV_DESTINATION);
	assert(ctrl_bus_errors_read() == 0);
	assert(liteconv_run(liteconv_find("absent"), &small, 5000) == LITECONV_MISMATCH);
	assert(liteconv_load(blur, NULL, 0) == LITECONV_COEFFICIENTS);
	blur->hash ^= 1;
	assert(liteconv_start(blur, &small) == LITECONV_MISMATCH);
	blur->hash ^= 1;

	assert(liteconv_run(blur, &large, 2000) == LITECONV_TIMEOUT);
	assert(liteconv_cycles(blur) < 4000);
	expect_exact(blur);

	/* Meanwhile, another accelerator works from ROM to the stack. */
	assert(liteconv_start(blur, &large) == LITECONV_OK);
	assert(liteconv_start(blur, &small) == LITECONV_BUSY);
	uint8_t shifted[8];
	assert(liteconv_run(shift, &(struct liteconv_job){in_rom, shifted, 8, 1}, 5000) == LITECONV_OK);
	assert(!memcmp(shifted, "\2\3\4\5\6\7\10", 8));
	assert(liteconv_poll(blur) == LITECONV_BUSY);
	assert(liteconv_abort(blur) == LITECONV_ABORTED);
	expect_exact(blur);

	/* Nothing polls here, so only the interrupt can call back. Each call starts the next job. */
	assert(liteconv_start_irq(blur, &small, count, (void *)3) == LITECONV_OK);
	while (calls < 3)
		;
	assert(last == LITECONV_OK);
	assert(liteconv_start_irq(blur, &(struct liteconv_job){flat, result, 0, 0}, count, NULL) == LITECONV_OK);
	while (calls < 4)
		;
	assert(last == LITECONV_SIZE);
	expect_exact(blur);
	assert(calls == 4);
	puts("passed");
}
