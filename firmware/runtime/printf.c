/* printf for integers, characters and strings. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

struct output {
	char *buffer;
	size_t size; /* SIZE_MAX for the console */
	size_t count;
};

struct field {
	int left, zeros, width, precision;
};

static void put(struct output *out, char c, int times)
{
	for (; times > 0; times--, out->count++)
		if (out->size == SIZE_MAX)
			putchar(c);
		else if (out->count + 1 < out->size)
			out->buffer[out->count] = c;
}

static void put_field(struct output *out, struct field field, const char *prefix, int zeros, const char *text,
		      int length)
{
	int gap = field.width - (int)strlen(prefix) - zeros - length;
	put(out, ' ', field.left || field.zeros ? 0 : gap);
	while (*prefix)
		put(out, *prefix++, 1);
	put(out, '0', zeros + (field.zeros && !field.left && gap > 0 ? gap : 0));
	while (length--)
		put(out, *text++, 1);
	put(out, ' ', field.left ? gap : 0);
}

/* Long division in 16-bit steps, since libgcc's 64-bit division would take 3 kB of ROM. */
static unsigned int divide(uint64_t *value, unsigned int base)
{
	uint32_t high = *value >> 32, low = *value;
	uint32_t middle = high % base << 16 | low >> 16, last = middle % base << 16 | (low & 0xffff);
	*value = (uint64_t)(high / base) << 32 | middle / base << 16 | last / base;
	return last % base;
}

static void put_number(struct output *out, struct field field, const char *prefix, uint64_t value, char kind)
{
	unsigned int base = kind == 'o' ? 8 : kind == 'x' || kind == 'X' || kind == 'p' ? 16 : 10;
	char digits[22];
	int length = 0;
	do {
		unsigned int digit = divide(&value, base);
		digits[sizeof digits - ++length] = digit < 10 ? '0' + digit : (kind == 'X' ? 'A' : 'a') + digit - 10;
	} while (value);
	int zeros = field.precision > length ? field.precision - length : 0;
	put_field(out, field, prefix, zeros, digits + sizeof digits - length, length);
}

static int read_count(const char **format, va_list *arguments)
{
	if (**format == '*')
		return ++*format, va_arg(*arguments, int);
	int count = 0;
	while (**format >= '0' && **format <= '9')
		count = 10 * count + *(*format)++ - '0';
	return count;
}

/* Prints the conversion that follows a '%', and returns the rest of the format. */
static const char *convert(struct output *out, const char *format, va_list *arguments)
{
	struct field field = {.precision = -1};
	const char *sign = "";
	int alternate = 0, longs = 0;
	for (; *format && strchr("-0+ #", *format); format++) {
		field.left |= *format == '-', field.zeros |= *format == '0', alternate |= *format == '#';
		sign = *format == '+' ? "+" : *format == ' ' ? " " : sign;
	}
	field.width = read_count(&format, arguments);
	if (*format == '.')
		format++, field.precision = read_count(&format, arguments);
	for (; *format && strchr("hlzt", *format); format++)
		longs += *format == 'l';

	char kind = *format;
	if (!kind)
		return format;
	if (kind == 'd' || kind == 'i') {
		int64_t value = longs > 1 ? va_arg(*arguments, int64_t) : va_arg(*arguments, int);
		put_number(out, field, value < 0 ? "-" : sign, value < 0 ? -(uint64_t)value : (uint64_t)value, kind);
	} else if (strchr("uxXop", kind)) {
		uint64_t value = longs > 1 ? va_arg(*arguments, uint64_t) : va_arg(*arguments, unsigned int);
		put_number(out, field, kind == 'p' || (alternate && kind == 'x') ? "0x" : "", value, kind);
	} else if (kind == 's') {
		const char *text = va_arg(*arguments, const char *);
		int length = 0;
		while (length != field.precision && text[length])
			length++;
		put_field(out, field, "", 0, text, length);
	} else if (kind == '%' || kind == 'c') {
		char c = kind == 'c' ? va_arg(*arguments, int) : '%';
		put_field(out, field, "", 0, &c, 1);
	} else { /* floating point: keep in step with the arguments that follow */
		(void)va_arg(*arguments, double);
		put(out, '?', 1);
	}
	return format + 1;
}

int vsnprintf(char *buffer, size_t size, const char *format, va_list arguments)
{
	struct output out = {buffer, size, 0};
	while (*format)
		if (*format++ == '%')
			format = convert(&out, format, &arguments);
		else
			put(&out, format[-1], 1);
	if (size && size != SIZE_MAX)
		buffer[out.count < size ? out.count : size - 1] = 0;
	return out.count;
}

int snprintf(char *buffer, size_t size, const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	int count = vsnprintf(buffer, size, format, arguments);
	va_end(arguments);
	return count;
}

int printf(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	int count = vsnprintf(NULL, SIZE_MAX, format, arguments);
	va_end(arguments);
	return count;
}

int puts(const char *text)
{
	return printf("%s\n", text);
}
