/* The configuration file. Nothing that it names is opened. */
#include "fuzz.h"

#include "base/text.h"
#include "config/config.h"

#include <string.h>

#define PATH "fuzz.conf"

static void require_usable(const struct config *config)
{
	require(config->slot_count <= SLOTS_MAX && config->listen_count <= LISTENERS_MAX,
		"%zu panels and %zu listeners", config->slot_count, config->listen_count);
	for (size_t i = 0; i < config->slot_count; i++) {
		const struct slot_config *slot = &config->slots[i];
		struct regs regs;

		require(slot->panel.model, "panel %s has no model", slot->panel.name);
		model_initial_regs(slot->panel.model, &regs);
		layer_apply(slot->panel.model, &slot->panel.board, &regs);
		require_within_limits(slot->panel.model, &regs);
		require(slot->simulated || !config->all_simulated,
			"panel %s is real, yet loopback needs no token", slot->panel.name);
		for (size_t j = 0; j < i; j++)
			require(strcmp(slot->panel.name, config->slots[j].panel.name) != 0,
				"two panels are named %s", slot->panel.name);
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	_free_ char *text = fuzz_text(data, size);
	_free_ struct config *config = xcalloc(1, sizeof(*config));
	struct error error = { 0 };
	int r = config_parse(config, PATH, text, &error);

	if (r < 0) {
		require_explained(r, &error);
		require(text_after(error.text, PATH ":"), "no file is named in: %s", error.text);
	} else {
		require_usable(config);
	}
	config_finish(config);
	return 0;
}
