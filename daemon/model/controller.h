/* What a controller file says, and what a module file adds to it. See docs/description-files.md. */
#pragma once

#include "base/arena.h"
#include "model/model.h"
#include "model/reader.h"

#define SETTINGS_MAX 64
#define BURNS_MAX 64
#define IDS_MAX 4
#define IDENTIFY_MAX 4
#define NOTES_MAX 64

enum wait {
	WAIT_POWER,
	WAIT_RESET_PULSE,
	WAIT_RESET,
	WAIT_SOFT_RESET,
	WAIT_RESET_TO_WAKE,
	WAIT_SLEEP,
	WAIT_SETTLE,
	WAIT_COUNT,
};

/* Its texts and tables are in the arena. */
struct controller {
	struct arena *arena;
	const char *name, *title;
	const char *notes[NOTES_MAX];
	size_t note_count;
	const struct model *tables;

	struct frame_format formats[3]; /* the first is the default */
	size_t format_count;
	int chip_select;
	unsigned int chip_selects; /* a bit for each that it takes */
	double pixel_hz;
	uint32_t waits_us[WAIT_COUNT];
	struct addressing addressing;
	bool is_widened;
	struct {
		uint32_t first, last;
	} burns[BURNS_MAX];
	size_t burn_count;
	int power_mode; /* its address, or -1 */
	struct {
		uint32_t address;
		uint8_t value;
	} ids[IDS_MAX];
	size_t id_count;
	struct {
		uint16_t command;
		const uint8_t *bytes;
		size_t size;
	} identify[IDENTIFY_MAX];
	size_t identify_count;
	bool invert;
	const char *drive_inversion;

	json_t *titles; /* of registers, by name */
	struct regs defaults;
	struct field settings[SETTINGS_MAX];
	size_t setting_count;
	struct field vcom; /* has no name if there is none */
	struct bits vcom_source;
	unsigned int source_register;
};

extern const struct syntax description_syntax;

/* It stands for any chip, so a module has to say how its own is addressed. */
bool controller_is_generic(const char *name);
/* NULL after an error. `widen` gives it 16-bit addresses, whatever its file says. */
struct controller *controller_read(const char *name, const char *path, const char *text, bool widen,
				   struct arena *arena, struct error *error);
void controller_free(struct controller *controller);
bool controller_burns(const struct controller *controller, uint32_t address);
/* Reads the keys that [controller] and [module] share. A module's waits can only be longer. */
void controller_read_shared(struct controller *controller, struct reader *reader, bool is_module);
/* Fails unless no earlier section has that one's name. */
void description_check_once(const struct section *sections, struct reader *reader);

/* controller-settings.c */
/* Reads [registers], [defaults], [setting NAME] or [vcom]. Returns false for any other section. */
bool controller_read_addition(struct controller *controller, struct reader *reader);
