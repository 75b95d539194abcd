/* What the files of this directory share. */
#pragma once

#include "manager/manager.h"

/* slot.c */
struct slot *slot_new(const struct slot_config *config, struct manager *manager, size_t index);
/* The store must be drained first. */
void slot_free(struct slot *slot);
/* Whether that module is the one in this slot. */
bool slot_holds(const struct slot *slot, const struct model *model, const char *serial);

/* manager.c */
void manager_note_change(struct manager *manager, struct slot *slot);
bool manager_trusts_clock(struct manager *manager);

/* control.c */
#define AUTOMATIC_FADE_US MS(400)
void control_init(struct slot *slot);
/* Gives the panel its first target. */
void control_start(struct slot *slot);
void control_finish(struct slot *slot);
struct moment control_now(struct slot *slot);
/* Asks the arbiter, and tells the panel. A new level takes so long. */
void control_decide(struct slot *slot, uint64_t fade_us);
/* Notes activity, without deciding. */
void control_restart_count(struct slot *slot);
void control_add_problems(const struct slot *slot, json_t *problems);

/* requests.c */
/* Takes on the stored policy and holds, under whatever users have asked for meanwhile. */
void requests_restore(struct slot *slot, const json_t *row);

/* holds.c */
/* With a length of 0 it lasts until the next scheduled change. */
void hold_begin(struct slot *slot, enum hold_kind kind, struct hold hold, uint64_t length_us);
void hold_end(struct slot *slot, enum hold_kind kind);
/* Ends those whose time is over. */
void holds_review(struct slot *slot, const struct moment *now);
/* The wall clock has stepped. */
void holds_follow_wall(struct slot *slot);
json_t *holds_to_saved(const struct slot *slot);
void holds_restore(struct slot *slot, const json_t *all);

/* surroundings.c */
bool slot_opens_sensors(const struct slot *slot);
void surroundings_init(struct slot *slot);
void surroundings_start(struct slot *slot);
void surroundings_finish(struct slot *slot);
/* Brings what is believed of the readings up to that time. Returns when that is next due. */
uint64_t surroundings_review(struct slot *slot, uint64_t now_us);
void surroundings_add_problems(const struct slot *slot, json_t *problems);

/* write.c */
void slot_name_preset(struct slot *slot, const char *name);
/* Gives up what the default preset resets. */
void slot_reset_layer(const struct slot *slot, struct layer *layer, unsigned int groups);
/* A register on trial whose VCOM the record has is a user's from now on, whole. */
void slot_keep_trial(struct slot *slot, const struct layer *trial);

/* module.c */
/* Takes on what the store said about the module. */
void slot_use_module(struct slot *slot, json_t *module);
/* Takes on the module's current record if that is another one now. If not, a trial goes on. */
void slot_refresh_record(struct slot *slot, struct slot_op *op);

/* persist.c: the state that comes back after a reboot. */
void persist_init(struct slot *slot);
void persist_finish(struct slot *slot);
void persist_soon(struct slot *slot);
/* For what a client may change all the time: once it has stood, and not too often. */
void persist_sparingly(struct slot *slot);
void persist_now(struct slot *slot);
/* Loads or saves what the store has yet to. */
void persist_catch_up(struct slot *slot);
/* Forgets the saved changes that were set aside. */
void persist_drop_aside(struct slot *slot);

/* hours.c: the backlight's age. */
void hours_init(struct slot *slot);
void hours_finish(struct slot *slot);
void hours_save(struct slot *slot);
/* Only those that the store has refused before. */
void hours_save_owed(struct slot *slot);

/* handover.c: what one daemon leaves for the next. */
/* Acts on the last daemon's note, and keeps one from now on. */
void handover_begin(struct slot *slot, const char *directory);
/* Withdraws the note for good. */
void handover_end(struct slot *slot);
/* A fact that holds until the next boot. The directory may be NULL. */
void handover_note_fact(const char *directory, const char *name, bool holds);
bool handover_finds_fact(const char *directory, const char *name);
/* A new string. */
json_t *handover_boot_id(void);
