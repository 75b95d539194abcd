/* A port that fails, or a chip that has lost its state: the panel goes down in order, and back up.
 */
#include "base/log.h"
#include "panel/internal.h"

#define BACKOFF_MIN_US SECONDS(1)
#define BACKOFF_MAX_US SECONDS(60)
/* A chip that loses its state this often in a row gains nothing from a prompt restart. */
#define RELAPSES_MAX 3
#define RELAPSING "the chip keeps losing its state; look for interference, or a weak supply"

static bool is_relapsing(const struct panel *panel)
{
	return panel->machine->relapses >= RELAPSES_MAX;
}

const char *panel_problem(const struct panel *panel)
{
	if (panel->machine->error.code)
		return panel->machine->error.text;
	return is_relapsing(panel) ? RELAPSING : NULL;
}

static void take_down(struct panel *panel, enum phase phase, const struct error *error)
{
	panel->machine->phase = phase;
	sync_abandon(panel, error);
	backlight_release(panel, error);
}

void fault_raise(struct panel *panel, const struct error *error)
{
	struct machine *machine = panel->machine;

	if (machine->phase == PHASE_FAILING)
		return;
	/* A panel that stays broken says so once. */
	if (machine->error.code != EIO)
		log_with_field(LOG_ERR, panel->options.name, "POWER_STATE=fault", "%s",
			       error->text);
	machine->error = *error;
	machine->error.code = EIO;
	panel->faults++;
	take_down(panel, PHASE_FAILING, &machine->error);
	outbox_post_all(&panel->outbox, &machine->read_ops, &machine->error);
	outbox_post_all(&panel->outbox, &machine->check_ops, &machine->error);
}

/* Long enough for a few checks to have passed. */
static uint64_t steady_time_us(const struct panel *panel)
{
	return MAX(BACKOFF_MAX_US, 3 * panel->options.check_us);
}

void fault_recover(struct panel *panel, const struct error *finding)
{
	struct machine *machine = panel->machine;

	panel->recoveries++;
	machine->steady_us = panel_now_us(panel) + steady_time_us(panel);
	if (++machine->relapses <= RELAPSES_MAX)
		log_message(LOG_WARNING, panel->options.name, "%s: %s", finding->text,
			    is_relapsing(panel) ? RELAPSING : "restarting the module");
	if (is_relapsing(panel))
		(void)error_set(&machine->error, EIO, RELAPSING " (%.200s)", finding->text);
	take_down(panel, is_relapsing(panel) ? PHASE_FAILING : PHASE_RESTARTING, NULL);
}

void fault_restart(struct panel *panel)
{
	log_message(LOG_INFO, panel->options.name,
		    "restarting the module, since only a reset brings back the factory's VCOM");
	take_down(panel, PHASE_RESTARTING, NULL);
}

/* The back-off starts afresh once the panel has worked for a while. */
void fault_arrive(struct panel *panel)
{
	struct machine *machine = panel->machine;
	uint64_t now_us = panel_now_us(panel);
	bool recent = machine->backoff_us && now_us < machine->retry_us + steady_time_us(panel);

	if (machine->phase != PHASE_FAILING) {
		machine->phase = PHASE_SERVING;
		return;
	}
	machine->phase = PHASE_FAULT;
	machine->backoff_us =
		recent ? MIN(machine->backoff_us * 2, BACKOFF_MAX_US) : BACKOFF_MIN_US;
	machine->retry_us = now_us + machine->backoff_us;
	outbox_post_all(&panel->outbox, &machine->power_ops, &machine->error);
	wire_release(panel, &machine->error);
}

bool fault_retry(struct panel *panel)
{
	if (!panel_reached(panel, panel->machine->retry_us))
		return false;
	panel->machine->phase = PHASE_OPENING;
	panel->machine->steady_us = panel_now_us(panel) + steady_time_us(panel);
	return true;
}

void fault_clear(struct panel *panel)
{
	struct machine *machine = panel->machine;
	bool had_problem = panel_problem(panel) != NULL;

	machine->error.code = 0;
	if (machine->relapses && panel_reached(panel, machine->steady_us))
		machine->relapses = 0;
	if (had_problem && !panel_problem(panel))
		log_message(LOG_NOTICE, panel->options.name, "is %s, and the fault is over",
			    power_state_name(machine->rung));
}
