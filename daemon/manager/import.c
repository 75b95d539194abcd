#include "manager/import.h"

#include "base/json.h"
#include "manager/internal.h"
#include "store/stage.h"

#include <math.h>
#include <string.h>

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
	_json_ json_t *known = NULL;
	int r = json_has(record, "revision") ? stage_find(job->database, record, &known, error) : 0;

	if (r < 0)
		return r;
	return known ? check_same(known, record, error) : stage_add(job->database, record, error);
}

static bool has_news(const struct import_job *job)
{
	return !job->dry_run && json_integer_value(json_object_get(job->report, "added")) > 0;
}

/* On the worker. With nothing to store it fails, so as not to count as a write. */
static int read_file(struct database *database, void *data, struct error *error)
{
	struct import_job *job = data;
	int r = stage_begin(database, error);

	job->database = database;
	if (r == 0)
		r = import_read(&job->import, job->file, job->size, error);
	if (r == 0)
		r = stage_settle(database, job->allow_older, error);
	if (r == 0)
		r = stage_report(database, job->panels, &job->report, error);
	if (r < 0)
		return r;
	return has_news(job) ? stage_commit(database, error)
			     : error_set(error, ECANCELED, "nothing is to be stored");
}

/* The records are stored whatever a panel makes of them; its own health tells of a fault. */
static void refresh_next_slot(struct panel_op *op, const struct error *error)
{
	struct import_job *job = container_of(op, struct import_job, op.op);

	json_decref(job->op.mishap);
	job->op.mishap = NULL;
	if (has_news(job) && job->next_slot < job->manager->count)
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
	job->panels = json_array();
	for (size_t i = 0; i < manager->count; i++) {
		const struct slot *slot = manager->slots[i];

		json_array_append_new(job->panels,
				      json_pack("{s:s, s:s, s:s?}", "panel", slot->name, "model",
						slot->model->name, "configured_serial",
						slot->config->serial));
	}
	job->import.take = take_record;
	job->import.data = job;
	job->op.op.done = refresh_next_slot;
	store_submit_task(manager->store, read_file, on_read, job);
}

void import_job_finish(struct import_job *job)
{
	import_finish(&job->import);
	json_decref(job->report);
	json_decref(job->panels);
}
