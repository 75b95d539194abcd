/* The firmware file of Linux's panel-mipi-dbi driver. A command's number stands for its line. */
#include "forms.h"

#include <string.h>

static void read_commands(struct list *list, const struct input *input, const uint8_t *at,
			  const uint8_t *end)
{
	for (unsigned int number = 1; at < end && !list->refusal; number++, at += 2 + at[1]) {
		if (end - at < 2 || end - at < 2 + at[1]) {
			list_refuse(list, AT_LINE(number), "the file ends inside this command");
			return;
		}
		if (number < input->first_line || number > input->last_line)
			continue;
		if (at[0] == 0 && at[1] == 1) {
			list_add_wait(list, AT_LINE(number), at[2]);
			continue;
		}
		list_add_command(list, AT_LINE(number), at[0], false);
		for (size_t i = 0; i < at[1]; i++)
			list_add_data(list, AT_LINE(number), at[2 + i]);
	}
}

static bool begins_with(const struct input *input, const char *magic)
{
	return input->size > strlen(magic) && memcmp(input->data, magic, strlen(magic) + 1) == 0;
}

bool form_mipi_dbi_find(const struct input *input, struct lists *lists)
{
	const uint8_t *data = (const uint8_t *)input->data;
	struct list *list;

	if (begins_with(input, "PANEL-FIRMWARE")) {
		list_refuse(
			list_begin(lists, "panel-firmware binary", NULL, AT_LINE(1)), AT_LINE(1),
			"this is a compiled panel-firmware file; load it into its generator, and bring the text or JSON from there");
		return true;
	}
	if (!begins_with(input, MIPI_DBI_HEADER))
		return false;
	list = list_begin(lists, "mipi-dbi binary", NULL, AT_LINE(1));
	if (input->size < MIPI_DBI_HEADER_SIZE ||
	    memcmp(data, MIPI_DBI_HEADER, MIPI_DBI_HEADER_SIZE) != 0)
		list_refuse(list, AT_LINE(1), "the header is not that of version 1");
	else
		read_commands(list, input, data + MIPI_DBI_HEADER_SIZE, data + input->size);
	return true;
}
