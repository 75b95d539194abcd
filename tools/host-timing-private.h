/* Between the parts of host-timing: a timing's figures as a file writes them. */
#pragma once

#include "host-timing.h"

/* Each horizontal figure has its vertical one at H_... + 1. */
enum timing_figure {
	CLOCK,
	H_ACTIVE,
	V_ACTIVE,
	H_FRONT,
	V_FRONT,
	H_SYNC,
	V_SYNC,
	H_BACK,
	V_BACK,
	NEEDED_COUNT,
	H_HIGH = NEEDED_COUNT,
	V_HIGH,
	DE_HIGH,
	DRIVES_RISING,
	BUS_WIDTH,
	INTERLACED,
	RESULT_COUNT,
	/* What other forms give in their place. */
	H_SYNC_START = RESULT_COUNT,
	V_SYNC_START,
	H_SYNC_END,
	V_SYNC_END,
	H_TOTAL,
	V_TOTAL,
	OVERSCAN,
	FRAME_RATE,
	DOUBLED,
	OUTPUT_FORMAT,
	FIGURE_COUNT,
};

/* Where a key's name shows whose conventions the figures follow. */
enum dialect {
	ALLWINNER = 1 << 0,
	CIRCUITPYTHON = 1 << 1,
	ESPHOME = 1 << 2,
	OVERLAY = 1 << 3,
	FIRMWARE = 1 << 4,
	VENDOR = 1 << 5,
	SAMSUNG = 1 << 6,
	LINUX = 1 << 7,
};

struct written {
	double value; /* NAN if it cannot be read, or is given twice */
	unsigned int line; /* 0 if it is not given */
	unsigned int other_line; /* that gives another value */
};

struct draft {
	struct written figures[FIGURE_COUNT];
	unsigned int dialects, line;
	unsigned int nearness; /* how deep the block is that holds both it and the list */
	bool is_passed_over; /* the file prefers another */
};

#define DRAFTS_MAX 256

struct drafts {
	struct draft items[DRAFTS_MAX];
	size_t count; /* may be larger than DRAFTS_MAX */
	unsigned int stray_line; /* of a porch that stands alone, after a timing */
	/* What holds for the whole file: Linux's bus_flags, and dpi_output_format. */
	struct draft bus;
};

#define WORD_SIZE 64

#define remark(remarks, ...) json_array_append_new(remarks, json_sprintf(__VA_ARGS__))

/* host-timing-keys.c */
/* By name. The caller owns it. */
json_t *timing_keys_index(void);
/* Reads a name that may hold hyphens, or a string, in lower case with '_' for '-'. */
bool timing_read_word(const struct token **at, char word[WORD_SIZE]);
/* Notes what the key at that token says, if it is one. */
void timing_read_key(const struct input *input, const json_t *index, const struct token *token,
		     struct draft *draft, struct draft *bus);
void draft_put(struct draft *draft, int figure, double value, unsigned int line);

/* host-timing-lines.c */
/* Reads a modeline or config.txt's forms, if one begins there. */
bool timing_read_line(const struct token *token, struct drafts *drafts);

/* host-timing-scan.c */
void timing_scan(const struct input *input, unsigned int near_line, struct drafts *drafts);
void drafts_add(struct drafts *drafts, const struct draft *draft);

/* host-timing-convert.c */
extern const char *const timing_names[RESULT_COUNT];
/* Leaves the figures below RESULT_COUNT as a device tree counts them, or not given. */
int draft_convert(struct draft *draft, const struct drafts *drafts, json_t *remarks,
		  struct error *error);
