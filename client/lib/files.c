/* Calibration records as files. */
#include "private.h"

#include <stdio.h>

#define IMPORT_AT(member) offsetof(struct paneld_import, member)
#define ROW_AT(member) offsetof(struct paneld_bad_row, member)

static const struct member import_members[] = {
	{ NULL, "format", MEMBER_TEXT, IMPORT_AT(format) },
	{ NULL, "rows", MEMBER_INT, IMPORT_AT(rows) },
	{ NULL, "added", MEMBER_INT, IMPORT_AT(added) },
	{ NULL, "existing", MEMBER_INT, IMPORT_AT(existing) },
	{ NULL, "warning", MEMBER_TEXT, IMPORT_AT(warning) },
	{ NULL, "older", MEMBER_INT, IMPORT_AT(older) },
	{ NULL, "changed", MEMBER_INT, IMPORT_AT(changed) },
	{ 0 },
};

static const struct member row_members[] = {
	{ NULL, "detail", MEMBER_TEXT, ROW_AT(detail) },
	{ NULL, "row", MEMBER_INT, ROW_AT(row) },
	{ NULL, "column", MEMBER_TEXT, ROW_AT(column) },
	{ 0 },
};

static const struct layout import_layout = { sizeof(struct paneld_import), import_members };
static const struct layout row_layout = { sizeof(struct paneld_bad_row), row_members };

struct parameter {
	const char *name, *value; /* left out if the value is NULL */
};

/* A new string, or NULL. */
static char *make_path(const struct parameter *parameters)
{
	char *path = NULL, joint = '?';
	size_t size;
	FILE *file = open_memstream(&path, &size);
	bool whole = true;

	if (!file)
		return NULL;
	fputs("/v1/calibrations", file);
	for (; parameters->name && whole; parameters++) {
		char *escaped;

		if (!parameters->value)
			continue;
		escaped = curl_easy_escape(NULL, parameters->value, 0);
		whole = escaped && fprintf(file, "%c%s=%s", joint, parameters->name, escaped) > 0;
		joint = '&';
		curl_free(escaped);
	}
	if (fclose(file) == 0 && whole)
		return path;
	free(path);
	return NULL;
}

PANELD_EXPORT int paneld_import_records(struct paneld *ctx, const void *file, size_t size,
					const char *model, const char *charset, const char *dates,
					unsigned int flags, struct paneld_import **result,
					struct paneld_bad_row ***bad_rows)
{
	const struct parameter parameters[] = {
		{ "model", model },
		{ "charset", charset },
		{ "dates", dates },
		{ "dry_run", flags & PANELD_DRY_RUN ? "true" : NULL },
		{ "allow_older", flags & PANELD_ALLOW_OLDER ? "true" : NULL },
		{ 0 },
	};
	json_auto_t *reply = NULL;
	char *path, *text;
	int r;

	if (bad_rows)
		*bad_rows = NULL;
	if (!ctx)
		return -EINVAL;
	path = make_path(parameters);
	if (!path)
		return context_fail(ctx, ENOMEM, "out of memory");
	r = paneld_request(ctx, "POST", path, file ? file : "", file ? size : 0, &text, &size);
	reply = text ? json_loadb(text, size, 0, NULL) : NULL;
	free(text);
	free(path);
	if (r >= 0)
		return object_from_json(ctx, &import_layout, reply, result);
	if (json_object_get(reply, "errors"))
		list_from_json(ctx, &row_layout, json_object_get(reply, "errors"), bad_rows);
	return r;
}

PANELD_EXPORT int paneld_export_records(struct paneld *ctx, const char *model, const char *serial,
					const char *format, FILE *file)
{
	const struct parameter parameters[] = {
		{ "format", format }, { "model", model }, { "serial", serial }, { 0 }
	};
	char *path;
	int r;

	if (!ctx)
		return -EINVAL;
	ctx->http_status = 0;
	if (!format)
		return context_fail(ctx, EINVAL, "an export needs a format");
	path = make_path(parameters);
	r = path ? http_download(ctx, path, file) : context_fail(ctx, ENOMEM, "out of memory");
	free(path);
	return r;
}
