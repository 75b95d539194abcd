/* Calibration records, which are JSON objects as the API shows them. */
#pragma once

#include "model/model.h"

/* Puts a record's drive, source and vcom_code or vcom into `regs`, and checks the result. */
int record_apply(const struct model *model, json_t *record, struct regs *regs, struct error *error);
/* Checks the details that record_make() takes, but for measured_at. */
int record_check_details(const struct model *model, const json_t *details, struct error *error);
/*
 * Makes a record, without id and revision, of the VCOM in `regs`. `details` gives otp_code,
 * flicker_percent, method, lot, operator, note and measured_at.
 */
int record_make(const struct model *model, const char *serial, const struct regs *regs,
		const json_t *details, json_t **record, struct error *error);
/* Gives it a random id, and the time of day if it has none. */
int record_stamp(json_t *record, struct error *error);
