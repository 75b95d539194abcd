#include "manager/simulated.h"

#include "model/settings.h"

#include <string.h>

struct simulated_board {
	struct board board;
	struct sim *sim;
	struct backlight lamp_switch;
};

static int board_open(struct board *board, struct error *error)
{
	return 0;
}

static bool board_may_block(struct board *board)
{
	return sim_may_block(container_of(board, struct simulated_board, board)->sim);
}

static void board_free(struct board *board)
{
	struct simulated_board *simulated = container_of(board, struct simulated_board, board);

	sim_free(simulated->sim);
	free(simulated);
}

static struct backlight *dimmer_of(struct backlight *lamp_switch)
{
	return sim_backlight(container_of(lamp_switch, struct simulated_board, lamp_switch)->sim);
}

static int switch_set(struct backlight *lamp_switch, double percent, struct error *error)
{
	return dimmer_of(lamp_switch)->set(dimmer_of(lamp_switch), percent > 0 ? 100 : 0, error);
}

static int switch_is_lit(struct backlight *lamp_switch, struct error *error)
{
	return dimmer_of(lamp_switch)->is_lit(dimmer_of(lamp_switch), error);
}

bool simulated_board_is_rehearsal(const struct slot_config *config)
{
	return config->wiring.spidev || config->wiring.bitbang;
}

bool simulated_board_has_dac(const struct slot_config *config)
{
	return config->wiring.dac.channel.device ||
	       !(simulated_board_is_rehearsal(config) || config->lacks_dac);
}

/* A board straps a pin to the level that it has under a picture. */
static bool running_level(const struct model *model, size_t pin)
{
	const struct step *sequences[] = { model->power_up, model->wake };
	bool level = false;

	for (size_t i = 0; i < ARRAY_SIZE(sequences); i++)
		for (const struct step *step = sequences[i]; step->op != STEP_END; step++)
			if (step->op == STEP_LINE && step->target == pin)
				level = step->value;
	return level;
}

static void unwire(struct simulated_board *simulated, const struct slot_config *config)
{
	const struct model *model = config->panel.model;
	const struct wiring *wiring = &config->wiring;
	struct board *board = &simulated->board;

	for (size_t i = 0; model->pins[i].name; i++) {
		if (wiring->lines[i].name)
			continue;
		board->lines[i] = NULL;
		sim_strap(simulated->sim, model->pins[i].name, running_level(model, i));
	}
	if (!wiring->lines[WIRE_VIDEO].name) {
		sim_strap(simulated->sim, "video", true);
		board->video->enable = NULL;
		board->video = wiring->drm_connector ? board->video : NULL;
	}
	if (!wiring->sensor.channel.device)
		board->sensor = NULL;
	if (!board->backlight || wiring->pwm.device || wiring->backlight_class)
		return;
	simulated->lamp_switch = (struct backlight){ switch_set, switch_is_lit };
	board->backlight = wiring->lines[WIRE_BACKLIGHT].name ? &simulated->lamp_switch : NULL;
	sim_strap(simulated->sim, "backlight", !board->backlight);
}

static void hint_pages(const struct addressing *addressing, struct sim_hints *hints)
{
	hints->wide_addresses = addressing->wide;
	for (size_t i = 0; i < addressing->select_count && !addressing->wide; i++) {
		const struct page_select *select = &addressing->selects[i];

		if (hints->page_select_length + 1 + select->size > ARRAY_SIZE(hints->page_select))
			break;
		hints->page_select[hints->page_select_length++] = select->command;
		for (int at = 0; at < select->size; at++)
			hints->page_select[hints->page_select_length++] =
				at == select->page_at ? SIM_PAGE_WORD : 0x100 | select->bytes[at];
	}
	for (int command = UINT8_MAX; command >= 0; command--) {
		if (!addressing->is_shared[command])
			continue;
		hints->shared_first = (uint8_t)command;
		hints->shared_last = MAX(hints->shared_last, hints->shared_first);
	}
}

static void hint_vcom(const struct model *model, const struct field *vcom, struct sim_hints *hints)
{
	struct regs regs;

	model_initial_regs(model, &regs);
	hints->vcom.code = hints->vcom.min_code = hints->vcom.max_code = field_get(vcom, &regs);
	setting_put_code(model, vcom, &regs, hints->vcom.code);
	FOR_EACH_PART(part, vcom)
		hints->vcom.parts[hints->vcom.count++] =
			(struct sim_bits){ address_page(part->address), (uint16_t)part->address,
					   part->parameter, part->high, part->low };
	while (hints->vcom.min_code && field_allows(vcom, &regs, hints->vcom.min_code - 1))
		hints->vcom.min_code--;
	while (field_allows(vcom, &regs, hints->vcom.max_code + 1))
		hints->vcom.max_code++;
	if (strcmp(vcom->unit, UNIT_CODE) == 0)
		return;
	hints->vcom.step_volts = vcom->spans->step;
	hints->vcom.offset_volts = vcom->spans->value - vcom->spans->step * vcom->spans->first;
	if (!vcom->convert)
		return;
	hints->vcom.step_volts =
		vcom->convert(&regs, hints->vcom.step_volts) - vcom->convert(&regs, 0);
	hints->vcom.offset_volts = vcom->convert(&regs, hints->vcom.offset_volts);
}

/* What only its files can tell about a module. */
static const struct sim_hints *hint(const struct model *model, struct sim_hints *hints)
{
	const struct field *vcom = model_field(model, "vcom");

	if (!model->controller)
		return NULL;
	if (model->addressing)
		hint_pages(model->addressing, hints);
	for (const struct step *step = model->power_up; step->op != STEP_END; step++) {
		if (step->op != STEP_EXPECT || step->mask ||
		    hints->id_count == ARRAY_SIZE(hints->ids))
			continue;
		hints->ids[hints->id_count].command = (uint8_t)step->target;
		hints->ids[hints->id_count++].value = (uint8_t)step->value;
	}
	if (vcom)
		hint_vcom(model, vcom, hints);
	return hints;
}

struct board *simulated_board_new(const struct slot_config *config, struct clock *clock,
				  struct sim **out)
{
	const struct panel_options *options = &config->panel;
	const struct model *model = options->model;
	struct sim_hints hints = { 0 };
	const struct sim_options sim_options = {
		.hints = hint(model, &hints),
		.serial = config->serial,
		.frame = options->format->name,
		.frame_us = options->frame_us,
		.lamp_is_regulated =
			options->least_percent < options->model->backlight.least_percent,
	};
	struct sim *sim = sim_new(model->chip ? model->chip : model->name, clock, &sim_options);
	struct simulated_board *simulated = xcalloc(1, sizeof(*simulated));

	simulated->sim = *out = sim;
	simulated->board = (struct board){
		.open = board_open,
		.free = board_free,
		.may_block = board_may_block,
		.spi = sim_spi(sim),
		.backlight = options->own_backlight ? NULL : sim_backlight(sim),
		.dac = sim_dac(sim),
		.sensor = config->lacks_sensor ? NULL : sim_sensor(sim),
		.video = sim_video(sim),
	};
	for (size_t i = 0; options->model->pins[i].name; i++)
		simulated->board.lines[i] = sim_line(sim, options->model->pins[i].name);
	if (simulated_board_is_rehearsal(config))
		unwire(simulated, config);
	return &simulated->board;
}
