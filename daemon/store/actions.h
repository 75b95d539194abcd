/*
 * What the store can do; each is for store_submit(). The comments give the arguments and the
 * result. The members are those of the tables in schema/sqlite.
 */
#pragma once

#include "store/store.h"

/*
 * {panel, model, configured_serial} -> {state, control, serial, record, lit_seconds}. The first two
 * are the rows of panel and policy, or absent.
 */
store_action store_load_panel;
/* {panel, model, changes, backlight_percent, preset, policy, holds} */
store_action store_save_panel;
/* {panel, model, serial, configured_serial} -> {serial, record, lit_seconds} */
store_action store_fit_module;
/* {panel, model, serial, seconds} */
store_action store_add_lit_time;

/* {model} -> [{name, settings, backlight}, ...] */
store_action store_list_presets;
/* {model, name, settings, backlight} -> whether it is new */
store_action store_save_preset;
/* {model, name} */
store_action store_delete_preset;

/* A record without its revision -> the record */
store_action store_add_record;
/* {model, serial, revision} -> the record that was current at that revision */
store_action store_find_revision;
/* {id} -> the record, or NULL */
store_action store_find_record;
/* {model, serial} -> the record, or NULL */
store_action store_current_record;
/*
 * {model, serial} -> {serial, record, alike}, of which any may be absent. The serial is cleaned,
 * or spelt as in the record; `alike` is another that has records and looks like it.
 */
store_action store_find_module;
/* {model, serial, after, limit}, of which the first two may be absent -> [{seq, ...record}, ...] */
store_action store_list_records;

/* All three -> [{name, role, created_at, hash}, ...], as they are afterwards */
store_action store_list_tokens;
/* {name, role, hash} */
store_action store_add_token;
/* {name} */
store_action store_delete_token;
