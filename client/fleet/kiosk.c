#include "kiosk.h"

#include "fleet.h"

#include <errno.h>
#include <string.h>

#define RECORDS_PER_PAGE 1000

struct paneld *kiosk_open(const char *url)
{
	struct paneld *kiosk;

	if (paneld_new(&kiosk, url) < 0) {
		print_error("the URL must be unix:PATH, http://HOST:PORT or https://HOST:PORT");
		return NULL;
	}
	if (paneld_set_token(kiosk, getenv("PANELD_TOKEN")) < 0 ||
	    paneld_set_ca_file(kiosk, getenv("PANELD_CA_FILE")) < 0) {
		print_error("%s", paneld_get_error(kiosk));
		paneld_free(kiosk);
		return NULL;
	}
	return kiosk;
}

char *kiosk_dump(const json_t *json)
{
	char *text = json_dumps(json, JSON_COMPACT | JSON_REAL_PRECISION(15));

	if (!text) {
		print_error("out of memory");
		exit(EXIT_FAILURE);
	}
	return text;
}

static int fail(struct paneld *kiosk, int r)
{
	print_error("%s%s", paneld_get_error(kiosk),
		    r == -EACCES ? "; sync as the user paneld, or with a technician's token" : "");
	return -EIO;
}

static int fail_to_understand(struct paneld *kiosk)
{
	print_error("%s does not answer as paneld does; check --url", paneld_get_url(kiosk));
	return -EIO;
}

static int get_list(struct paneld *kiosk, const char *path, const char *name, json_t **list,
		    json_int_t *next)
{
	_free_ char *text = NULL;
	json_auto_t *reply = NULL;
	size_t size;
	int r = paneld_request(kiosk, "GET", path, NULL, 0, &text, &size);

	if (r < 0)
		return fail(kiosk, r);
	reply = json_loadb(text, size, 0, NULL);
	if (!json_is_array(member(reply, name)))
		return fail_to_understand(kiosk);
	*list = json_incref(member(reply, name));
	if (next)
		*next = json_integer_value(member(reply, "next"));
	return 0;
}

int kiosk_list_panels(struct paneld *kiosk, json_t **panels)
{
	return get_list(kiosk, "/v1/panels", "panels", panels, NULL);
}

int kiosk_list_records(struct paneld *kiosk, json_int_t *cursor, json_t **records)
{
	_free_ char *path = format_text("/v1/calibrations?limit=%d&after=%" JSON_INTEGER_FORMAT,
					RECORDS_PER_PAGE, *cursor);

	return get_list(kiosk, path, "calibrations", records, cursor);
}

int kiosk_add_records(struct paneld *kiosk, json_t *records, char **reason)
{
	json_auto_t *request = json_pack("{s:O}", "calibrations", records), *reply = NULL;
	_free_ char *body = kiosk_dump(request), *text = NULL;
	size_t size;
	int r = paneld_request(kiosk, "POST", "/v1/calibrations", body, strlen(body), &text, &size);

	if (r == -EINVAL || r == -EFBIG) {
		*reason = format_text("%s", paneld_get_error(kiosk));
		return -EINVAL;
	}
	if (r < 0)
		return fail(kiosk, r);
	reply = json_loadb(text, size, 0, NULL);
	if (!json_is_integer(member(reply, "added")))
		return fail_to_understand(kiosk);
	return (int)json_integer_value(member(reply, "added"));
}
