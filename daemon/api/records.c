#include "api/handlers.h"
#include "store/actions.h"

#define PAGE_SIZE_DEFAULT 100
#define PAGE_SIZE_MAX 1000

/* One record more than the page holds was asked for, to learn whether another page follows. */
static void reply_page(struct request *request)
{
	size_t size = (size_t)json_integer_value(json_object_get(request->kept, "limit")) - 1, i;
	json_t *records = request->op.result, *record, *next = NULL;

	if (json_array_remove(records, size) == 0)
		next = json_incref(json_object_get(json_array_get(records, size - 1), "seq"));
	json_array_foreach(records, i, record)
		json_object_del(record, "seq");
	request_reply(request, 200,
		      json_pack("{s:O, s:o?}", "calibrations", records, "next", next));
}

int api_list_records(struct request *request)
{
	const char *model_name = json_text(request->http.query, "model");
	const struct model *model = model_name ? model_find(model_name, &request->error) : NULL;
	uint64_t after = 0, limit = PAGE_SIZE_DEFAULT;
	int r = model_name && !model ? error_code(&request->error, EINVAL) : 0;

	if (r == 0)
		r = request_get_unsigned(request, "after", INT64_MAX, &after);
	if (r == 0)
		r = request_get_unsigned(request, "limit", PAGE_SIZE_MAX, &limit);
	if (r == 0 && limit == 0)
		r = error_set(&request->error, EINVAL, "limit=0 is refused; allowed: 1 to %d",
			      PAGE_SIZE_MAX);
	if (r < 0)
		return r;
	request->kept = json_pack("{s:s?, s:s?, s:I, s:I}", "model", model ? model->name : NULL,
				  "serial", json_text(request->http.query, "serial"), "after",
				  (json_int_t)after, "limit", (json_int_t)limit + 1);
	if (json_has(request->http.query, "format"))
		return api_export_records(request);
	return request_store(request, store_list_records, json_deep_copy(request->kept),
			     reply_page);
}
