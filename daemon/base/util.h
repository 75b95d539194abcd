/* Small tools that every part of the daemon uses. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <unistd.h>

#define ARRAY_SIZE(a) (sizeof(a) / sizeof((a)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define MIB ((size_t)1024 * 1024)
#define MS(ms) ((uint64_t)(ms)*1000)
#define SECONDS(s) ((uint64_t)(s)*1000000)

#define container_of(ptr, type, member) ((type *)(void *)((char *)(ptr)-offsetof(type, member)))

/* Walks a table that ends with a row whose name is NULL. The table itself may be NULL. */
#define FOR_EACH(row, table) for (__typeof__((table)[0]) *row = (table); row && row->name; row++)

#define _printf_(format_arg, first_arg) __attribute__((format(printf, format_arg, first_arg)))
#define _free_ __attribute__((cleanup(free_pointer)))
#define _json_ __attribute__((cleanup(json_decrefp)))
#define _close_ __attribute__((cleanup(close_pointer)))

static inline void free_pointer(void *pointer)
{
	free(*(void **)pointer);
}

static inline void close_pointer(const int *fd)
{
	if (*fd >= 0)
		close(*fd);
}

/*
 * The allocators for objects whose size the daemon bounds. They abort when memory runs out:
 * the service manager restarts the daemon, which is safer than a half-made panel.
 */
void *xcalloc(size_t count, size_t size);
void *xrealloc(void *pointer, size_t count, size_t size);
void *xmemdup(const void *data, size_t size);
char *xstrdup(const char *text);
char *xasprintf(const char *format, ...) _printf_(1, 2);
