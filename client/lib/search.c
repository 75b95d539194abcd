#include "private.h"

#include <math.h>

#define AT(member) offsetof(struct paneld_search, member)

static const struct member members[] = {
	{ NULL, "state", MEMBER_TEXT, AT(state) },
	{ NULL, "vcom", MEMBER_DOUBLE, AT(vcom) },
	{ NULL, "vcom_code", MEMBER_INT, AT(vcom_code) },
	{ NULL, "flicker_percent", MEMBER_DOUBLE, AT(flicker_percent) },
	{ "otp", "flicker_percent", MEMBER_DOUBLE, AT(otp_flicker_percent) },
	{ "otp", "good_enough", MEMBER_FLAG, AT(otp_good_enough) },
	{ 0 },
};

static const struct layout layout = { sizeof(struct paneld_search), members };

/* Volts, or else the code, or else NaN for OTP. */
static double probed_vcom(const json_t *state)
{
	const json_t *vcom = json_object_get(state, "vcom");

	if (!json_is_number(vcom))
		vcom = json_object_get(state, "vcom_code");
	return json_is_number(vcom) ? json_number_value(vcom) : NAN;
}

static int take_readings(struct paneld *ctx, const char *panel, paneld_meter *meter, void *data,
			 json_t **state)
{
	while (!json_is_number(json_object_get(*state, "flicker_percent"))) {
		double percent;
		int r = meter(data, probed_vcom(*state), &percent);

		json_decref(*state);
		*state = NULL;
		if (r < 0 || !(percent >= 0 && percent <= 200)) {
			call(ctx, NULL, "DELETE", "/panels/%s/calibration/search", panel);
			return context_fail(ctx, r < 0 ? -r : EINVAL,
					    "the meter gave no reading from 0 to 200 %%");
		}
		r = call_with(ctx, json_pack("{s:f}", "flicker_percent", percent), state, "POST",
			      "/panels/%s/calibration/search/readings", panel);
		if (r < 0)
			return r;
	}
	return 0;
}

PANELD_EXPORT int paneld_search_vcom(struct paneld *ctx, const char *panel, paneld_meter *meter,
				     void *data, struct paneld_search **result)
{
	json_auto_t *state = NULL;
	int r = call_with(ctx, json_pack("{s:s}", "meter", meter ? "external" : "sensor"), &state,
			  "POST", "/panels/%s/calibration/search", panel);

	if (r == 0 && meter)
		r = take_readings(ctx, panel, meter, data, &state);
	return r < 0 ? r : object_from_json(ctx, &layout, state, result);
}

PANELD_EXPORT int paneld_step_trial(struct paneld *ctx, const char *panel, int codes,
				    unsigned int timeout_s)
{
	return call_to_write(ctx,
			     json_pack("{s:i, s:o*}", "step", codes, "timeout_s",
				       timeout_s ? json_integer(timeout_s) : NULL),
			     "PUT", "/panels/%s/calibration/trial", panel, NULL);
}

PANELD_EXPORT int paneld_write_pattern(struct paneld *ctx, const char *panel, const char *inversion,
				       FILE *file)
{
	/* An empty one goes to the daemon too, whose refusal lists the choices. */
	if (inversion && !*inversion)
		return call_to_file(ctx, file, "/panels/%s/calibration/pattern?inversion=", panel);
	return call_to_file(ctx, file,
			    inversion ? "/panels/%s/calibration/pattern?inversion=%s"
				      : "/panels/%s/calibration/pattern",
			    panel, inversion);
}
