/* The few functions of <string.h> and <stdlib.h> that small programs use. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

void *memset(void *to, int value, size_t bytes)
{
	uint8_t *at = to, *end = at + bytes;
	uint32_t word = (uint8_t)value * 0x01010101u;
	while (at < end && (uintptr_t)at % 4)
		*at++ = value;
	for (; end - at >= 4; at += 4)
		*(uint32_t __attribute__((may_alias)) *)at = word;
	while (at < end)
		*at++ = value;
	return to;
}

void *memmove(void *to, const void *from, size_t bytes)
{
	uint8_t *target = to;
	const uint8_t *source = from;
	if (target < source)
		while (bytes--)
			*target++ = *source++;
	else
		while (bytes--)
			target[bytes] = source[bytes];
	return to;
}

void *memcpy(void *to, const void *from, size_t bytes)
{
	return memmove(to, from, bytes);
}

int memcmp(const void *left, const void *right, size_t bytes)
{
	for (const uint8_t *a = left, *b = right; bytes--; a++, b++)
		if (*a != *b)
			return *a - *b;
	return 0;
}

size_t strlen(const char *text)
{
	return strchr(text, 0) - text;
}

char *strchr(const char *text, int c)
{
	for (; *text != (char)c; text++)
		if (!*text)
			return NULL;
	return (char *)text;
}

char *strcpy(char *to, const char *from)
{
	return memcpy(to, from, strlen(from) + 1);
}

int strncmp(const char *left, const char *right, size_t length)
{
	for (; length--; left++, right++)
		if (*left != *right || !*left)
			return (uint8_t)*left - (uint8_t)*right;
	return 0;
}

int strcmp(const char *left, const char *right)
{
	return strncmp(left, right, SIZE_MAX);
}

int abs(int value)
{
	return value < 0 ? -value : value;
}

int atoi(const char *text)
{
	while (*text == ' ')
		text++;
	int negative = *text == '-';
	unsigned int value = 0;
	for (text += negative || *text == '+'; *text >= '0' && *text <= '9'; text++)
		value = 10 * value + *text - '0';
	return negative ? -value : value;
}

int rand(void)
{
	static uint32_t state = 1;
	state ^= state << 13, state ^= state >> 17, state ^= state << 5;
	return state >> 1;
}

/* Blocks never share a cache line, so each is safe as a destination. Only the newest can be freed. */
#define ALIGNMENT 64
extern char _bss_end[], _heap_end[];
static char *heap = _bss_end, *newest;

void *malloc(size_t bytes)
{
	char *block = (char *)(((uintptr_t)heap + ALIGNMENT - 1) & -ALIGNMENT);
	if (block > _heap_end || bytes > (size_t)(_heap_end - block))
		return NULL;
	heap = block + bytes;
	return newest = block;
}

void *calloc(size_t count, size_t size)
{
	size_t bytes;
	void *block = __builtin_mul_overflow(count, size, &bytes) ? NULL : malloc(bytes);
	return block ? memset(block, 0, bytes) : NULL;
}

void free(void *block)
{
	if (block && block == newest)
		heap = newest;
}
