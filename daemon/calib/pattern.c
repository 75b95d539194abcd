#include "calib/pattern.h"

#include "base/text.h"
#include "model/field.h"

#include <ctype.h>
#include <png.h>
#include <string.h>

#define MID_GREY 128

const char *pattern_inversion(const struct model *model, const struct regs *regs)
{
	const struct field *field = model_field(model, "drive_inversion");
	const struct span *span = field ? field_span(field, field_get(field, regs)) : NULL;

	return span && span->label && text_in_list(INVERSIONS, span->label)
		       ? span->label
		       : model->drive_inversion;
}

/* For how many lines a dot keeps its polarity; 0 for all. */
static size_t lines_alike(const char *inversion)
{
	if (strcmp(inversion, "frame") == 0 || strcmp(inversion, "column") == 0)
		return 0;
	return isdigit((unsigned char)*inversion) ? (size_t)(*inversion - '0') : 1;
}

int pattern_make(const struct model *model, const char *inversion, char **data, size_t *size,
		 struct error *error)
{
	png_image image = { .version = PNG_IMAGE_VERSION,
			    .width = model->width,
			    .height = model->height,
			    .format = PNG_FORMAT_RGB };
	size_t dots = (size_t)model->width * 3;
	_free_ uint8_t *levels = xcalloc(model->height, dots);
	bool by_dot = strcmp(inversion, "frame") != 0 && strcmp(inversion, "line") != 0;
	size_t lines = lines_alike(inversion);

	for (size_t y = 0; y < model->height; y++)
		for (size_t x = 0; x < dots; x++)
			levels[y * dots + x] =
				((lines ? y / lines : 0) + (by_dot ? x : 0)) % 2 ? 0 : MID_GREY;

	*data = png_image_write_get_memory_size(image, *size, 0, levels, 0, NULL)
			? xcalloc(*size, 1)
			: NULL;
	if (*data && png_image_write_to_memory(&image, *data, size, 0, levels, 0, NULL))
		return 0;
	free(*data);
	return error_set(error, EIO, "cannot make the pattern: %s", image.message);
}
