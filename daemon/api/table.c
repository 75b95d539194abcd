#include "api/handlers.h"
#include "api/routes.h"

/* clang-format off */
const struct route routes[] = {
	{ "GET",    "/v1/panels/{panel}",			api_get_panel },
	{ "GET",    "/v1/panels",				api_list_panels },
	{ "GET",    "/v1/health",				api_get_health },
	{ "PUT",    "/v1/suspend",				api_put_suspend },

	{ "PUT",    "/v1/panels/{panel}/power",			api_put_power, "wait" },
	{ "PUT",    "/v1/panels/{panel}/backlight",		api_put_backlight },
	{ "GET",    "/v1/panels/{panel}/registers",		api_list_registers },
	{ "PATCH",  "/v1/panels/{panel}/registers",		api_patch_registers, "force" },
	{ "GET",    "/v1/panels/{panel}/registers/{register}",	api_get_register, "from" },
	{ "PUT",    "/v1/panels/{panel}/registers/{register}",	api_put_register, "force" },
	{ "GET",    "/v1/panels/{panel}/settings",		api_get_settings },
	{ "PATCH",  "/v1/panels/{panel}/settings",		api_patch_settings, "force" },
	{ "PUT",    "/v1/panels/{panel}/preset",		api_apply_preset, "force" },
	{ "PUT",    "/v1/panels/{panel}/module",		api_put_module },
	{ "GET",    "/v1/panels/{panel}/calibration",		api_get_calibration },
	{ "PUT",    "/v1/panels/{panel}/calibration",		api_put_calibration },
	{ "DELETE", "/v1/panels/{panel}/calibration/trial",	api_delete_trial },
	{ "GET",    "/v1/panels/{panel}/timing",		api_get_timing, "format" },
	{ "GET",    "/v1/panels/{panel}/gamma",			api_get_gamma },
	{ "GET",    "/v1/panels/{panel}/diagnostics",		api_get_diagnostics },
	{ "GET",    "/v1/panels/{panel}/trace",			api_get_trace, "after, last, refresh, format" },
	{ "GET",    "/v1/panels/{panel}/sim",			api_get_sim },
	{ "POST",   "/v1/panels/{panel}/sim/faults",		api_post_fault },

	{ "GET",    "/v1/models",				api_list_models },
	{ "GET",    "/v1/models/{model}",			api_get_model },
	{ "GET",    "/v1/models/{model}/timing",		api_get_timing, "input, format" },
	{ "POST",   "/v1/models/{model}/timing/check",		api_check_timing, "input" },
	{ "GET",    "/v1/models/{model}/presets",		api_list_presets },
	{ "GET",    "/v1/models/{model}/presets/{name}",	api_get_preset },
	{ "PUT",    "/v1/models/{model}/presets/{name}",	api_put_preset, "force" },
	{ "DELETE", "/v1/models/{model}/presets/{name}",	api_delete_preset },

	{ "GET",    "/v1/calibrations",				api_list_records, "model, serial, after, limit, format" },
	{ "POST",   "/v1/calibrations",				api_import_records, "dry_run, model, charset, dates", 32 * MIB },
	{ 0 },
};
