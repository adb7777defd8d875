#pragma once
#include <stdarg.h>
#include <stddef.h>

#define EOF (-1)

int getchar(void);
int putchar(int c);
int puts(const char *text);
__attribute__((format(printf, 1, 2))) int printf(const char *format, ...);
__attribute__((format(printf, 3, 4))) int snprintf(char *buffer, size_t size, const char *format, ...);
int vsnprintf(char *buffer, size_t size, const char *format, va_list arguments);
