/*
 * "sync": set union between this kiosk and the fleet. It keeps no state of its own and no cursor,
 * since either side may have been restored from a backup: every run compares what is there.
 */
#include "database.h"
#include "fleet.h"
#include "kiosk.h"

#include <errno.h>
#include <gnutls/crypto.h>
#include <string.h>

#define SHA256_SIZE 32
#define SCHEMA_NEEDED 4

struct sync {
	struct paneld *kiosk;
	PGconn *database;
	/* By model and serial of each fitted module, the ids that need not be pulled, as keys. */
	json_t *known;
	int pushed, pulled, skipped;
};

/* Gives records to one side, all or nothing. A refusal is -EINVAL, with a reason to free. */
typedef int (*offer_fn)(struct sync *sync, json_t *records, char **reason);

static json_t *slice(json_t *array, size_t from, size_t to)
{
	json_t *part = json_array();

	for (size_t i = from; i < to; i++)
		json_array_append(part, json_array_get(array, i));
	return part;
}

/* Halves a refused batch until the bad records stand alone, so that they hold up no others. */
static int deliver(struct sync *sync, offer_fn offer, const char *receiver, json_t *records)
{
	json_auto_t *first = NULL, *second = NULL;
	size_t count = json_array_size(records);
	json_t *record = json_array_get(records, 0);
	_free_ char *reason = NULL;
	int r = offer(sync, records, &reason);

	if (r != -EINVAL)
		return r;
	if (count <= 1) {
		print_error("skipped record %s of %s %s, which %s refuses: %s",
			    member_text(record, "id"), member_text(record, "model"),
			    member_text(record, "serial"), receiver, reason);
		sync->skipped++;
		return 0;
	}
	first = slice(records, 0, count / 2);
	second = slice(records, count / 2, count);
	r = deliver(sync, offer, receiver, first);
	return r < 0 ? r : deliver(sync, offer, receiver, second);
}

static int add_to_fleet(struct sync *sync, const char *sql, const char *const *parameters,
			char **reason)
{
	json_auto_t *added = NULL;
	int r = database_offer(sync->database, sql, parameters, &added, reason);

	sync->pushed += (int)json_integer_value(added);
	return r;
}

static int offer_to_fleet(struct sync *sync, json_t *records, char **reason)
{
	_free_ char *text = kiosk_dump(records);

	return add_to_fleet(sync, "SELECT paneld.add_records($1, NULL, NULL)", PARAMETERS(text),
			    reason);
}

static int offer_to_kiosk(struct sync *sync, json_t *records, char **reason)
{
	int r = kiosk_add_records(sync->kiosk, records, reason);

	if (r < 0)
		return r;
	sync->pulled += r;
	return 0;
}

static int digest_text(const char *text, char hex[2 * SHA256_SIZE + 1])
{
	unsigned char digest[SHA256_SIZE];
	int r = gnutls_hash_fast(GNUTLS_DIG_SHA256, text, strlen(text), digest);

	if (r < 0) {
		print_error("cannot compute SHA-256: %s", gnutls_strerror(r));
		return -EIO;
	}
	for (size_t i = 0; i < sizeof(digest); i++)
		snprintf(hex + 2 * i, 3, "%02x", digest[i]);
	return 0;
}

/* A page with a refused record gets no receipt, and so is offered again next time. */
static int push_page(struct sync *sync, json_t *receipts, int page, json_t *records)
{
	_free_ char *text = kiosk_dump(records), *number = format_text("%d", page), *reason = NULL;
	char digest[2 * SHA256_SIZE + 1];
	int r = digest_text(text, digest);

	if (r < 0 || !json_array_size(records) ||
	    strcmp(member_text(receipts, number), digest) == 0)
		return r;
	r = add_to_fleet(sync, "SELECT paneld.add_records($1, $2, $3)",
			 PARAMETERS(text, number, digest), &reason);
	return r == -EINVAL ? deliver(sync, offer_to_fleet, "the fleet", records) : r;
}

static void mark_known(struct sync *sync, json_t *records)
{
	json_t *record;
	size_t i;

	json_array_foreach(records, i, record) {
		json_t *serials = json_object_get(sync->known, member_text(record, "model"));
		json_t *ids = json_object_get(serials, member_text(record, "serial"));

		if (ids)
			json_object_set_new(ids, member_text(record, "id"), json_true());
	}
}

static int push_records(struct sync *sync)
{
	json_auto_t *receipts = NULL;
	json_int_t cursor = 0;
	int r = database_query(sync->database, "SELECT paneld.list_receipts()", NULL, &receipts);

	for (int page = 0; r == 0 && (page == 0 || cursor); page++) {
		json_auto_t *records = NULL;

		r = kiosk_list_records(sync->kiosk, &cursor, &records);
		mark_known(sync, records);
		if (r == 0)
			r = push_page(sync, receipts, page, records);
	}
	return r;
}

/* The current record comes first, so that the glass never shows an older value on the way. */
static int pull_module(struct sync *sync, const char *model, const char *serial, json_t *ids)
{
	for (;;) {
		_free_ char *known = kiosk_dump(ids);
		json_auto_t *records = NULL;
		int r = database_query(sync->database,
				       "SELECT paneld.missing_whole_records($1, $2, $3)",
				       PARAMETERS(model, serial, known), &records);

		if (r < 0 || !json_array_size(records))
			return r;
		mark_known(sync, records);
		r = deliver(sync, offer_to_kiosk, "the daemon", records);
		if (r < 0)
			return r;
	}
}

static int pull_records(struct sync *sync)
{
	const char *model, *serial;
	json_t *serials, *ids;

	json_object_foreach(sync->known, model, serials) {
		json_object_foreach(serials, serial, ids) {
			int r = pull_module(sync, model, serial, ids);

			if (r < 0)
				return r;
		}
	}
	return 0;
}

static int find_fitted(struct sync *sync)
{
	json_auto_t *panels = NULL;
	json_t *panel;
	size_t i;
	int r = kiosk_list_panels(sync->kiosk, &panels);

	json_array_foreach(panels, i, panel) {
		const char *serial = member_text(panel, "module.serial");
		json_auto_t *module = json_pack("{s:{s:{}}}", member_text(panel, "model"), serial);

		if (*serial)
			json_object_update_recursive(sync->known, module);
	}
	return r;
}

/* The status is read afresh, for what the pulled records have changed. */
static int push_inventory(struct sync *sync)
{
	json_auto_t *panels = NULL, *count = NULL;
	_free_ char *text = NULL;
	int r = kiosk_list_panels(sync->kiosk, &panels);

	if (r < 0)
		return r;
	text = kiosk_dump(panels);
	return database_query(sync->database, "SELECT paneld.set_inventory($1)", PARAMETERS(text),
			      &count);
}

/* Before anything is pushed: an older schema would hand our records to kiosks that refuse them. */
static int check_schema(struct sync *sync)
{
	int version = database_schema_version(sync->database);

	if (version < 0 || version >= SCHEMA_NEEDED)
		return version < 0 ? version : 0;
	print_error(
		"the fleet's schema has version %d, and sync needs %d; run this version's \"" PROGRAM_NAME
		" init\" as the database's owner. Older kiosks go on working after that",
		version, SCHEMA_NEEDED);
	return -EIO;
}

static int run(struct sync *sync)
{
	int r = check_schema(sync);

	if (r == 0)
		r = find_fitted(sync);
	if (r == 0)
		r = push_records(sync);
	if (r < 0)
		return r;
	r = pull_records(sync);
	/* A daemon that cannot store records is one whose health the fleet should hear of. */
	if (PQstatus(sync->database) == CONNECTION_OK && push_inventory(sync) < 0)
		return -EIO;
	return r;
}

int command_sync(const struct options *options)
{
	struct paneld *kiosk = kiosk_open(options->url);
	_database_ PGconn *database = kiosk ? database_open(options->database, true) : NULL;
	json_auto_t *known = json_object();
	struct sync sync = { .kiosk = kiosk, .database = database, .known = known };
	int r = database ? run(&sync) : -EIO;

	paneld_free(kiosk);
	if (r < 0)
		return EXIT_FAILURE;
	printf("pushed %d, pulled %d, skipped %d\n", sync.pushed, sync.pulled, sync.skipped);
	return sync.skipped ? EXIT_SKIPPED : EXIT_SUCCESS;
}
