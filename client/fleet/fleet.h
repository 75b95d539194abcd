/* The commands of paneld-fleet. Each returns the exit status, and has said what went wrong. */
#pragma once

#include "../panelctl/output.h"

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

enum {
	EXIT_USAGE = 2,
	EXIT_SKIPPED = 3, /* the sync is done, but for records that one side refuses */
};

enum format {
	FORMAT_TABLE,
	FORMAT_CSV,
	FORMAT_JSON,
};

struct options {
	const char *database, *url;
	enum format format;
	/* The reports' thresholds, as the text of a number. */
	const char *sigmas, *life_percent, *quiet_hours;
	char **args;
	int count;
};

int command_init(const struct options *options);
int command_sync(const struct options *options);
int command_report(const struct options *options);
