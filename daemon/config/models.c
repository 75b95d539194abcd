/* The user's description files. */
#include "base/text.h"
#include "config/config.h"
#include "model/catalogue.h"

#include <dirent.h>
#include <string.h>
#include <sys/stat.h>

/* Editors and file managers leave hidden files with the same ending. */
static int is_description(const struct dirent *entry)
{
	return *entry->d_name != '.' && catalogue_takes(entry->d_name);
}

static void add_file(const char *directory, const char *name)
{
	_free_ char *path = xasprintf("%s/%s", directory, name), *text = NULL;
	struct error error;
	struct stat status;
	int r;

	/* Opening a pipe would hold up every panel. */
	if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
		r = error_set(&error, EINVAL, "%s: this is not a regular file", path);
	else
		r = text_read_file(path, &text, &error);
	if (r < 0)
		catalogue_add_broken(path, &error);
	else
		catalogue_add(path, text);
}

int config_add_models(const char *chosen, const char *usual, struct error *error)
{
	const char *directory = chosen ? chosen : usual;
	struct dirent **entries = NULL;
	int count, cause;

	count = scandir(directory, &entries, is_description, alphasort);
	cause = count < 0 ? errno : 0;
	if (cause && (chosen || cause != ENOENT))
		return error_set(error, EINVAL, "the directory of models, %.200s: %s", directory,
				 strerror(cause));
	for (int i = 0; i < count; i++) {
		add_file(directory, entries[i]->d_name);
		free(entries[i]);
	}
	free(entries);
	return 0;
}

int config_load_models(const struct config *config, struct error *error)
{
	int r;

	if (!config->usual_model_dir)
		return 0;
	r = config_add_models(config->model_dir, config->usual_model_dir, error);
	if (r == 0)
		catalogue_build();
	return r;
}
