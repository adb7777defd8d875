/* Prints what any C library should. The test runs it on the host too. */
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int initialised = 42;

int main(void)
{
	printf("[%d] [%5d] [%-5d] [%05d] [%+d] [%.3d] [%*d]\n", INT_MIN, initialised, 42, -42, 7, 5, 4, 9);
	printf("[%u] [%x] [%08X] [%#x] [%o] [%zu] [%ld]\n", UINT_MAX, 0xbeef, 0xbeef, 255, 8, (size_t)3, -5L);
	printf("[%lld] [%llu] [%llx]\n", LLONG_MIN, ULLONG_MAX, 0x123456789abcdefULL);
	printf("[%s] [%6s] [%-6s] [%.2s] [%c] [%3c] [%%]\n", "abc", "abc", "abc", "abc", 'x', 'y');

	char *text = calloc(16, 1), *volatile hidden = text;
	printf("%d %s\n", snprintf(hidden, 6, "%d apples", 1234), hidden);
	strcpy(hidden, "0123456789");
	memmove(hidden + 2, hidden, strlen(hidden) - 4);
	memset(hidden + 1, '-', strlen(hidden) - 9);
	printf("%s %s %d %d\n", hidden, strchr(hidden, '3'), strcmp(hidden, "0") > 0, strncmp(hidden, "0-x", 2));
	free(text);

	volatile int64_t large = 1000000007;
	volatile double half = 0.5;
	printf("%lld %d %d\n", (long long)(large * large / 12345), (int)(half * 85), abs(atoi(" -17x")));
	for (int c; (c = getchar()) != EOF;)
		putchar(c + 1);
	return 3;
}
