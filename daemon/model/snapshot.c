#include "model/snapshot.h"

#include "base/text.h"
#include "model/controller.h"
#include "model/settings.h"
#include "model/timing.h"

#include <string.h>

struct snapshot {
	const struct model *model;
	const struct regs *regs;
	struct address_list changed;
	const struct entry *timing; /* its first entry */
	unsigned int list_end; /* the last line of [init] */
	FILE *file;
};

static void write_command(const struct snapshot *snapshot, uint32_t command, const uint8_t *bytes,
			  size_t size)
{
	const struct addressing *addressing = snapshot->model->addressing;
	char text[3 * REG_SIZE_MAX + 1];

	fprintf(snapshot->file, "send = %0*X%s%s\n", addressing && addressing->wide ? 4 : 2,
		(uint16_t)command, size ? " " : "", bytes_to_text(bytes, size, text));
}

static void write_register(const struct snapshot *snapshot, uint32_t address)
{
	const struct reg *reg = model_reg_at(snapshot->model, address);
	const struct reg_value *value = regs_find(snapshot->regs, address);

	if (!reg || reg->kind != REG_SWITCH)
		write_command(snapshot, address, regs_bytes(snapshot->regs, value), value->size);
	else if (regs_number(snapshot->regs, address))
		write_command(snapshot, address, NULL, 0);
	else
		write_command(snapshot, model_opposite(snapshot->model, address), NULL, 0);
}

static void write_select(const struct snapshot *snapshot, uint8_t page)
{
	const struct addressing *addressing = snapshot->model->addressing;

	for (size_t i = 0; addressing && i < addressing->select_count; i++) {
		struct page_select select = addressing_select(addressing, i, page);

		write_command(snapshot, select.command, select.bytes, select.size);
	}
}

static unsigned int line_of(const struct snapshot *snapshot, uint32_t address)
{
	const struct reg *reg = model_reg_at(snapshot->model, address);

	return reg ? reg->line : 0;
}

static void write_rest(const struct snapshot *snapshot)
{
	int page = -1;

	for (size_t i = 0; i < snapshot->changed.count; i++) {
		uint32_t address = snapshot->changed.address[i];

		if (address_is_host(address) || line_of(snapshot, address))
			continue;
		if (page < 0)
			fputs("; As set on a panel\n", snapshot->file);
		if (page != address_page(address))
			write_select(snapshot, address_page(address));
		page = address_page(address);
		write_register(snapshot, address);
	}
	if (page > 0)
		write_select(snapshot, 0);
}

/* Returns whether that line has a value which has changed. */
static bool replace_line(const struct snapshot *snapshot, unsigned int line)
{
	static const char *const keys[SIGNAL_COUNT] = { "hsync-active", "vsync-active", "de-active",
							"pixelclk-active" };

	for (size_t i = 0; i < snapshot->changed.count; i++) {
		if (line_of(snapshot, snapshot->changed.address[i]) == line) {
			write_register(snapshot, snapshot->changed.address[i]);
			return true;
		}
	}
	for (const struct entry *entry = snapshot->timing; entry; entry = entry->next) {
		for (int i = 0; entry->line == line && i < SIGNAL_COUNT; i++) {
			bool signal = video_signal(snapshot->model, snapshot->regs, i);

			if (strcmp(entry->key, keys[i]) != 0 ||
			    signal == snapshot->model->signals[i])
				continue;
			fprintf(snapshot->file, "%s = %d\n", keys[i],
				signal != (i == SIGNAL_DE_LOW));
			return true;
		}
	}
	return false;
}

static void write_lines(const struct snapshot *snapshot)
{
	_free_ char *copy = xstrdup(snapshot->model->file);
	unsigned int number = 1;

	for (char *rest = copy; *rest; number++) {
		char *line = sections_take_line(&rest);

		/* A comment may hold anything, and this goes to terminals. */
		for (char *tab = strchr(line, '\t'); tab; tab = strchr(tab, '\t'))
			*tab = ' ';
		text_sanitize(line);
		if (!replace_line(snapshot, number))
			fprintf(snapshot->file, "%s\n", line);
		if (number == snapshot->list_end)
			write_rest(snapshot);
	}
}

static void find_places(struct snapshot *snapshot, const struct section *section)
{
	for (; section; section = section->next) {
		if (strcasecmp(section->name, "timing") == 0)
			snapshot->timing = section->entries;
		if (strcasecmp(section->name, "init") != 0)
			continue;
		snapshot->list_end = section->line;
		for (const struct entry *entry = section->entries; entry; entry = entry->next)
			snapshot->list_end = entry->line;
	}
}

int snapshot_make(const struct model *model, const struct regs *regs, char **text,
		  struct error *error)
{
	const struct field *vcom = model_field(model, "vcom");
	struct snapshot snapshot = { model, regs };
	struct section *sections;
	struct regs initial;
	size_t size;

	if (!model->file)
		return error_set(error, EBUSY,
				 "a %s is built in, and has no module file; save a preset instead",
				 model->name);
	snapshot.file = open_memstream(text, &size);
	if (!snapshot.file)
		return error_set(error, ENOMEM, "out of memory");
	model_initial_regs(model, &initial);
	regs_list_changed(regs, &initial, &snapshot.changed);
	if (model->otp_until_written && !model_leaves_vcom(model, regs))
		FOR_EACH_PART(part, vcom)
			address_list_add(&snapshot.changed, part->address);
	/* It has been read before. */
	sections_parse(model->name, model->file, &description_syntax, &sections, error);
	find_places(&snapshot, sections);
	write_lines(&snapshot);
	sections_free(sections);
	fclose(snapshot.file);
	return 0;
}
