#include "manager/simulated.h"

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

static bool is_rehearsal(const struct slot_config *config)
{
	return config->wiring.spidev || config->wiring.bitbang;
}

bool simulated_board_has_dac(const struct slot_config *config)
{
	return config->wiring.dac.channel.device || !(is_rehearsal(config) || config->lacks_dac);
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

struct board *simulated_board_new(const struct slot_config *config, struct clock *clock,
				  struct sim **out)
{
	const struct panel_options *options = &config->panel;
	const struct sim_options sim_options = {
		.serial = config->serial,
		.frame = options->format->name,
		.frame_us = options->frame_us,
		.lamp_is_regulated =
			options->least_percent < options->model->backlight.least_percent,
	};
	struct sim *sim = sim_new(options->model->name, clock, &sim_options);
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
	if (is_rehearsal(config))
		unwire(simulated, config);
	return &simulated->board;
}
