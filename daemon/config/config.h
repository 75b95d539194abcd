/* What the daemon is to run. Reading it touches no hardware. */
#pragma once

#include "base/address.h"
#include "base/sections.h"
#include "manager/manager.h"

#define MODEL_DIR SYSCONFDIR "/paneld/models"

struct config {
	struct address listen[LISTENERS_MAX];
	size_t listen_count;
	bool default_listen; /* no one has asked for these */
	char *state_dir;
	char *model_dir; /* the first that is given holds */
	const char *usual_model_dir; /* with NULL, the catalogue is left as it is */
	char *tls_certificate, *tls_key;
	json_t *origins, *hosts; /* arrays of the strings that are allowed, or NULL */
	bool all_simulated;
	struct slot_config slots[SLOTS_MAX];
	size_t slot_count;
};

/* These add to a zeroed configuration, which needs config_finish() whatever they return. */
int config_parse(struct config *config, const char *path, const char *text, struct error *error);
int config_load(struct config *config, const char *path, struct error *error);
int config_add_listener(struct config *config, const char *address, struct error *error);
/*
 * Takes the place of any panels with a simulated one for each model in the list, which reads
 * "one,two". With no list it simulates the configured panels, or if there are none, every
 * built-in model.
 */
int config_simulate(struct config *config, const char *list, struct error *error);
void config_finish(struct config *config);

/* models.c: builds the catalogue. A file that is broken becomes one of its warnings. */
int config_load_models(const struct config *config, struct error *error);
/* Only adds the files, of the chosen directory or with NULL of the usual one, which may be absent.
 */
int config_add_models(const char *chosen, const char *usual, struct error *error);

/* panel.c */
void slot_config_init(struct slot_config *slot, const char *name);
void slot_config_set_model(struct slot_config *slot, const struct model *model);
/* Reads a [panel] section into the configuration's last slot. */
int slot_config_read(struct config *config, struct section *section, struct error *error);
void slot_config_finish(struct slot_config *slot);

/* layer.c: its keys input, set.NAME and register.NAME. */
int board_layer_read(struct panel_options *panel, struct section *section, struct error *error);

/* policy.c: its keys policy.KEY. */
int policy_layer_read(struct slot_config *slot, struct section *section, struct error *error);
void policy_layer_list_keys(char **names);

/* wiring.c: the rest of that section. */
int wiring_read(struct config *config, struct section *section, struct error *error);
/* Adds the keys to a list of names. */
void wiring_list_keys(const struct model *model, char **names);
/* Judges the keys together. */
int wiring_check(struct slot_config *slot, const struct section *section, struct error *error);
