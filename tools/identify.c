#include "identify.h"

#include "model/catalogue.h"

#include <string.h>

struct controller *controller_load(const char *name, struct arena *arena, struct error *error)
{
	const struct source *source = catalogue_find_controller(name, error);

	return source ? controller_read(source->name, source->path, source->text, false, arena,
					error)
		      : NULL;
}

bool list_is_wide(const struct list *list)
{
	for (size_t i = 0; i < list->count; i++)
		if (list->steps[i].is_wide)
			return true;
	return false;
}

bool list_narrow(const struct list *wide, struct list *narrow, struct arena *arena)
{
	struct list_step *to = NULL;

	*narrow = *wide;
	narrow->framing = "16-bit";
	narrow->steps = arena_alloc(arena, (wide->count + 1) * sizeof(*narrow->steps));
	narrow->count = 0;
	for (const struct list_step *step = wide->steps; step < wide->steps + wide->count; step++) {
		if (!step->is_wait && !step->is_wide)
			return false;
		if (step->is_wait || (uint8_t)step->command == 0) {
			to = &narrow->steps[narrow->count++];
			*to = (struct list_step){ step->is_wait, step->wait_us, step->command >> 8,
						  .bytes = arena_alloc(arena, REG_SIZE_MAX),
						  .line = step->line };
		} else if (!to || to->is_wait || step->command != (to->command << 8 | to->size) ||
			   !step->size || to->size + step->size > REG_SIZE_MAX) {
			return false;
		}
		for (size_t i = 0; i < step->size; i++)
			to->bytes[to->size++] = step->bytes[i];
	}
	return true;
}

static bool has_command(const struct list *list, uint16_t command, const uint8_t *bytes,
			size_t size)
{
	for (const struct list_step *step = list->steps; step < list->steps + list->count; step++)
		if (!step->is_wait && step->command == command && step->size >= size &&
		    (!size || memcmp(step->bytes, bytes, size) == 0))
			return true;
	return false;
}

/* How many bytes speak for it. One chip's short key may be another's gamma value. */
static size_t evidence(const struct controller *controller, const struct list *list)
{
	size_t count = 0;

	for (size_t i = 0; i < controller->identify_count; i++) {
		if (!has_command(list, controller->identify[i].command,
				 controller->identify[i].bytes, controller->identify[i].size))
			return 0;
		count += 1 + controller->identify[i].size;
	}
	return count;
}

struct controller *controller_identify(const struct list *list, struct arena *arena)
{
	_free_ char *names = catalogue_names(true);
	struct controller *best = NULL;
	char *rest = names;
	size_t most = 0;

	for (const char *name; (name = list_take(&rest));) {
		struct error ignored;
		struct controller *controller = controller_load(name, arena, &ignored);
		size_t count = controller ? evidence(controller, list) : 0;

		if (count >= most) {
			controller_free(best);
			best = count > most ? controller : NULL;
			most = count;
		}
		if (controller != best)
			controller_free(controller);
	}
	return best;
}
