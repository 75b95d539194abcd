#include "manager/import.h"

#include "base/json.h"
#include "manager/internal.h"
#include "store/actions.h"

#include <math.h>
#include <string.h>

#define PREVIEW_SIZE 10

/* The store gives numbers to six decimals. */
static bool is_same(const char *key, const json_t *stored, const json_t *given)
{
	if (strcmp(key, "drive") == 0) {
		_json_ json_t *drive = json_loads(json_string_value(given), 0, NULL);

		return json_equal(stored, drive);
	}
	/* A copy that has passed through an older daemon has lost it. */
	if (strcmp(key, "measured_under") == 0 &&
	    !(json_is_object(stored) && json_is_object(given)))
		return true;
	if (json_is_number(stored) && json_is_number(given))
		return fabs(json_number_value(stored) - json_number_value(given)) < 1e-6;
	return given ? json_equal(stored, given) : json_is_null(stored);
}

static int check_same(json_t *stored, const json_t *record, struct error *error)
{
	const char *key;
	json_t *value;

	json_object_foreach(stored, key, value) {
		if (is_same(key, value, json_object_get(record, key)))
			continue;
		/* Two kiosks that import one sheet each number its rows after their own records. */
		if (strcmp(key, "revision") == 0 && import_id_is_derived(record))
			continue;
		return error_set(
			error, EINVAL,
			"record %s is stored with another %s, and records never change; to add a new one, leave out id and revision",
			json_text(record, "id"), key);
	}
	return 0;
}

static int take_record(void *data, json_t *record, struct error *error)
{
	struct import_job *job = data;
	_json_ json_t *stored = NULL;
	int r = store_merge_record(job->database, record, error);
	bool is_new = r > 0;

	job->added += is_new;
	if (r < 0 || (is_new ? job->added > PREVIEW_SIZE : !json_has(record, "revision")))
		return MIN(r, 0);
	r = store_find_record(job->database, record, &stored, error);
	if (r < 0)
		return r;
	return is_new ? json_array_append(job->preview, stored) : check_same(stored, record, error);
}

/* On the worker. A dry run does it all, and fails so as to be rolled back. */
static int read_file(struct database *database, void *data, struct error *error)
{
	struct import_job *job = data;
	int r;

	job->database = database;
	r = import_read(&job->import, job->file, job->size, error);
	return r == 0 && job->dry_run ? error_set(error, ECANCELED, "a dry run") : r;
}

/* The records are stored whatever a panel makes of them; its own health tells of a fault. */
static void refresh_next_slot(struct panel_op *op, const struct error *error)
{
	struct import_job *job = container_of(op, struct import_job, op.op);

	json_decref(job->op.mishap);
	job->op.mishap = NULL;
	if (job->added && !job->dry_run && job->next_slot < job->manager->count)
		slot_refresh_record(job->manager->slots[job->next_slot++], &job->op);
	else
		job->done(job, NULL);
}

static void on_read(void *data, json_t *result, const struct error *error)
{
	struct import_job *job = data;

	if (error && error->code != ECANCELED)
		job->done(job, error);
	else
		refresh_next_slot(&job->op.op, NULL);
}

void import_job_start(struct import_job *job, struct manager *manager)
{
	job->manager = manager;
	job->preview = json_array();
	job->import.take = take_record;
	job->import.data = job;
	job->op.op.done = refresh_next_slot;
	store_submit_task(manager->store, read_file, on_read, job);
}

void import_job_finish(struct import_job *job)
{
	import_finish(&job->import);
	json_decref(job->preview);
}
