#include "fuzz.h"

#include "base/log.h"
#include "base/text.h"
#include "model/catalogue.h"
#include "model/field.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	log_set_level(LOG_CRIT);
	json_object_seed(1);
	catalogue_build();
	return 0;
}

void fuzz_fail(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vfprintf(stderr, format, args);
	va_end(args);
	fputc('\n', stderr);
	abort();
}

char *fuzz_text(const uint8_t *data, size_t size)
{
	return memcpy(xcalloc(size + 1, 1), data, size);
}

void require_explained(int r, const struct error *error)
{
	require(r == -error->code, "%d was returned with the code %d: %s", r, error->code,
		error->text);
	require(*error->text && text_is_clean(error->text, ""), "bad message \"%s\"", error->text);
}

void require_within_limits(const struct model *model, const struct regs *regs)
{
	FOR_EACH(field, model->fields) {
		struct range limit;
		double value;

		if (!field->limit && !field->window)
			continue;
		require(field_span(field, field_get(field, regs)), "%s: %s has a reserved code",
			model->name, field->name);
		limit = field->limit ? field->limit(regs) : *field->window;
		value = field_value(field, regs);
		/* VCOM has no known value while the factory's is in use. */
		require(isnan(value) ? field->group == FIELD_VCOM
				     : value > limit.min - 1e-6 && value < limit.max + 1e-6,
			"%s: %s is %g, outside %g to %g", model->name, field->name, value,
			limit.min, limit.max);
	}
}
