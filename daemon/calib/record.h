/* Calibration records, which are JSON objects as the API shows them. */
#pragma once

#include "model/model.h"

/* Puts a record's drive, source and vcom_code or vcom into `regs`, and checks the result. */
int record_apply(const struct model *model, json_t *record, struct regs *regs, struct error *error);
/* Checks the details that record_make() takes, but for measured_at. */
int record_check_details(const struct model *model, const json_t *details, struct error *error);
/*
 * Makes a record, without id and revision, of the VCOM in `regs`. `details` gives otp_code,
 * flicker_percent, method, lot, operator, note, measured_at and measured_under.
 */
int record_make(const struct model *model, const char *serial, const struct regs *regs,
		const json_t *details, json_t **record, struct error *error);
/* A new value: the measured_under of checked details, as it is stored. It is null if unknown. */
json_t *record_stored_conditions(const json_t *details);
/* A new object: what the best VCOM depends on in `regs`, beyond a record's drive. */
json_t *record_conditions(const struct model *model, const struct regs *regs);
/*
 * Whether the record, which may be NULL, was measured under other conditions than those of `regs`.
 * If so, `how` describes them. What only one side knows is no difference.
 */
bool record_conditions_differ(const struct model *model, const struct regs *regs,
			      const json_t *record, struct error *how);
/* Gives it a random id, and the time of day if it has none. */
int record_stamp(json_t *record, struct error *error);
