/*
 * Opening hours, in a strict subset of OpenStreetMap's opening_hours. Times are seconds since the
 * epoch, and are only ever converted from UTC to the process's local time, never back.
 */
#pragma once

#include "base/error.h"

#define OPENING_NEVER INT64_MAX

struct opening;

/* An error names the place in the text. */
int opening_parse(const char *text, struct opening **opening, struct error *error);
void opening_free(struct opening *opening);
/* What its author may not have meant, or NULL. */
const char *opening_warning(const struct opening *opening);

bool opening_is_open(const struct opening *opening, int64_t at_s);
/* The first time after that one at which the state is another, or OPENING_NEVER. */
int64_t opening_next_change(const struct opening *opening, int64_t after_s);
/*
 * A new array of the open periods on a day of the calendar, as a wall clock shows them:
 * [["00:00", "02:00"], ["22:00", "24:00"]]. Days count from 1 January 1970.
 */
json_t *opening_periods(const struct opening *opening, int day);
/* A new string in that form, from the minutes since midnight. */
json_t *opening_clock_to_json(int minute);
