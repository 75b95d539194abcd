/* paneld-model check: whether paneld would take a file. */
#include "commands.h"
#include "model/catalogue.h"
#include "module.h"
#include "say.h"

#include <string.h>

static int check_controller(struct module *file, struct error *error)
{
	const struct source *source = &file->source;

	controller_free(controller_read(source->name, source->path, source->text, false,
					&file->arena, error));
	return error->code ? -EINVAL : 0;
}

static int check_module(struct module *module, struct error *error)
{
	if (module_read(module, error) < 0)
		return -EINVAL;
	if (module->timing_error.code)
		return error_set(error, EINVAL, "%s", module->timing_error.text);
	say(stdout, "controller: %s", module->description->controller->name);
	module_summarize(module, stdout);
	return 0;
}

int command_check(const struct arguments *arguments, struct error *error)
{
	const char *path = arguments->operands[0];
	bool is_named = catalogue_takes(path);
	bool is_controller = is_named && strcasecmp(strrchr(path, '.'), ".controller") == 0;
	_module_ struct module file = { 0 };

	if (module_find(&file, path, error) < 0)
		return -EINVAL;
	if (is_named && catalogue_check_name(file.source.name, is_controller, error) < 0) {
		error_prefix(error, "%s", path);
		return -EINVAL;
	}
	if ((is_controller ? check_controller : check_module)(&file, error) < 0)
		return -EINVAL;
	say(stdout, "%s: ok", path);
	return 0;
}
