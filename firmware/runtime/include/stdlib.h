#pragma once
#include <stddef.h>

#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
#define RAND_MAX 0x7fffffff

_Noreturn void exit(int status);
_Noreturn void abort(void);
int abs(int value);
int atoi(const char *text);
int rand(void);
void *malloc(size_t bytes);
void *calloc(size_t count, size_t size);
void free(void *block);
