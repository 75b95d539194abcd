/* Searches on many simulated modules, for the test of the search's accuracy and for its benchmark.
 */
#pragma once

#include "rig.h"

struct search_tally {
	unsigned int modules, within_one_code, readings;
};

/* The code nearest to the module's hidden best VCOM. */
int best_code(struct rig *rig);
void fit_module(struct rig *rig, unsigned int number);
/* Returns the error code. */
int run_search(struct rig *rig, struct outcome *outcome);
/* The count of readings includes that of the OTP value. */
struct search_tally tally_searches(const char *model, unsigned int modules);
/* The same modules, by reading every safe code and taking the least. */
struct search_tally tally_sweeps(const char *model, unsigned int modules);
