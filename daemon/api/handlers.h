/* The handlers in the route table, by the file that has them. */
#pragma once

#include "api/request.h"

typedef int route_handler(struct request *request);

/* health.c */
route_handler api_get_health;
/* events.c */
route_handler api_get_events;
/* openapi.c */
route_handler api_get_openapi;
/* metrics.c */
route_handler api_get_metrics;
/* tokens.c */
route_handler api_get_identity, api_list_tokens, api_post_token, api_delete_token;
/* certificate.c */
route_handler api_get_certificate;
/* suspend.c */
route_handler api_put_suspend;
/* models.c */
route_handler api_list_models, api_get_model, api_get_description;
/* timing.c */
route_handler api_get_timing, api_check_timing;
/* gamma.c */
route_handler api_get_gamma;
/* diagnostics.c */
route_handler api_get_diagnostics;
/* panels.c */
route_handler api_list_panels, api_get_panel, api_put_module;
/* control.c */
route_handler api_put_power, api_put_backlight, api_delete_hold, api_post_activity,
	api_put_environment;
/* policy.c */
route_handler api_get_policy, api_patch_policy, api_get_preview;
/* registers.c */
route_handler api_list_registers, api_patch_registers, api_get_register, api_put_register;
/* settings.c */
route_handler api_get_settings, api_patch_settings;
/* presets.c */
route_handler api_list_presets, api_get_preset, api_put_preset, api_delete_preset, api_apply_preset;
/* calibration.c */
route_handler api_get_calibration, api_put_calibration, api_put_trial, api_delete_trial,
	api_get_pattern;
/* search.c */
route_handler api_get_search, api_post_search, api_delete_search, api_post_reading;
/* records.c */
route_handler api_list_records;
/* export.c: goes on from api_list_records(), with its filter in request->kept. */
route_handler api_export_records;
/* import.c */
route_handler api_import_records;
/* backup.c */
route_handler api_get_backup;
/* trace.c */
route_handler api_get_trace;
/* sim.c */
route_handler api_get_sim, api_post_fault;
/* console.c */
route_handler api_get_console;

/* A new object: the status of a panel. */
json_t *api_panel_status(const struct slot *slot);
/* New objects: those members of it. */
json_t *api_calibration_to_json(const struct slot *slot);
json_t *api_control_to_json(const struct slot *slot);
json_t *api_environment_to_json(const struct slot *slot);
/* A new string in UTC, or null for OPENING_NEVER. */
json_t *api_time_to_json(int64_t at_s);
void api_reply_status(struct request *request);
/* Replies with the status of the request's panel, and how the change was written. */
void api_reply_written_status(struct request *request);
/* A new object: a register with its value in `regs`, decoded into fields. */
json_t *api_register_to_json(const struct model *model, const struct regs *regs, uint32_t address);
/* Makes the changes, and replies with request->kept, how they were written, and any trial. */
int api_write(struct request *request, const struct layer *edit);
/* Fails if the object names a setting that is not for the client's role. */
int api_check_settings_role(struct request *request, json_t *settings);

/* Adds ", such as {...}" with the example of the route's body in the OpenAPI document. */
void api_append_example(const struct route *route, struct error *error);
