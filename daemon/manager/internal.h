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
/* Acts on the last daemon's note, and keeps one from now on. Returns the target to start with. */
enum power_state handover_begin(struct slot *slot, const char *directory);
/* Withdraws the note for good. */
void handover_end(struct slot *slot);
void handover_note_suspension(const char *directory, bool suspended);
bool handover_finds_suspension(const char *directory);
