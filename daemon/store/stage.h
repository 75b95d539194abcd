/*
 * Holds an import's records apart from the store, so that other actions can go on until the last
 * step. All of this is for one store_task, in the order given here.
 */
#pragma once

#include "store/store.h"

#define STAGE_LIST_MAX 100

int stage_begin(struct database *database, struct error *error);
/* Leaves the stored or staged record with that record's id in *found, or NULL. */
int stage_find(struct database *database, json_t *record, json_t **found, struct error *error);
/* One without a revision may be stored or staged already. One with a revision must be new. */
int stage_add(struct database *database, const json_t *record, struct error *error);
/*
 * Gives revisions to the records that have none, by date, and leaves out those that would displace
 * a newer measurement. No other action runs from when it returns.
 */
int stage_settle(struct database *database, bool allow_older, struct error *error);
/*
 * [{panel, model, configured_serial}, ...]
 * -> {added, older, changed, preview, older_rows, changes}, as in an import's reply
 */
store_action stage_report;
int stage_commit(struct database *database, struct error *error);
