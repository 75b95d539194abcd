/* Streams records as a file, with one page of them in memory at a time. */
#include "sheets/export.h"

#include "api/handlers.h"
#include "store/actions.h"

#include <string.h>

/* Few enough that writing them does not hold up the loop. */
#define PAGE_RECORDS 100

struct download {
	struct stream stream;
	struct request *request;
	const struct export_format *format;
	json_t *filter;
	size_t records;
	char *page;
	size_t size, sent;
	bool ended, broken;
};

static bool write_page(struct download *download, json_t *records)
{
	json_t *record;
	FILE *file;
	size_t i;

	free(download->page);
	download->page = NULL;
	download->size = download->sent = 0;
	file = open_memstream(&download->page, &download->size);
	if (!file)
		return false;
	if (download->records == 0)
		download->format->begin(file);
	json_array_foreach(records, i, record) {
		json_object_set(download->filter, "after", json_object_get(record, "seq"));
		json_object_del(record, "seq");
		download->format->write(file, record, download->records++ == 0);
	}
	download->ended = json_array_size(records) < PAGE_RECORDS;
	if (download->ended)
		fputs(download->format->ending, file);
	return fclose(file) == 0;
}

static void on_page(void *data, json_t *records, const struct error *error)
{
	struct download *download = data;

	download->broken = error || !write_page(download, records);
	request_wake(download->request);
}

static ssize_t read_download(struct stream *stream, char *buffer, size_t size)
{
	struct download *download = container_of(stream, struct download, stream);

	if (download->broken)
		return STREAM_BROKEN;
	size = MIN(size, download->size - download->sent);
	memcpy(buffer, download->page + download->sent, size);
	download->sent += size;
	if (size == 0 && download->ended)
		return STREAM_END;
	if (size == 0)
		store_submit(download->request->manager->store, store_list_records,
			     json_deep_copy(download->filter), on_page, download);
	return (ssize_t)size;
}

static void free_download(struct stream *stream)
{
	struct download *download = container_of(stream, struct download, stream);

	json_decref(download->filter);
	free(download->page);
	free(download);
}

static void begin_download(struct request *request)
{
	bool is_csv = strcmp(json_text(request->http.query, "format"), export_csv.name) == 0;
	const struct export_format *format = is_csv ? &export_csv : &export_json;
	_free_ char *disposition =
		xasprintf("attachment; filename=\"calibrations.%s\"", format->name);
	struct download *download = xcalloc(1, sizeof(*download));

	*download = (struct download){ .stream = { read_download, free_download },
				       .request = request,
				       .format = format,
				       .filter = json_incref(request->kept) };
	download->broken = !write_page(download, request->op.result);
	request_set_header(request, "Content-Disposition", disposition);
	request_reply_stream(request, format->media_type, &download->stream);
}

int api_export_records(struct request *request)
{
	const char *format;
	int r = request_get_choice(request, "format", "csv, json", &format);

	if (r < 0)
		return r;
	if (json_has(request->http.query, "limit"))
		return error_set(&request->error, EINVAL,
				 "a file holds every matching record; allowed: format or limit");
	json_object_set_new(request->kept, "limit", json_integer(PAGE_RECORDS));
	/* The first page comes before the reply, so that a broken store can still be reported. */
	return request_store(request, store_list_records, json_deep_copy(request->kept),
			     begin_download);
}
