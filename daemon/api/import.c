#include "manager/import.h"

#include "api/handlers.h"
#include "http/form.h"

#include <malloc.h>
#include <string.h>

struct upload {
	struct import_job job;
	struct request *request;
};

static json_t *report(const struct import_job *job)
{
	const struct import *import = &job->import;
	json_int_t added = json_integer_value(json_object_get(job->report, "added"));
	json_int_t older = json_integer_value(json_object_get(job->report, "older"));
	struct error warning = import->warning;
	json_t *reply;

	/* A client that knows nothing of `older` still shows this. */
	if (older)
		error_format(&warning,
			     "%" JSON_INTEGER_FORMAT
			     " older row%s left out, so as not to displace a later measurement%s%s",
			     older, older == 1 ? " is" : "s are", *import->warning.text ? "; " : "",
			     import->warning.text);
	reply = json_pack("{s:s, s:I, s:I, s:b, s:s?}", "format", import->format, "rows",
			  (json_int_t)import->rows, "existing",
			  (json_int_t)import->rows - added - older, "dry_run", job->dry_run,
			  "warning", *warning.text ? warning.text : NULL);
	json_object_update(reply, job->report);
	return reply;
}

static void on_done(struct import_job *job, const struct error *error)
{
	struct upload *upload = container_of(job, struct upload, job);
	struct request *request = upload->request;

	if (!error)
		request_reply(request, 200, report(job));
	else if (error->code == EINVAL)
		request_fail_with(request, error, json_pack("{s:O}", "errors", job->import.errors));
	else
		request_fail(request, error);
	import_job_finish(job);
	free(upload);
	free(request->http.data);
	request->http.data = NULL;
	/* The allocator would keep what a big file took for good. */
	malloc_trim(0);
}

static int read_options(struct request *request, struct import_job *job)
{
	const char *model = json_text(request->http.query, "model"), *dates = NULL;
	int r = request_get_flag(request, "dry_run", &job->dry_run);

	if (r == 0)
		r = request_get_flag(request, "allow_older", &job->allow_older);
	if (r == 0)
		r = request_get_choice(request, "dates", "dmy, mdy, ymd", &dates);
	if (r < 0)
		return r;
	if (dates)
		job->import.dates = *dates == 'd'   ? DATES_DMY
				    : *dates == 'm' ? DATES_MDY
						    : DATES_YMD;
	job->import.charset = json_text(request->http.query, "charset");
	/* To iconv, "" is the locale's, and "//IGNORE" leave to drop what it cannot read. */
	if (job->import.charset && (!*job->import.charset || strchr(job->import.charset, '/')))
		return error_set(&request->error, EINVAL,
				 "bad charset; allowed: names such as utf-8 or windows-1252");
	job->import.model = model ? model_find(model, &request->error) : NULL;
	return model && !job->import.model ? error_code(&request->error, EINVAL) : 0;
}

/* With a terminator, which spares the reader a copy of it. */
static int take_file(struct request *request, struct import_job *job)
{
	char *file = realloc(request->http.data, request->http.size + 1);
	int r;

	if (!file)
		return error_set(&request->error, ENOMEM, "there is no memory for the file");
	request->http.data = file;
	job->size = request->http.size;
	r = form_unwrap(&file, &job->size, &request->error);
	file[job->size] = '\0';
	job->file = file;
	job->import.is_terminated = true;
	return r;
}

int api_import_records(struct request *request)
{
	struct import_job job = { .done = on_done };
	struct upload *upload;
	int r = read_options(request, &job);

	if (r == 0)
		r = take_file(request, &job);
	if (r < 0)
		return r;
	upload = xcalloc(1, sizeof(*upload));
	*upload = (struct upload){ job, request };
	import_job_start(&upload->job, request->manager);
	return 0;
}
