#include "model/catalogue.h"

#include "base/blank.h"
#include "base/embedded.h"
#include "base/text.h"

#include <string.h>

extern const struct embedded_file description_files[];

struct file {
	struct source source;
	bool is_controller, is_shipped;
	const char *problem;
};

const struct model *const *models = builtin_models;

/* What is waiting for the next build. */
static struct {
	struct arena arena;
	struct file *files;
	size_t count;
} pending;

static struct {
	struct arena arena;
	const char **warnings;
	const char **broken; /* beside each, the model that it leaves unusable, or NULL */
} built;

static const char *ending_of(const char *path)
{
	const char *dot = strrchr(path, '.');

	return dot && (strcasecmp(dot, ".panel") == 0 || strcasecmp(dot, ".controller") == 0)
		       ? dot
		       : NULL;
}

bool catalogue_takes(const char *path)
{
	return ending_of(path) != NULL;
}

static struct file *find_file(const char *name, bool is_controller)
{
	for (struct file *file = pending.files; file && file < pending.files + pending.count;
	     file++)
		if (file->is_controller == is_controller &&
		    strcasecmp(file->source.name, name) == 0)
			return file;
	return NULL;
}

static struct file *add_file(const char *path, const char *text)
{
	const char *slash = strrchr(path, '/'), *base = slash ? slash + 1 : path;
	const char *ending = ending_of(base);
	char *name = arena_text(&pending.arena, base);

	if (ending)
		name[ending - base] = '\0';
	pending.files = xrealloc(pending.files, pending.count + 1, sizeof(*pending.files));
	pending.files[pending.count] = (struct file){
		{ text_lower(name), arena_text(&pending.arena, path), text },
		.is_controller = ending && strcasecmp(ending, ".controller") == 0,
	};
	return &pending.files[pending.count++];
}

void catalogue_add(const char *path, const char *text)
{
	/* Lists are pasted from web pages and PDFs. */
	add_file(path, blank_tidy(arena_text(&pending.arena, text), text));
}

void catalogue_add_broken(const char *path, const struct error *error)
{
	add_file(path, "")->problem = arena_text(&pending.arena, error->text);
}

void catalogue_add_shipped(void)
{
	FOR_EACH(shipped, description_files)
		add_file(shipped->name, shipped->data)->is_shipped = true;
}

static bool is_builtin(const char *name)
{
	for (size_t i = 0; builtin_models[i]; i++)
		if (strcmp(builtin_models[i]->name, name) == 0)
			return true;
	return false;
}

/* A shipped controller cannot be replaced, since that would replace its burn guard. */
static const struct file *find_shipped_controller(const char *name)
{
	for (size_t i = 0; i < pending.count; i++)
		if (pending.files[i].is_shipped && pending.files[i].is_controller &&
		    strcasecmp(pending.files[i].source.name, name) == 0)
			return &pending.files[i];
	return NULL;
}

char *catalogue_names(bool of_controllers)
{
	char *names = NULL;

	for (size_t i = 0; i < pending.count; i++)
		if (find_file(pending.files[i].source.name, of_controllers) == &pending.files[i])
			names_add(&names, pending.files[i].source.name);
	return names;
}

static const struct source *find_source(const char *name, bool is_controller, struct error *error)
{
	const struct file *file = is_controller ? find_shipped_controller(name) : NULL;
	_free_ char *names = NULL;

	file = file ? file : find_file(name, is_controller);
	if (file && !file->problem)
		return &file->source;
	if (file) {
		(void)error_set(error, EINVAL, "%s", file->problem);
		return NULL;
	}
	(void)error_set(error, EINVAL, "unknown %s \"%.80s\"",
			is_controller ? "controller" : "model", name);
	names = catalogue_names(is_controller);
	error_offer(error, name, names);
	return NULL;
}

const struct source *catalogue_find_controller(const char *name, struct error *error)
{
	return find_source(name, true, error);
}

const struct source *catalogue_find_module(const char *name, struct error *error)
{
	if (!is_builtin(name))
		return find_source(name, false, error);
	(void)error_set(error, EINVAL, "%s is built in, and has no module file", name);
	return NULL;
}

int catalogue_check_name(const char *name, bool is_controller, struct error *error)
{
	int r = text_check_name(is_controller ? "controller" : "model", name, error);

	if (r == 0 && (is_controller ? find_shipped_controller(name) != NULL : is_builtin(name)))
		r = error_set(error, EINVAL, "%s is part of paneld; give the file another name",
			      name);
	return r;
}

static int check_name(const struct file *file, struct error *error)
{
	const struct file *first = find_file(file->source.name, file->is_controller);
	int r = catalogue_check_name(file->source.name, file->is_controller, error);

	if (r == 0 && first != file)
		r = error_set(error, EINVAL, "%s has the same name", first->source.path);
	if (r < 0)
		error_prefix(error, "%s", file->source.path);
	return r;
}

/* Returns the model, if the file is a module's and sound. */
static const struct model *build_file(const struct file *file, struct error *error)
{
	struct source source = file->source;

	error->code = 0;
	if (file->problem)
		(void)error_set(error, EINVAL, "%s", file->problem);
	if (file->problem || (!file->is_shipped && check_name(file, error) < 0))
		return NULL;
	if (!file->is_controller && !file->is_shipped)
		source.text = arena_text(&built.arena, source.text);
	if (!file->is_controller)
		return described_build(&source, catalogue_find_controller, &built.arena, error);
	if (!file->is_shipped)
		controller_free(controller_read(source.name, source.path, source.text, false,
						&pending.arena, error));
	return NULL;
}

static int compare_models(const void *a, const void *b)
{
	return strcmp((*(const struct model *const *)a)->name,
		      (*(const struct model *const *)b)->name);
}

static void forget_files(void)
{
	arena_clear(&pending.arena);
	free(pending.files);
	memset(&pending, 0, sizeof(pending));
}

static void forget_models(void)
{
	arena_clear(&built.arena);
	memset(&built, 0, sizeof(built));
	models = builtin_models;
}

void catalogue_build(void)
{
	size_t builtin_count = 0, count, warning_count = 0;
	const struct model **list;
	struct error error;

	forget_models();
	catalogue_add_shipped();
	while (builtin_models[builtin_count])
		builtin_count++;
	list = arena_alloc(&built.arena, (builtin_count + pending.count + 1) * sizeof(void *));
	memcpy(list, builtin_models, builtin_count * sizeof(void *));
	built.warnings = arena_alloc(&built.arena, (pending.count + 1) * sizeof(char *));
	built.broken = arena_alloc(&built.arena, (pending.count + 1) * sizeof(char *));
	count = builtin_count;
	for (const struct file *file = pending.files; file < pending.files + pending.count;
	     file++) {
		/* A user's file takes the place of a shipped one even if it is broken. */
		if (file->is_shipped && find_file(file->source.name, file->is_controller) != file)
			continue;
		list[count] = build_file(file, &error);
		count += list[count] != NULL;
		if (!error.code)
			continue;
		text_sanitize(error.text);
		built.broken[warning_count] =
			file->is_controller ? NULL : arena_text(&built.arena, file->source.name);
		built.warnings[warning_count++] = arena_text(&built.arena, error.text);
	}
	qsort(list + builtin_count, count - builtin_count, sizeof(void *), compare_models);
	models = list;
	forget_files();
}

void catalogue_free(void)
{
	forget_files();
	forget_models();
}

const char *const *catalogue_warnings(void)
{
	static const char *const none[] = { NULL };

	return built.warnings ? built.warnings : none;
}

const struct model *model_find(const char *name, struct error *error)
{
	_free_ char *names = NULL;

	for (size_t i = 0; models[i]; i++)
		if (strcasecmp(models[i]->name, name) == 0)
			return models[i];
	for (size_t i = 0; catalogue_warnings()[i]; i++) {
		if (!built.broken[i] || strcasecmp(built.broken[i], name) != 0)
			continue;
		(void)error_set(error, ENOENT, "%s", built.warnings[i]);
		return NULL;
	}

	(void)error_set(error, ENOENT, "unknown model \"%.80s\"", name);
	for (size_t i = 0; models[i]; i++)
		names_add(&names, models[i]->name);
	error_offer(error, name, names);
	return NULL;
}
