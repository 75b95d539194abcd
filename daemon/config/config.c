#include "config/config.h"

#include "base/text.h"

#include <ctype.h>
#include <string.h>

#define SIMULATED_SERIAL "SIM-0001"

static const struct syntax syntax = { 255, "[daemon], [panel NAME]" };

int config_add_listener(struct config *config, const char *address, struct error *error)
{
	struct address *added = &config->listen[config->listen_count];

	if (config->listen_count == LISTENERS_MAX)
		return error_set(error, EINVAL, "too many addresses; allowed: %d", LISTENERS_MAX);
	if (address_parse(address, added, error) < 0)
		return -error->code;
	for (size_t i = 0; i < config->listen_count; i++)
		if (address_clashes(&config->listen[i], added))
			return error_set(error, EINVAL, "%.200s is given twice%s", address,
					 address_equals(&config->listen[i], added)
						 ? ""
						 : ", as 0.0.0.0 and [::] stand for every address");
	config->listen_count++;
	return 0;
}

static int parse_listen(void *config, const char *value, struct error *error)
{
	return config_add_listener(config, value, error);
}

static int replace_text(char **text, const char *value)
{
	free(*text);
	*text = xstrdup(value);
	return 0;
}

static int parse_state_dir(void *config, const char *value, struct error *error)
{
	return replace_text(&((struct config *)config)->state_dir, value);
}

static int parse_model_dir(void *data, const char *value, struct error *error)
{
	struct config *config = data;

	return config->model_dir ? 0 : replace_text(&config->model_dir, value);
}

static int parse_certificate(void *config, const char *value, struct error *error)
{
	return replace_text(&((struct config *)config)->tls_certificate, value);
}

static int parse_key(void *config, const char *value, struct error *error)
{
	return replace_text(&((struct config *)config)->tls_key, value);
}

static bool is_site(const char *text)
{
	return *text &&
	       !text[strspn(
		       text,
		       "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_:[]")];
}

static int add_to_list(json_t **list, const char *value)
{
	if (!*list)
		*list = json_array();
	return json_array_append_new(*list, json_string(value));
}

/* Any page can give itself the origin "null", so that is not to be had, and neither is "*". */
static int parse_origin(void *config, const char *value, struct error *error)
{
	const char *site = text_after(value, "https://"), *usual_port = site ? ":443" : ":80";
	_free_ char *origin = xstrdup(value);
	char *port = strrchr(origin, ':');

	site = site ? site : text_after(value, "http://");
	if (!site || !is_site(site))
		return error_set(
			error, EINVAL,
			"\"%.80s\" is no origin; allowed: http://HOST[:PORT] or https://HOST[:PORT], with no path",
			value);
	/* Browsers leave it out. */
	if (port && strcmp(port, usual_port) == 0)
		*port = '\0';
	return add_to_list(&((struct config *)config)->origins, origin);
}

static int parse_host(void *config, const char *value, struct error *error)
{
	if (!is_site(value) || strchr(value, ':'))
		return error_set(error, EINVAL,
				 "\"%.80s\" is refused; allowed: a host name, with no port", value);
	return add_to_list(&((struct config *)config)->hosts, value);
}

static const struct key daemon_keys[] = {
	{ "listen", parse_listen, .repeats = true },
	{ "state_dir", parse_state_dir },
	{ "model_dir", parse_model_dir },
	{ "tls_certificate", parse_certificate },
	{ "tls_key", parse_key },
	{ "allow_origin", parse_origin, .repeats = true },
	{ "allow_host", parse_host, .repeats = true },
	{ 0 },
};

static int add_slot(struct config *config, const char *name, struct error *error)
{
	int r = text_check_name("panel", name, error);

	if (r < 0)
		return r;
	for (size_t i = 0; i < config->slot_count; i++)
		if (strcmp(config->slots[i].panel.name, name) == 0)
			return error_set(error, EINVAL, "there is already a panel named %s", name);
	if (config->slot_count == SLOTS_MAX)
		return error_set(error, EINVAL, "too many panels; allowed: %d", SLOTS_MAX);
	slot_config_init(&config->slots[config->slot_count++], name);
	return 0;
}

static bool is_daemon(const struct section *section)
{
	return strcasecmp(section->name, "daemon") == 0;
}

static int read_section(struct config *config, struct section *section, struct error *error)
{
	char *name = section->name;
	int r;

	if (is_daemon(section)) {
		r = section_read_keys(section, daemon_keys, config, error);
		return r < 0 ? r : section_check_unused(section, daemon_keys, NULL, error);
	}
	if (strncasecmp(name, "panel", 5) == 0 && isblank((unsigned char)name[5]))
		r = add_slot(config, text_trim(name + 5), error);
	else
		r = error_set(error, EINVAL, "unknown section; allowed: [daemon], [panel NAME]");
	return r < 0 ? section_blame(section, NULL, error)
		     : slot_config_read(config, section, error);
}

static void note_simulated(struct config *config)
{
	config->all_simulated = config->slot_count > 0;
	for (size_t i = 0; i < config->slot_count; i++)
		config->all_simulated &= config->slots[i].simulated;
}

int config_parse(struct config *config, const char *path, const char *text, struct error *error)
{
	struct section *sections;
	int r = sections_parse(path, text, &syntax, &sections, error);

	for (struct section *section = sections; section && r == 0; section = section->next)
		if (is_daemon(section))
			r = read_section(config, section, error);
	if (r == 0)
		r = config_load_models(config, error);
	for (struct section *section = sections; section && r == 0; section = section->next)
		if (!is_daemon(section))
			r = read_section(config, section, error);
	sections_free(sections);
	note_simulated(config);
	return r;
}

int config_load(struct config *config, const char *path, struct error *error)
{
	_free_ char *text = NULL;
	int r = text_read_file(path, &text, error);

	return r < 0 ? r : config_parse(config, path, text, error);
}

static int add_simulated(struct config *config, const struct model *model, struct error *error)
{
	int r = model ? add_slot(config, model->name, error) : -EINVAL;

	if (r == 0) {
		struct slot_config *slot = &config->slots[config->slot_count - 1];

		slot_config_set_model(slot, model);
		slot->serial = xstrdup(SIMULATED_SERIAL);
		slot->panel.own_backlight = model->backlight.enable != NULL;
	}
	return r;
}

static void drop_slots(struct config *config)
{
	while (config->slot_count)
		slot_config_finish(&config->slots[--config->slot_count]);
}

int config_simulate(struct config *config, const char *list, struct error *error)
{
	_free_ char *copy = list ? xstrdup(list) : NULL;
	int r = 0;

	if (list) {
		drop_slots(config);
		for (char *rest = copy; rest && r == 0;)
			r = add_simulated(config, model_find(strsep(&rest, ","), error), error);
	} else if (config->slot_count == 0) {
		for (size_t i = 0; builtin_models[i] && r == 0; i++)
			r = add_simulated(config, builtin_models[i], error);
	}
	for (size_t i = 0; i < config->slot_count; i++)
		config->slots[i].simulated = true;
	note_simulated(config);
	return r;
}

void config_finish(struct config *config)
{
	drop_slots(config);
	free(config->state_dir);
	free(config->model_dir);
	free(config->tls_certificate);
	free(config->tls_key);
	json_decref(config->origins);
	json_decref(config->hosts);
}
