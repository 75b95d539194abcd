/* Which of a module's staged records are added, in what order, and whether its value changes. */
#include "base/json.h"
#include "store/stage-private.h"

#include <string.h>

#define DAY_LENGTH (sizeof("2026-01-31") - 1)
#define RANKED "id, revision, source, vcom_code, drive, method, measured_at"
/* Those whose revision is settled, the current one first. */
#define SETTLED                                                                                    \
	"(SELECT NULL AS seq, " RANKED " FROM calibration WHERE " OF_MODULE                        \
	" UNION ALL SELECT seq, " RANKED " FROM staged WHERE " OF_MODULE " AND is_numbered)"
#define CURRENT_FIRST " ORDER BY revision DESC, id DESC LIMIT 1"

struct row {
	json_t *json;
	const char *date; /* that it is ordered by, or "" */
	size_t place;
};

static json_int_t number(const json_t *object, const char *key)
{
	return json_integer_value(json_object_get(object, key));
}

static const char *later(const char *date, const char *other)
{
	return other && strcmp(other, date) > 0 ? other : date;
}

/*
 * A row without a date follows all those above it. One without a time, which is stored as midnight,
 * follows those of its day.
 */
static const char *order_date(const json_t *row, const char *latest)
{
	const char *date = json_text(row, "measured_at");

	if (!date)
		return latest;
	if (strstr(date, "T00:00:00Z") && strncmp(date, latest, DAY_LENGTH) == 0)
		return latest;
	return date;
}

static int compare_rows(const void *first, const void *second)
{
	const struct row *a = first, *b = second;
	int order = strcmp(a->date, b->date);

	return order ? order : (a->place > b->place) - (a->place < b->place);
}

/*
 * The date of the current record, or of the last before it that has one. A daemon's own record (its
 * id is random) from before paneld existed comes from a clock that was not set, and may be today's.
 */
static int find_date_to_beat(struct database *database, json_t *module, json_t **row,
			     struct error *error)
{
	return database_query_row(
		database,
		"SELECT iif(measured_at < '2025' AND substr(id, 15, 1) = '4' AND method != 'import',"
		" '9999', measured_at) AS date FROM " SETTLED
		" WHERE measured_at IS NOT NULL" CURRENT_FIRST,
		module, row, error);
}

static int set_fate(struct database *database, const json_t *row, int fate, json_int_t revision,
		    struct error *error)
{
	_json_ json_t *args = json_pack("{s:I, s:i, s:I}", "seq", number(row, "seq"), "fate", fate,
					"revision", revision);

	return database_query(
		database, "UPDATE staged SET fate = :fate, revision = :revision WHERE seq = :seq",
		args, NULL, error);
}

/* Numbers the rows after *current, and moves that on to the last of them. */
static int number_rows(struct database *database, json_t *list, const char *to_beat,
		       json_t **current, struct error *error)
{
	size_t count = json_array_size(list);
	_free_ struct row *rows = xcalloc(count, sizeof(*rows));
	json_int_t revision = number(*current, "revision");
	const char *latest = "";
	int r = 0;

	for (size_t i = 0; i < count; i++) {
		rows[i] = (struct row){ .json = json_array_get(list, i), .place = i };
		rows[i].date = order_date(rows[i].json, latest);
		latest = later(latest, rows[i].date);
		/* The file's newest row wins even if an earlier import has brought it. */
		if (number(rows[i].json, "fate") == FATE_STORED)
			to_beat = later(to_beat, json_text(rows[i].json, "measured_at"));
	}
	qsort(rows, count, sizeof(*rows), compare_rows);
	for (size_t i = 0; r == 0 && i < count; i++) {
		json_t *row = rows[i].json;

		if (number(row, "fate") == FATE_STORED)
			continue;
		if (json_has(row, "measured_at") && strcmp(rows[i].date, to_beat) < 0) {
			r = set_fate(database, row, FATE_OLDER, 0, error);
			continue;
		}
		r = set_fate(database, row, FATE_ADDED, ++revision, error);
		json_decref(*current);
		*current = json_incref(row);
	}
	return r;
}

static int settle_module(struct database *database, json_t *module, bool allow_older,
			 struct error *error)
{
	_json_ json_t *rows = json_array(), *current = NULL, *dated = NULL;
	int r = database_query(database,
			       "SELECT seq, fate, measured_at FROM staged WHERE " OF_MODULE
			       " AND NOT is_numbered ORDER BY seq",
			       module, rows, error);

	if (r == 0)
		r = database_query_row(database, "SELECT seq, revision FROM " SETTLED CURRENT_FIRST,
				       module, &current, error);
	if (r == 0 && json_array_size(rows) && !allow_older)
		r = find_date_to_beat(database, module, &dated, error);
	if (r == 0 && json_array_size(rows))
		r = number_rows(database, rows, later("", json_text(dated, "date")), &current,
				error);
	if (r < 0)
		return r;
	json_object_set(module, "seq",
			json_has(current, "seq") ? json_object_get(current, "seq") : json_null());
	return database_query(
		database,
		"UPDATE staged SET fate = iif(seq IS :seq AND (source, vcom_code, drive) IS NOT"
		" (SELECT source, vcom_code, drive FROM calibration WHERE " OF_MODULE CURRENT_FIRST
		"), " SQL(FATE_CHANGES) ", " SQL(FATE_ADDED) ") WHERE " OF_MODULE " AND " IS_ADDED,
		module, NULL, error);
}

/* Settles the modules that follow *last, and moves that on. At the end it becomes NULL. */
static int settle_some(struct database *database, json_t **last, bool allow_older,
		       struct error *error)
{
	_json_ json_t *modules = json_array();
	json_t *module;
	size_t i;
	int r = database_query(
		database,
		"SELECT model, serial, count(*) > 1 OR EXISTS (SELECT 1 FROM calibration"
		" WHERE model = s.model AND serial = s.serial) AS has_rivals FROM staged s"
		" WHERE (model, serial) > (:model, :serial) GROUP BY model, serial"
		" ORDER BY model, serial LIMIT 256",
		*last, modules, error);

	json_decref(*last);
	*last = json_incref(json_array_get(modules, json_array_size(modules) - 1));
	json_array_foreach(modules, i, module)
		if (r == 0 && number(module, "has_rivals"))
			r = settle_module(database, module, allow_older, error);
	return r;
}

int stage_settle(struct database *database, bool allow_older, struct error *error)
{
	_json_ json_t *last = json_pack("{s:s, s:s}", "model", "", "serial", "");
	_json_ json_t *start = NULL, *saved = json_array();
	json_t *module;
	size_t i;
	int r = database_query_row(database, "SELECT coalesce(max(seq), 0) AS seq FROM calibration",
				   NULL, &start, error);

	while (r == 0 && last) {
		r = settle_some(database, &last, allow_older, error);
		if (r == 0)
			r = database_give_way(database, error);
	}
	/* A record that has been saved meanwhile counts like any other. */
	if (r == 0)
		r = database_query(database,
				   "SELECT model, serial FROM calibration WHERE seq > :seq", start,
				   saved, error);
	json_array_foreach(saved, i, module)
		if (r == 0)
			r = settle_module(database, module, allow_older, error);
	return r;
}
