#pragma once
#define _LIBC_LIMITS_H_ /* tells GCC's header to look for no other */
#include_next <limits.h>
