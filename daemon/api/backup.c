/* Sends a copy of the database. The copy is in memory, so there is one at a time. */
#include "store/backup.h"

#include "api/handlers.h"

#include <string.h>

struct download {
	struct stream stream;
	struct request *request;
	struct backup backup;
	size_t sent;
};

static void release_copy(struct download *download)
{
	if (download->backup.data)
		download->request->api->backing_up = false;
	backup_finish(&download->backup);
}

static ssize_t read_download(struct stream *stream, char *buffer, size_t size)
{
	struct download *download = container_of(stream, struct download, stream);

	if (download->sent >= download->backup.size) {
		release_copy(download);
		return STREAM_END;
	}
	size = MIN(size, download->backup.size - download->sent);
	memcpy(buffer, download->backup.data + download->sent, size);
	download->sent += size;
	return (ssize_t)size;
}

static void free_download(struct stream *stream)
{
	struct download *download = container_of(stream, struct download, stream);

	release_copy(download);
	free(download);
}

static void on_copied(void *data, json_t *result, const struct error *error)
{
	struct download *download = container_of(data, struct download, backup);
	struct request *request = download->request;

	if (error) {
		request->api->backing_up = false;
		free_download(&download->stream);
		request_fail(request, error);
		return;
	}
	request_set_header(request, "Content-Disposition", "attachment; filename=\"paneld.db\"");
	request_set_header(request, "Cache-Control", "no-store");
	request_reply_stream(request, "application/vnd.sqlite3", &download->stream);
}

int api_get_backup(struct request *request)
{
	struct download *download;

	if (request->api->backing_up)
		return error_set(&request->error, EBUSY,
				 "another backup is being sent; try again when it has ended");
	request->api->backing_up = true;
	download = xcalloc(1, sizeof(*download));
	*download =
		(struct download){ .stream = { read_download, free_download }, .request = request };
	manager_save(request->manager);
	store_submit_task(request->manager->store, backup_make, on_copied, &download->backup);
	return 0;
}
