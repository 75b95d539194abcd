/* Devices and their attributes in sysfs. */
#pragma once

#include "base/error.h"

/* A channel of a device whose number changes between boots. */
struct sysfs_spec {
	char *device; /* NULL if there is none */
	unsigned int channel;
};

/* DEVICE:CHANNEL. The caller frees spec->device. */
int sysfs_parse(const char *text, struct sysfs_spec *spec, struct error *error);
/*
 * Finds the one match of the pattern that has that name, label or type, or a parent of that name.
 * The caller frees *directory.
 */
int sysfs_find(const char *pattern, const char *device, char **directory, struct error *error);

bool sysfs_has(const char *directory, const char *attribute);
bool sysfs_is(const char *directory, const char *attribute, const char *wanted);
/* The caller frees *text. */
int sysfs_read_text(const char *directory, const char *attribute, char **text, struct error *error);
int sysfs_read(const char *directory, const char *attribute, double *value, struct error *error);
int sysfs_write(const char *directory, const char *attribute, long long value, struct error *error);
/* Fails as sysfs_write() would, without writing. */
int sysfs_check_writable(const char *directory, const char *attribute, struct error *error);
