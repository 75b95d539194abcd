/*
 * Finds a module's records however their serial is spelt. Records never change, so one that was
 * stored with a no-break space or the like keeps it.
 */
#pragma once

#include "store/database.h"

/*
 * {model, serial} -> {same: [...], alike: [...]}: that serial's spellings, with the clean one
 * first, and the stored serials that only look like it. The model may be absent.
 */
int serials_find(struct database *database, const json_t *args, json_t **found,
		 struct error *error);
