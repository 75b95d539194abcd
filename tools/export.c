#include "export.h"

#include "forms.h"

#include "model/model.h"

#include <string.h>

/* Where a wait is one byte, a longer one is several. */
#define WAIT_MAX_MS UINT8_MAX
#define ESPHOME_PARAMETERS_MAX 253

struct format {
	const char *name;
	/* Why it cannot hold the step, or NULL. It may itself be NULL. */
	const char *(*check)(const struct list_step *step);
	void (*begin)(FILE *out, const struct list *list, const struct model *model);
	void (*command)(FILE *out, const struct list_step *step);
	void (*wait)(FILE *out, uint32_t us);
	uint32_t wait_max_us;
	const char *end;
};

static const char *check_bytes(const struct list_step *step)
{
	if (step->is_wait)
		return step->wait_us % 1000 ? "its waits are whole milliseconds" : NULL;
	return step->is_wide ? "it has no 16-bit addresses" : NULL;
}

static void print_parameters(FILE *out, const struct list_step *step, const char *separator)
{
	for (size_t i = 0; i < step->size; i++)
		fprintf(out, "%s0x%02X", separator, step->bytes[i]);
}

static const char *mipi_check(const struct list_step *step)
{
	if (!step->is_wait && !step->is_wide && step->command == 0 && step->size == 1)
		return "command 00 with one parameter means a wait there";
	return check_bytes(step);
}

static void mipi_begin(FILE *out, const struct list *list, const struct model *model)
{
	fprintf(out, "# The init list of %s, for mipi-dbi-cmd\n", model->name);
}

static void mipi_command(FILE *out, const struct list_step *step)
{
	fprintf(out, "command 0x%02X", step->command);
	print_parameters(out, step, " ");
	fputc('\n', out);
}

static void mipi_wait(FILE *out, uint32_t us)
{
	fprintf(out, "delay %u\n", us / 1000);
}

static void binary_begin(FILE *out, const struct list *list, const struct model *model)
{
	fwrite(MIPI_DBI_HEADER, 1, MIPI_DBI_HEADER_SIZE, out);
}

static void binary_command(FILE *out, const struct list_step *step)
{
	fputc(step->command, out);
	fputc(step->size, out);
	if (step->size)
		fwrite(step->bytes, 1, step->size, out);
}

static void binary_wait(FILE *out, uint32_t us)
{
	binary_command(out, &(struct list_step){ .size = 1, .bytes = &(uint8_t){ us / 1000 } });
}

static const char *esphome_check(const struct list_step *step)
{
	if (step->size > ESPHOME_PARAMETERS_MAX)
		return "its commands have up to 253 parameters";
	return check_bytes(step);
}

static void esphome_begin(FILE *out, const struct list *list, const struct model *model)
{
	fprintf(out,
		"# The init list of %s. Add your board's pins, and the timing.\n"
		"# ESPHome sends 3A, 36, 20 or 21, 11 and 29 after it, so set pixel_mode,\n"
		"# color_order, transform and invert_colors to agree with the list.\n"
		"display:\n"
		"  - platform: mipi_rgb\n"
		"    model: CUSTOM\n",
		model->name);
	if (model->width)
		fprintf(out, "    dimensions:\n      width: %u\n      height: %u\n", model->width,
			model->height);
	fputs("    init_sequence:\n", out);
}

static void esphome_command(FILE *out, const struct list_step *step)
{
	fprintf(out, "      - [0x%02X", step->command);
	print_parameters(out, step, ", ");
	fputs("]\n", out);
}

static void esphome_wait(FILE *out, uint32_t us)
{
	fprintf(out, "      - delay %ums\n", us / 1000);
}

static void c_begin(FILE *out, const struct list *list, const struct model *model)
{
	bool is_wide = false;

	for (size_t i = 0; i < list->count; i++)
		is_wide |= list->steps[i].is_wide;
	fprintf(out, "/* The init list of %s. Your board supplies these four functions. */\n",
		model->name);
	if (is_wide)
		fputs("/* A command is a 16-bit address. Each further parameter goes to the next. */\n",
		      out);
	fputs("void write_command(unsigned int command);\n"
	      "void write_data(unsigned char parameter);\n"
	      "void delay_ms(unsigned long ms);\n"
	      "void delay_us(unsigned long us);\n"
	      "\n"
	      "void panel_init(void)\n"
	      "{\n",
	      out);
}

static void c_command(FILE *out, const struct list_step *step)
{
	fprintf(out, "\twrite_command(0x%0*X);\n", step->is_wide ? 4 : 2, step->command);
	for (size_t i = 0; i < step->size; i++)
		fprintf(out, "\twrite_data(0x%02X);\n", step->bytes[i]);
}

static void c_wait(FILE *out, uint32_t us)
{
	if (us % 1000)
		fprintf(out, "\tdelay_us(%u);\n", us);
	else
		fprintf(out, "\tdelay_ms(%u);\n", us / 1000);
}

static const struct format formats[] = {
	{ "mipi-dbi", mipi_check, mipi_begin, mipi_command, mipi_wait, WAIT_MAX_MS * 1000, "" },
	{ "mipi-dbi-bin", mipi_check, binary_begin, binary_command, binary_wait, WAIT_MAX_MS * 1000,
	  "" },
	{ "esphome", esphome_check, esphome_begin, esphome_command, esphome_wait,
	  WAIT_MAX_MS * 1000, "" },
	{ "c", NULL, c_begin, c_command, c_wait, UINT32_MAX, "}\n" },
};

static int write_list(FILE *out, const struct format *format, const struct list *list,
		      const struct model *model, struct error *error)
{
	if (list->count == 0)
		return error_set(error, EINVAL, "%s has no list to export", model->name);
	for (size_t i = 0; format->check && i < list->count; i++) {
		const char *reason = format->check(&list->steps[i]);

		if (reason)
			return error_set(error, EINVAL,
					 "%s cannot hold line %u of %s: %s; the format c can",
					 format->name, list->steps[i].line, model->name, reason);
	}
	format->begin(out, list, model);
	for (const struct list_step *step = list->steps; step < list->steps + list->count; step++) {
		if (!step->is_wait)
			format->command(out, step);
		for (uint32_t us = step->wait_us; us > 0; us -= MIN(us, format->wait_max_us))
			format->wait(out, MIN(us, format->wait_max_us));
	}
	fputs(format->end, out);
	return 0;
}

int export_write(FILE *out, const char *format, const struct list *list, const struct model *model,
		 struct error *error)
{
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		if (strcmp(format, formats[i].name) == 0)
			return write_list(out, &formats[i], list, model, error);
	return error_set(error, EINVAL,
			 "no such format; allowed: mipi-dbi, mipi-dbi-bin, esphome, c");
}
