#include "base/typed.h"
#include "cli.h"

#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <string.h>

#define FILE_SIZE_MAX ((size_t)256 * 1024 * 1024)

int cli_read_file(const char *path, char **data, size_t *size)
{
	FILE *in = strcmp(path, "-") == 0 ? stdin : fopen(path, "re");
	FILE *out = open_memstream(data, size);
	char block[65536];
	size_t total = 0;
	int cause;

	for (size_t got;
	     in && out && total <= FILE_SIZE_MAX && (got = fread(block, 1, sizeof(block), in));)
		total += fwrite(block, 1, got, out);
	cause = !in || !out || ferror(in) || ferror(out) ? errno
		: total > FILE_SIZE_MAX			 ? EFBIG
							 : 0;
	if (out)
		fclose(out);
	if (in && in != stdin)
		fclose(in);
	if (cause)
		print_error("%s: %s", path, strerror(cause));
	return cause ? EXIT_USAGE : 0;
}

/* Never from an argument, which every user of the machine could read. */
static int set_token(struct cli *cli)
{
	const char *path = cli_option(cli, "token-file");
	_free_ char *text = NULL;
	size_t size;

	if (path && cli_read_file(path, &text, &size))
		return EXIT_USAGE;
	if (text)
		text[strcspn(text, "\r\n")] = '\0';
	if (paneld_set_token(cli->ctx, text ? text : getenv("PANELD_TOKEN")) < 0)
		return cli_usage(cli, "%s", paneld_get_error(cli->ctx));
	return 0;
}

int cli_connect(struct cli *cli)
{
	const char *ca_file = cli_option(cli, "ca-file"), *timeout = cli_option(cli, "timeout");
	double seconds = 0;

	if (timeout && (!typed_quantity(timeout, "s", &seconds) || !(seconds > 0 && seconds < 1e6)))
		return cli_usage(cli, "--timeout takes a number of seconds above 0");
	if (paneld_new(&cli->ctx, cli_option(cli, "url")) < 0)
		return cli_usage(
			cli, "the URL must be unix:PATH, http://HOST:PORT or https://HOST:PORT");
	if (timeout)
		paneld_set_timeout_ms(cli->ctx, (unsigned int)(seconds * 1000) + 1);
	paneld_set_ca_file(cli->ctx, ca_file ? ca_file : getenv("PANELD_CA_FILE"));
	return set_token(cli);
}

int cli_fail(const struct cli *cli, int r)
{
	print_error("%s", paneld_get_error(cli->ctx));
	if (r == -EIO)
		return paneld_get_http_status(cli->ctx) >= 500 ? EXIT_FAULT : EXIT_FAILURE;
	if (r == -EPROTO || (!paneld_get_http_status(cli->ctx) && r != -EACCES && r != -EINVAL))
		return EXIT_NO_DAEMON;
	return EXIT_REFUSED;
}

static void append(char **text, const char *more, int length)
{
	char *longer = format_text("%s%.*s", *text, length, more);

	free(*text);
	*text = longer;
}

static void append_escaped(char **text, const char *name)
{
	for (; *name; name++) {
		char escape[4];

		snprintf(escape, sizeof(escape), "%%%02X", (unsigned char)*name);
		if (isalnum((unsigned char)*name) || strchr("-_.", *name))
			append(text, name, 1);
		else
			append(text, escape, 3);
	}
}

char *cli_path(const char *route, ...)
{
	char *path = format_text("/v1");
	va_list names;

	va_start(names, route);
	for (const char *hole; (hole = strstr(route, "%s")); route = hole + 2) {
		const char *name = va_arg(names, const char *);
		const char *parameter = route + strcspn(route, "?&");

		append(&path, route, (int)((parameter < hole ? parameter : hole) - route));
		if (name && parameter < hole) {
			append(&path, strchr(path, '?') ? "&" : "?", 1);
			append(&path, parameter + 1, (int)(hole - parameter - 1));
		}
		if (name)
			append_escaped(&path, name);
	}
	va_end(names);
	append(&path, route, (int)strlen(route));
	return path;
}

int cli_call(struct cli *cli, const char *method, char *path, json_t *body, json_t **reply)
{
	_free_ char *owned_path = path, *answer = NULL;
	_free_ char *text = json_dumps(body, JSON_COMPACT);
	size_t size;
	int r;

	json_decref(body);
	if (!text && strcmp(method, "GET") != 0 && strcmp(method, "DELETE") != 0)
		return cli_usage(cli, "an argument is not valid UTF-8");
	r = paneld_request(cli->ctx, method, owned_path, text, text ? strlen(text) : 0, &answer,
			   &size);
	if (r < 0)
		return cli_fail(cli, r);
	*reply = answer ? json_loadb(answer, size, 0, NULL) : json_object();
	if (json_is_object(*reply))
		return 0;
	print_error("the answer from %s is not JSON", paneld_get_url(cli->ctx));
	return EXIT_NO_DAEMON;
}

int cli_show(struct cli *cli, const char *method, char *path, json_t *body,
	     void (*print)(const struct cli *cli, json_t *reply))
{
	json_auto_t *reply = NULL;
	int r = cli_call(cli, method, path, body, &reply);

	if (r == 0 && cli->json)
		print_json(reply);
	else if (r == 0 && print)
		print(cli, reply);
	return r;
}

int cli_show_text(struct cli *cli, char *path)
{
	_free_ char *owned_path = path, *answer = NULL;
	size_t size;
	int r = paneld_request(cli->ctx, "GET", owned_path, NULL, 0, &answer, &size);

	if (r < 0)
		return cli_fail(cli, r);
	if (cli->json) {
		json_auto_t *wrapped = json_pack("{s:s?}", "text", answer);

		print_json(wrapped);
	} else if (answer) {
		fwrite(answer, 1, size, stdout);
	}
	return 0;
}

const char *cli_flag(const struct cli *cli, const char *name)
{
	return cli_option(cli, name) ? "true" : NULL;
}

json_t *cli_value(const char *text)
{
	bool is_code = strncmp(text, "code:", 5) == 0 && isdigit((unsigned char)text[5]);
	json_t *value = json_loads(text, JSON_DECODE_ANY, NULL);
	char *end;
	double number = strtod(text + (is_code ? 5 : 0), &end);

	if (value)
		return value;
	if (is_code && !*end && number < 1e9 && number == (int)number)
		return json_pack("{s:i}", "code", (int)number);
	/* What people type and JSON does not allow, such as .5 or +2. */
	if (!is_code && end != text && !*end && !text[strspn(text, "+-.0123456789")])
		return json_real(number);
	return json_string(text);
}

int cli_put_quantity(const char *text, const char *unit, json_t *object, const char *key)
{
	double number;

	if (!text)
		return 0;
	if (!typed_quantity(text, unit, &number)) {
		print_error("%s: \"%s\" is no number in %s", key, text, unit);
		return EXIT_REFUSED;
	}
	json_object_set_new(object, key, json_real(number));
	return 0;
}

int cli_put_seconds(const char *text, json_t *object, const char *key)
{
	double seconds;

	if (!text)
		return 0;
	if (!seconds_from_text(text, &seconds)) {
		print_error("%s: \"%s\" is no time such as 90, 90s, 5m or 2h", key, text);
		return EXIT_REFUSED;
	}
	json_object_set_new(object, key, json_real(seconds));
	return 0;
}

int cli_assignments(const struct cli *cli, int first, json_t *(*parse)(const char *text),
		    json_t **object)
{
	*object = json_object();
	for (int i = first; i < cli->count; i++) {
		const char *name = cli->args[i], *equals = strchr(name, '=');

		if (!equals || equals == name)
			return cli_usage(cli, "\"%s\" is not NAME=VALUE%s", name,
					 i > first ? "; quote a value that has spaces" : "");
		if (strncmp(equals, "=code:", 6) == 0 && typed_base_is_unclear(equals + 6))
			return cli_usage(
				cli,
				"%s is ambiguous with its leading zero; write code:0x%s for hex, or drop the zero",
				name, equals + 6);
		if (json_object_getn(*object, name, (size_t)(equals - name)))
			return cli_usage(cli, "%.*s is given twice", (int)(equals - name), name);
		if (json_object_setn_new(*object, name, (size_t)(equals - name),
					 parse(equals + 1)) < 0)
			return cli_usage(cli, "an argument is not valid UTF-8");
	}
	return 0;
}

/* Follows the refusal of the name as a panel's, which is told too if it is no model's either. */
static int check_model(struct cli *cli, const char *name)
{
	_free_ char *no_panel = format_text("%s", paneld_get_error(cli->ctx));
	_free_ char *path = cli_path("/models/%s", name);
	int r = paneld_request(cli->ctx, "GET", path, NULL, 0, NULL, NULL);

	if (r == -ENOENT)
		print_error("%s", no_panel);
	return r < 0 ? cli_fail(cli, r) : 0;
}

int cli_module_of(struct cli *cli, const char *name, char **model, char **serial)
{
	struct paneld_status *status = NULL;
	int r = paneld_get_status(cli->ctx, name, &status);

	*model = format_text("%s", status && status->model ? status->model : name);
	if (serial)
		*serial = status ? format_text("%s", status->serial ? status->serial : "") : NULL;
	paneld_release(status);
	if (r == -ENOENT)
		return check_model(cli, name);
	return r < 0 ? cli_fail(cli, r) : 0;
}

int cli_model_of(struct cli *cli, const char *name, char **model)
{
	return cli_module_of(cli, name, model, NULL);
}
