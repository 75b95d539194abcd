/* Users' changes: each goes into their layer, or, if it moves VCOM, into the trial's. */
#include "base/json.h"
#include "manager/internal.h"
#include "manager/preset.h"
#include "model/settings.h"

/* The two layers as they would be. */
struct draft {
	struct layer user, trial;
	bool moves_vcom;
};

#define _draft_ __attribute__((cleanup(draft_finish)))

static struct draft draft_begin(const struct slot *slot)
{
	return (struct draft){ layer_copy(&slot->panel->layers.of[LAYER_USER]),
			       layer_copy(&slot->panel->layers.of[LAYER_TRIAL]) };
}

static void draft_finish(struct draft *draft)
{
	layer_clear(&draft->user);
	layer_clear(&draft->trial);
}

/*
 * A register goes on trial whole, so that a revert leaves no mixture that nobody wrote. So does one
 * that repeats the VCOM of a trial, for the same reason.
 */
static bool belongs_on_trial(const struct slot *slot, const struct change *change)
{
	const struct panel *panel = slot->panel;
	struct regs lasting;

	if (change->field)
		return change->field->group == FIELD_VCOM;
	if (change_moves(slot->model, change, &panel->regs, FIELD_VCOM))
		return true;
	if (!calibration_is_passing(&slot->calibration))
		return false;
	layers_compose(slot->model, &panel->layers, LAYER_RECORD, &lasting);
	return change_moves(slot->model, change, &lasting, FIELD_VCOM);
}

static int draft_add(const struct slot *slot, struct draft *draft, const struct change *change,
		     struct error *error)
{
	const struct field *owned =
		change_moves(slot->model, change, &slot->panel->regs, FIELD_POWER);
	struct change *kept;

	if (owned)
		return error_set(
			error, EINVAL,
			"%s belongs to the power state machine and must stay %u; use the power and backlight routes",
			owned->parts[0].name, field_get(owned, &slot->panel->regs));
	if (belongs_on_trial(slot, change)) {
		change_drop_groups(slot->model, layer_put(&draft->trial, change), FIELD_POWER);
		return search_check_idle(&slot->search, error);
	}
	if (change->field || change->size) {
		kept = layer_put(&draft->user, change);
		change_drop_groups(slot->model, kept, FIELD_VCOM | FIELD_POWER);
		layer_yield(slot->model, &draft->trial, kept);
	}
	return 0;
}

/* What is left when the trial ends has to pass as well. */
static int draft_check(const struct slot *slot, struct draft *draft, bool force, struct regs *regs,
		       struct error *error)
{
	const struct panel *panel = slot->panel;
	struct layers layers = panel->layers;
	struct regs before, after;
	int r;

	layers.of[LAYER_USER] = draft->user;
	layers.of[LAYER_TRIAL] = draft->trial;
	layers_compose(slot->model, &layers, LAYER_POWER, regs);
	r = regs_check(slot->model, &panel->regs, regs, force, error);
	if (r < 0 || draft->trial.count == 0)
		return r;
	draft->moves_vcom = model_fields_differ(slot->model, FIELD_VCOM, regs, &panel->regs);
	layers_compose(slot->model, &panel->layers, LAYER_RECORD, &before);
	layers_compose(slot->model, &layers, LAYER_RECORD, &after);
	r = regs_check(slot->model, &before, &after, true, error);
	if (r < 0)
		error_prefix(error, "once the VCOM trial ends");
	return r;
}

static int draft_commit(struct slot *slot, struct draft *draft, bool force, struct error *error)
{
	struct calibration *calibration = &slot->calibration;
	struct panel *panel = slot->panel;
	struct regs regs;
	bool changes;
	int r = draft_check(slot, draft, force, &regs, error);

	if (r < 0)
		return r;
	changes = !regs_equal(&regs, &panel->regs);
	if (changes && slot->preset &&
	    model_rest_differs(slot->model, FIELD_VCOM, &regs, &panel->regs))
		slot_name_preset(slot, NULL);
	if (changes && slot->persist.problem &&
	    model_fields_differ(slot->model, FIELD_DRIVE, &regs, &panel->regs))
		persist_drop_aside(slot);
	/* Saying the same again in another order is no reason to write to the card. */
	if (changes || !layer_matches(&draft->user, &panel->layers.of[LAYER_USER])) {
		panel_set_layer(panel, LAYER_USER, layer_take(&draft->user));
		persist_soon(slot);
	}
	if (draft->moves_vcom)
		calibration_try(calibration, layer_take(&draft->trial), calibration->trial_us,
				NULL);
	else if (calibration_on_trial(calibration))
		panel_set_layer(panel, LAYER_TRIAL, layer_take(&draft->trial));
	return draft->moves_vcom;
}

int slot_write(struct slot *slot, const struct layer *edit, bool force, struct panel_op *op,
	       struct error *error)
{
	_draft_ struct draft draft = draft_begin(slot);
	int r = 0;

	for (size_t i = 0; i < edit->count && r == 0; i++)
		r = draft_add(slot, &draft, &edit->changes[i], error);
	if (r == 0)
		r = draft_commit(slot, &draft, force, error);
	if (r >= 0)
		panel_await_chip(slot->panel, edit, op);
	return r;
}

void slot_keep_trial(struct slot *slot, const struct layer *trial)
{
	_draft_ struct draft draft = draft_begin(slot);
	struct error ignored;

	FOR_EACH_CHANGE(change, trial)
		if (change->size &&
		    !change_moves(slot->model, change, &slot->panel->regs, FIELD_VCOM))
			change_drop_groups(slot->model, layer_put(&draft.user, change), FIELD_VCOM);
	if (draft_commit(slot, &draft, true, &ignored) == 0)
		persist_now(slot);
}

void slot_name_preset(struct slot *slot, const char *name)
{
	free(slot->preset);
	slot->preset = name ? xstrdup(name) : NULL;
	persist_soon(slot);
}

void slot_reset_layer(const struct slot *slot, struct layer *layer, unsigned int groups)
{
	if (groups & FIELD_DRIVE)
		layer_clear(layer);
	else
		layer_drop_groups(slot->model, layer, groups);
}

/* Of a trial, only the VCOM is left. */
static int reset(struct slot *slot, unsigned int groups, struct error *error)
{
	_draft_ struct draft draft = draft_begin(slot);
	int r;

	slot_reset_layer(slot, &draft.user, groups);
	slot_reset_layer(slot, &draft.trial, groups);
	if ((groups & FIELD_DRIVE) && calibration_on_trial(&slot->calibration)) {
		struct regs tried;

		layers_compose(slot->model, &slot->panel->layers, LAYER_TRIAL, &tried);
		layer_put_fields(slot->model, &draft.trial, &tried, FIELD_VCOM);
	}
	r = draft_commit(slot, &draft, true, error);
	if (r < 0)
		return r;
	slot->persist.reset_groups |= groups;
	if (groups & FIELD_DRIVE)
		persist_drop_aside(slot);
	return 0;
}

int slot_apply_preset(struct slot *slot, json_t *preset, unsigned int groups, bool force,
		      struct panel_op *op, struct error *error)
{
	_layer_ struct layer edit = { 0 };
	struct regs regs;
	int r;

	regs_copy(&regs, &slot->panel->regs);
	if (preset_is_default(json_text(preset, "name")))
		r = reset(slot, groups, error);
	else if (settings_read(slot->model, &regs, json_object_get(preset, "settings"),
			       FIELDS_SAVED, &edit, error) < 0)
		r = -error->code;
	else
		r = slot_write(slot, &edit, force, NULL, error);
	if (r < 0)
		return r;
	if (json_has(preset, "backlight"))
		slot_request_level(slot, json_number_value(json_object_get(preset, "backlight")), 0,
				   (struct tenure){ 0 }, NULL);
	slot_name_preset(slot, json_text(preset, "name"));
	panel_await_chip(slot->panel, NULL, op);
	return 0;
}
