/* The policy.KEY lines of a [panel] section, which lie under what users set. */
#include "base/json.h"
#include "base/log.h"
#include "base/text.h"
#include "base/typed.h"
#include "config/config.h"

#include <string.h>

#define PREFIX "policy."

struct context {
	json_t *policy;
	const struct entry *entry;
};

static int read_value(const struct policy_key *key, const char *text, json_t **value,
		      struct error *error)
{
	const char *unit = key->kind == POLICY_SECONDS ? "s" : "%";
	double number;
	bool flag;

	switch (key->kind) {
	case POLICY_FLAG:
		if (value_to_flag(text, &flag, error) < 0)
			return -EINVAL;
		*value = json_boolean(flag);
		return 0;
	case POLICY_HOURS:
	case POLICY_STATE:
		*value = json_string(text);
		return *value ? 0 : error_set(error, EINVAL, "this is not UTF-8");
	case POLICY_SECONDS:
	case POLICY_PERCENT:
		if (typed_quantity(text, unit, &number)) {
			*value = json_rounded(number, 6);
			return 0;
		}
		break;
	default:
		break;
	}
	/* What is no JSON is refused as the text that it is, with what is allowed. */
	*value = json_loads(text, JSON_DECODE_ANY, NULL);
	if (!*value || json_is_null(*value))
		*value = json_string("");
	return 0;
}

static int check(json_t *keys, const char *name, struct error *error)
{
	struct policy policy;
	int r = policy_read(keys, NULL, &policy, error);
	const char *rest = r < 0 ? text_after(error->text, name) : NULL;

	/* The line's key goes in front of the error, and need not be said twice. */
	if (rest && *rest == ':')
		memmove(error->text, rest + 2, strlen(rest + 2) + 1);
	policy_finish(&policy);
	return r;
}

static int parse_key(void *data, const char *text, struct error *error)
{
	const struct context *context = data;
	const struct policy_key *key =
		policy_find_key(text_after(context->entry->key, PREFIX), error);
	json_t *value = NULL;

	if (key && key->kind == POLICY_HOURS && context->entry->ends_at_semicolon)
		return error_set(
			error, EINVAL,
			"a semicolon after a space begins a comment, which would drop the rules behind it; take the space out, or comment with #");
	if (!key || read_value(key, text, &value, error) < 0)
		return -EINVAL;
	json_object_set_new(context->policy, key->name, value);
	return check(context->policy, key->name, error);
}

static void log_warnings(const struct slot_config *slot)
{
	_json_ json_t *warnings = NULL;
	struct policy policy;
	struct error ignored;

	(void)policy_read(slot->policy, NULL, &policy, &ignored);
	warnings = policy_warnings(&policy);
	for (size_t i = 0; i < json_array_size(warnings); i++)
		log_message(LOG_WARNING, slot->panel.name, PREFIX "%s",
			    json_string_value(json_array_get(warnings, i)));
	policy_finish(&policy);
}

int policy_layer_read(struct slot_config *slot, struct section *section, struct error *error)
{
	struct context context = { .policy = slot->policy = json_object() };
	int r = 0;

	for (const struct entry *entry = section->entries; entry && r == 0; entry = entry->next) {
		context.entry = entry;
		if (text_after(entry->key, PREFIX) && !entry->used)
			r = section_read_key(section, &(struct key){ entry->key, parse_key },
					     &context, error);
	}
	if (r == 0)
		log_warnings(slot);
	return r;
}

void policy_layer_list_keys(char **names)
{
	FOR_EACH(key, policy_keys) {
		_free_ char *name = xasprintf(PREFIX "%s", key->name);

		names_add(names, name);
	}
}
