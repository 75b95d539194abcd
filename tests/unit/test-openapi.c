/* The OpenAPI document that is built into the daemon, against the route table. */
#include "api/routes.h"
#include "base/embedded.h"
#include "base/json.h"
#include "support.h"

#include <ctype.h>
#include <string.h>

extern const struct embedded_file openapi_document[];

static json_t *load_document(void)
{
	json_error_t failure;
	json_t *document = json_loads(openapi_document->data, JSON_REJECT_DUPLICATES, &failure);

	ck_assert_msg(document, "line %d: %s", failure.line, failure.text);
	return document;
}

static json_t *follow(json_t *document, json_t *value)
{
	const char *reference = json_text(value, "$ref");
	_free_ char *pointer = reference ? xstrdup(reference + strlen("#/")) : NULL;
	char *rest = pointer;

	if (!reference)
		return value;
	for (value = document; rest;)
		value = json_object_get(value, strsep(&rest, "/"));
	ck_assert_msg(value, "%s leads nowhere", reference);
	return value;
}

/* Each side is reduced to a set of facts, such as "PUT /v1/suspend: role technician". */
static void add_fact(json_t *facts, const char *method, const char *path, const char *kind,
		     const char *name)
{
	_free_ char *fact = xasprintf("%s %s: %s %s", method, path, kind, name ? name : "(unset)");

	for (char *letter = fact; *letter != ' '; letter++)
		*letter = (char)toupper((unsigned char)*letter);
	ck_assert_msg(!json_object_get(facts, fact), "twice: %s", fact);
	json_object_set_new(facts, fact, json_true());
}

static json_t *facts_of_table(void)
{
	json_t *facts = json_object();

	for (const struct route *route = routes; route->method; route++) {
		_free_ char *query = xstrdup(route->parameters ? route->parameters : "");
		_free_ char *path = xstrdup(route->path);
		char *rest;

		add_fact(facts, route->method, route->path, "role",
			 route->role == ROLE_ANYONE ? "none" : role_name(route->role));
		for (char *name = strtok_r(query, ", ", &rest); name;
		     name = strtok_r(NULL, ", ", &rest))
			add_fact(facts, route->method, route->path, "query", name);
		for (char *name = strtok_r(path, "/}", &rest); name;
		     name = strtok_r(NULL, "/}", &rest))
			if (*name == '{')
				add_fact(facts, route->method, route->path, "path", name + 1);
	}
	return facts;
}

static void add_parameters(json_t *facts, json_t *document, const char *method, const char *path,
			   json_t *owner)
{
	json_t *parameter;
	size_t i;

	json_array_foreach(json_object_get(owner, "parameters"), i, parameter) {
		parameter = follow(document, parameter);
		add_fact(facts, method, path, json_text(parameter, "in"),
			 json_text(parameter, "name"));
	}
}

static json_t *facts_of_document(void)
{
	_json_ json_t *document = load_document();
	json_t *facts = json_object(), *item, *operation;
	const char *path, *method;

	json_object_foreach(json_object_get(document, "paths"), path, item) {
		json_object_foreach(item, method, operation) {
			if (strcmp(method, "parameters") == 0)
				continue;
			add_fact(facts, method, path, "role", json_text(operation, "x-role"));
			add_parameters(facts, document, method, path, item);
			add_parameters(facts, document, method, path, operation);
		}
	}
	return facts;
}

static void list_surplus(json_t *facts, const json_t *others, const char *where,
			 struct error *report)
{
	const char *fact;
	json_t *value;

	json_object_foreach(facts, fact, value)
		if (!json_object_get(others, fact))
			error_append(report, " [only in the %s: %s]", where, fact);
}

START_TEST(the_document_and_the_table_agree)
{
	_json_ json_t *table = facts_of_table();
	_json_ json_t *document = facts_of_document();
	struct error report = { 0 };

	list_surplus(table, document, "table", &report);
	list_surplus(document, table, "document", &report);
	ck_assert_msg(!*report.text, "%s", report.text);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, the_document_and_the_table_agree);
}
