#include "private.h"

#include <stdio.h>

#define AT(member) offsetof(struct paneld_record, member)

static const struct member members[] = {
	{ NULL, "id", MEMBER_TEXT, AT(id) },
	{ NULL, "model", MEMBER_TEXT, AT(model) },
	{ NULL, "serial", MEMBER_TEXT, AT(serial) },
	{ NULL, "revision", MEMBER_INT, AT(revision) },
	{ NULL, "source", MEMBER_TEXT, AT(source) },
	{ NULL, "vcom", MEMBER_DOUBLE, AT(vcom) },
	{ NULL, "vcom_code", MEMBER_INT, AT(vcom_code) },
	{ NULL, "otp_code", MEMBER_INT, AT(otp_code) },
	{ NULL, "flicker_percent", MEMBER_DOUBLE, AT(flicker_percent) },
	{ NULL, "method", MEMBER_TEXT, AT(method) },
	{ NULL, "lot", MEMBER_TEXT, AT(lot) },
	{ NULL, "operator", MEMBER_TEXT, AT(operator_name) },
	{ NULL, "note", MEMBER_TEXT, AT(note) },
	{ NULL, "measured_at", MEMBER_TEXT, AT(measured_at) },
	{ "measured_under", "drive_inversion", MEMBER_TEXT, AT(drive_inversion) },
	{ NULL, "warning", MEMBER_TEXT, AT(warning) },
	{ 0 },
};

static const struct layout layout = { sizeof(struct paneld_record), members };

PANELD_EXPORT int paneld_get_calibration(struct paneld *ctx, const char *panel,
					 struct paneld_record **record)
{
	return object_fetch(ctx, &layout, NULL, record, "/panels/%s/calibration", panel);
}

static int save(struct paneld *ctx, const char *panel, json_t *body, struct paneld_record **record)
{
	json_auto_t *reply = NULL;
	int r = call_with(ctx, body, &reply, "PUT", "/panels/%s/calibration", panel);

	return r < 0 ? r : object_from_json(ctx, &layout, reply, record);
}

PANELD_EXPORT int paneld_save_vcom(struct paneld *ctx, const char *panel, double volts,
				   const char *note, struct paneld_record **record)
{
	return save(ctx, panel, json_pack("{s:f, s:s?}", "vcom", volts, "note", note), record);
}

PANELD_EXPORT int paneld_save_vcom_code(struct paneld *ctx, const char *panel, int code,
					const char *note, struct paneld_record **record)
{
	return save(ctx, panel, json_pack("{s:i, s:s?}", "vcom_code", code, "note", note), record);
}

PANELD_EXPORT int paneld_save_otp(struct paneld *ctx, const char *panel, const char *note,
				  struct paneld_record **record)
{
	return save(ctx, panel, json_pack("{s:s, s:s?}", "source", "otp", "note", note), record);
}

PANELD_EXPORT int paneld_save_trial(struct paneld *ctx, const char *panel, const char *note,
				    struct paneld_record **record)
{
	return save(ctx, panel, json_pack("{s:s?}", "note", note), record);
}

PANELD_EXPORT int paneld_roll_back(struct paneld *ctx, const char *panel, int revision,
				   struct paneld_record **record)
{
	return save(ctx, panel, json_pack("{s:i}", "revision", revision), record);
}

PANELD_EXPORT int paneld_revert_trial(struct paneld *ctx, const char *panel)
{
	return call(ctx, NULL, "DELETE", "/panels/%s/calibration/trial", panel);
}

PANELD_EXPORT int paneld_list_records(struct paneld *ctx, const char *model, const char *serial,
				      struct paneld_record ***records)
{
	json_auto_t *all = json_array();

	for (json_int_t after = 0;;) {
		json_auto_t *page = NULL;
		char cursor[24];
		json_int_t next;
		int r;

		snprintf(cursor, sizeof(cursor), "%" JSON_INTEGER_FORMAT, after);
		r = call(ctx, &page, "GET", "/calibrations?model=%s&serial=%s&after=%s", model,
			 serial, cursor);
		if (r < 0)
			return r;
		if (json_array_extend(all, json_object_get(page, "calibrations")) < 0)
			return context_fail(ctx, EPROTO, "the answer holds no records");
		next = json_integer_value(json_object_get(page, "next"));
		if (next <= after)
			return list_from_json(ctx, &layout, all, records);
		after = next;
	}
}
