#include "api/handlers.h"
#include "api/routes.h"

#define ANYONE ROLE_ANYONE
#define VIEWER ROLE_VIEWER
#define OPERATOR ROLE_OPERATOR
#define TECHNICIAN ROLE_TECHNICIAN
#define PANEL "/v1/panels/{panel}"
#define MODEL "/v1/models/{model}"

/* clang-format off */
const struct route routes[] = {
	{ "GET",    PANEL,                                VIEWER,     api_get_panel },
	{ "GET",    "/v1/panels",                         VIEWER,     api_list_panels },

	{ "GET",    "/v1/health",                         VIEWER,     api_get_health },
	{ "GET",    "/v1/certificate",                    VIEWER,     api_get_certificate },
	{ "PUT",    "/v1/suspend",                        TECHNICIAN, api_put_suspend },

	{ "PUT",    PANEL "/power",                       OPERATOR,   api_put_power, "wait" },
	{ "PUT",    PANEL "/backlight",                   OPERATOR,   api_put_backlight },
	{ "DELETE", PANEL "/hold",                        OPERATOR,   api_delete_hold },
	{ "POST",   PANEL "/activity",                    OPERATOR,   api_post_activity },
	{ "PUT",    PANEL "/environment",                 OPERATOR,   api_put_environment },
	{ "GET",    PANEL "/policy",                      VIEWER,     api_get_policy },
	{ "PATCH",  PANEL "/policy",                      OPERATOR,   api_patch_policy },
	{ "GET",    PANEL "/policy/preview",              VIEWER,     api_get_preview, "from, days, hours" },
	{ "GET",    PANEL "/registers",                   VIEWER,     api_list_registers },
	{ "PATCH",  PANEL "/registers",                   TECHNICIAN, api_patch_registers, "force" },
	{ "GET",    PANEL "/registers/{register}",        VIEWER,     api_get_register, "from" },
	{ "PUT",    PANEL "/registers/{register}",        TECHNICIAN, api_put_register, "force" },
	{ "GET",    PANEL "/settings",                    VIEWER,     api_get_settings },
	{ "PATCH",  PANEL "/settings",                    OPERATOR,   api_patch_settings, "force" },
	{ "PUT",    PANEL "/preset",                      OPERATOR,   api_apply_preset, "force" },
	{ "PUT",    PANEL "/module",                      TECHNICIAN, api_put_module },
	{ "GET",    PANEL "/calibration",                 VIEWER,     api_get_calibration },
	{ "PUT",    PANEL "/calibration",                 TECHNICIAN, api_put_calibration },
	{ "PUT",    PANEL "/calibration/trial",           TECHNICIAN, api_put_trial },
	{ "DELETE", PANEL "/calibration/trial",           TECHNICIAN, api_delete_trial },
	{ "GET",    PANEL "/description",                 VIEWER,     api_get_description },
	{ "GET",    PANEL "/calibration/pattern",         VIEWER,     api_get_pattern, "inversion" },
	{ "GET",    PANEL "/calibration/search",          VIEWER,     api_get_search },
	{ "POST",   PANEL "/calibration/search",          TECHNICIAN, api_post_search, "wait" },
	{ "DELETE", PANEL "/calibration/search",          TECHNICIAN, api_delete_search },
	{ "POST",   PANEL "/calibration/search/readings", TECHNICIAN, api_post_reading },
	{ "GET",    PANEL "/timing",                      VIEWER,     api_get_timing, "format" },
	{ "POST",   PANEL "/timing/check",                VIEWER,     api_check_timing },
	{ "GET",    PANEL "/gamma",                       VIEWER,     api_get_gamma },
	{ "GET",    PANEL "/diagnostics",                 VIEWER,     api_get_diagnostics },
	{ "GET",    PANEL "/trace",                       VIEWER,     api_get_trace, "after, last, refresh, format" },
	{ "GET",    PANEL "/sim",                         VIEWER,     api_get_sim },
	{ "POST",   PANEL "/sim/faults",                  TECHNICIAN, api_post_fault },

	{ "GET",    "/v1/models",                         VIEWER,     api_list_models },
	{ "GET",    MODEL,                                VIEWER,     api_get_model },
	{ "GET",    MODEL "/timing",                      VIEWER,     api_get_timing, "input, format" },
	{ "POST",   MODEL "/timing/check",                VIEWER,     api_check_timing, "input" },
	{ "GET",    MODEL "/presets",                     VIEWER,     api_list_presets },
	{ "GET",    MODEL "/presets/{name}",              VIEWER,     api_get_preset },
	{ "PUT",    MODEL "/presets/{name}",              OPERATOR,   api_put_preset, "force" },
	{ "DELETE", MODEL "/presets/{name}",              OPERATOR,   api_delete_preset },

	{ "GET",    "/v1/calibrations",                   VIEWER,     api_list_records, "model, serial, after, limit, format" },
	{ "POST",   "/v1/calibrations",                   TECHNICIAN, api_import_records, "dry_run, allow_older, model, charset, dates", 128 * MIB },
	{ "GET",    "/v1/backup",                         TECHNICIAN, api_get_backup },
	{ "GET",    "/v1/events",                         VIEWER,     api_get_events },
	{ "GET",    "/v1/openapi.json",                   VIEWER,     api_get_openapi },
	{ "GET",    "/v1/identity",                       VIEWER,     api_get_identity },
	{ "GET",    "/v1/tokens",                         TECHNICIAN, api_list_tokens },
	{ "POST",   "/v1/tokens",                         TECHNICIAN, api_post_token },
	{ "DELETE", "/v1/tokens/{name}",                  TECHNICIAN, api_delete_token },
	{ "GET",    "/metrics",                           VIEWER,     api_get_metrics },

	{ "GET",    "/",                                  ANYONE,     api_get_console },
	{ "GET",    "/console/{name}",                    ANYONE,     api_get_console },
	{ 0 },
};
