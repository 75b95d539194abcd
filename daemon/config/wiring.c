/* The keys of a [panel] section that say how the module is wired to the board. */
#include "base/log.h"
#include "base/text.h"
#include "config/config.h"

#include <stdio.h>
#include <string.h>

#define SPI_CHOICES "a device such as /dev/spidev0.0, gpio, simulated"
#define KEY_SIZE 32

/* What a key's parser works on. */
struct context {
	const struct config *config;
	struct slot_config *slot;
	struct wiring *wiring;
	size_t wire; /* for a line's key */
	bool four_wires;
};

static struct wiring *wiring_of(void *context)
{
	return ((struct context *)context)->wiring;
}

static const struct frame_format *format_of(void *context)
{
	return ((struct context *)context)->slot->panel.format;
}

static bool same_name(const char *a, const char *b)
{
	return a && b && strcmp(a, b) == 0;
}

static int parse_spi(void *data, const char *value, struct error *error)
{
	const struct context *context = data;

	context->slot->simulated = strcasecmp(value, "simulated") == 0;
	context->wiring->bitbang = strcasecmp(value, "gpio") == 0;
	if (context->slot->simulated || context->wiring->bitbang)
		return 0;
	if (*value != '/')
		return error_set(error, EINVAL, "\"%.80s\" is refused; allowed: " SPI_CHOICES,
				 value);
	for (const struct slot_config *other = context->config->slots; other < context->slot;
	     other++)
		if (same_name(other->wiring.spidev, value))
			return error_set(error, EINVAL, "panel %s has this device already",
					 other->panel.name);
	context->wiring->spidev = xstrdup(value);
	return 0;
}

static int parse_spi_mode(void *context, const char *value, struct error *error)
{
	if (!text_in_list("0, 3", value))
		return error_set(error, EINVAL,
				 "the module latches on the rising edge; allowed: 0, 3");
	wiring_of(context)->spi.mode = (unsigned int)(*value - '0');
	return 0;
}

static int parse_spi_hz(void *context, const char *value, struct error *error)
{
	double hz;
	int r = value_to_quantity(value, "Hz", 50000, format_of(context)->write_hz, &hz, error);

	if (r == 0)
		wiring_of(context)->spi.hz = (uint32_t)hz;
	return r;
}

static int parse_spi_words(void *context, const char *value, struct error *error)
{
	enum spi_words *words = &wiring_of(context)->spi.words;

	*words = strcasecmp(value, "native") == 0   ? SPI_WORDS_NATIVE
		 : strcasecmp(value, "packed") == 0 ? SPI_WORDS_PACKED
						    : SPI_WORDS_AUTO;
	if (*words == SPI_WORDS_AUTO && strcasecmp(value, "auto") != 0)
		return error_set(error, EINVAL,
				 "\"%.80s\" is refused; allowed: auto, native, packed", value);
	if (*words == SPI_WORDS_PACKED &&
	    (!format_of(context)->packable || format_of(context)->word_bits == 8))
		return error_set(error, EINVAL, "this module's words cannot be packed; %s",
				 format_of(context)->word_bits == 8
					 ? "they are whole bytes, so leave this key out"
					 : "on a controller with only 8-bit words, set spi = gpio");
	return 0;
}

static int parse_spi_wires(void *data, const char *value, struct error *error)
{
	struct context *context = data;
	const char *allowed = format_of(context)->three_wire ? "3, 4" : "4";

	if (!text_in_list(allowed, value))
		return error_set(error, EINVAL, "\"%.80s\" is refused; allowed: %s", value,
				 allowed);
	context->four_wires = *value == '4';
	return 0;
}

static int parse_spi_share(void *context, const char *value, struct error *error)
{
	struct wiring *wiring = wiring_of(context);
	int r = value_to_flag(value, &wiring->share, error);

	if (r == 0 && wiring->share && wiring->spidev)
		return error_set(error, EINVAL, "this is for spi = gpio, and spi names a device");
	return r;
}

static int refuse_dc(const struct panel_options *panel, struct error *error)
{
	error_format(error, "this module's framing has no D/C line; leave this key out");
	FOR_EACH(format, panel->model->formats)
		if (format->has_dc)
			error_append(error, ", or set frame = %s", format->name);
	return error_code(error, EINVAL);
}

static int parse_line(void *data, const char *value, struct error *error)
{
	const struct context *context = data;
	struct gpio_spec *spec = &context->wiring->lines[context->wire];
	int r = spec->name
			? error_set(error, EINVAL, "backlight = gpio:... names this line already")
			: gpio_parse(value, spec, error);

	if (r == 0 && context->wire >= WIRE_SCK && context->wire <= WIRE_CS &&
	    context->wiring->spidev)
		return error_set(error, EINVAL,
				 "this line is for spi = gpio, and spi names a device");
	if (r == 0 && context->wire == WIRE_DC && !format_of(data)->has_dc)
		return refuse_dc(&context->slot->panel, error);
	for (const struct slot_config *slot = context->config->slots; slot <= context->slot;
	     slot++) {
		for (size_t i = 0; i < WIRE_COUNT && r == 0; i++) {
			const struct gpio_spec *other = &slot->wiring.lines[i];

			if (other != spec && other->offset == spec->offset &&
			    same_name(other->name, spec->name))
				r = error_set(
					error, EINVAL,
					"panel %s uses this line already; give each line once",
					slot->panel.name);
		}
	}
	return r;
}

static bool same_channel(const struct sysfs_spec *a, const struct sysfs_spec *b)
{
	return same_name(a->device, b->device) && a->channel == b->channel;
}

static int check_channels_are_free(const struct context *context, struct error *error)
{
	for (const struct slot_config *other = context->config->slots; other < context->slot;
	     other++)
		if (same_name(other->wiring.backlight_class, context->wiring->backlight_class) ||
		    same_channel(&other->wiring.pwm, &context->wiring->pwm) ||
		    same_channel(&other->wiring.dac.channel, &context->wiring->dac.channel))
			return error_set(error, EINVAL, "panel %s has this channel already",
					 other->panel.name);
	return 0;
}

static int parse_pwm(struct context *context, const char *value, struct error *error)
{
	_free_ char *copy = xstrdup(value);
	int r = gpio_cut_flag(copy, &context->wiring->pwm_inverted, error);

	context->wiring->pwm_inverted ^= context->slot->panel.model->backlight.inverted;
	if (r == 0)
		r = sysfs_parse(text_trim(copy), &context->wiring->pwm, error);
	return r < 0 ? r : check_channels_are_free(context, error);
}

static int parse_backlight(void *data, const char *value, struct error *error)
{
	struct context *context = data;
	struct panel_options *panel = &context->slot->panel;
	const char *rest = text_after(value, "class:");

	context->wire = WIRE_BACKLIGHT;
	if (text_after(value, "gpio:"))
		return parse_line(context, text_after(value, "gpio:"), error);
	if (text_after(value, "pwm:"))
		return parse_pwm(context, text_after(value, "pwm:"), error);
	if (rest && *rest && !strchr(rest, '/')) {
		context->wiring->backlight_class = xstrdup(rest);
		return check_channels_are_free(context, error);
	}
	panel->own_backlight = panel->model->backlight.enable && strcasecmp(value, "panel") == 0;
	if (panel->own_backlight || strcasecmp(value, "none") == 0)
		return 0;
	return error_set(
		error, EINVAL,
		"\"%.80s\" is refused; allowed: gpio:LINE, pwm:DEVICE:CHANNEL, class:NAME, %snone",
		value, panel->model->backlight.enable ? "panel, " : "");
}

static int parse_backlight_hz(void *data, const char *value, struct error *error)
{
	const struct context *context = data;
	struct range hz = context->slot->panel.model->backlight.pwm_hz;

	return value_to_quantity(value, "Hz", hz.max ? hz.min : 50, hz.max ? hz.max : 1e6,
				 &context->wiring->pwm_hz, error);
}

static int parse_iio(const char *value, struct sysfs_spec *spec, bool *none, struct error *error)
{
	const char *channel = text_after(value, "iio:");

	*none = strcasecmp(value, "none") == 0;
	if (!*none && !channel)
		return error_set(error, EINVAL,
				 "\"%.80s\" is refused; allowed: iio:DEVICE:CHANNEL, none", value);
	return *none ? 0 : sysfs_parse(channel, spec, error);
}

static int parse_dac(void *data, const char *value, struct error *error)
{
	const struct context *context = data;
	const struct model *model = context->slot->panel.model;
	int r = parse_iio(value, &context->wiring->dac.channel, &context->slot->lacks_dac, error);

	if (!context->slot->lacks_dac && !model_needs_dac(model))
		return error_set(error, EINVAL, "a %s has no VCOM pin; allowed: none", model->name);
	return r < 0 ? r : check_channels_are_free(context, error);
}

static int parse_sensor(void *data, const char *value, struct error *error)
{
	const struct context *context = data;

	return parse_iio(value, &context->wiring->sensor.channel, &context->slot->lacks_sensor,
			 error);
}

static int parse_sensor_max(void *context, const char *value, struct error *error)
{
	return value_to_number(value, 1, 1e10, &wiring_of(context)->sensor.raw_max, error);
}

static int parse_dac_max(void *context, const char *value, struct error *error)
{
	return value_to_number(value, 1, 1e10, &wiring_of(context)->dac.raw_max, error);
}

static int parse_dac_gain(void *context, const char *value, struct error *error)
{
	return value_to_number(value, 0.01, 100, &wiring_of(context)->dac.gain, error);
}

static int parse_dac_offset(void *context, const char *value, struct error *error)
{
	return value_to_quantity(value, "V", -20, 20, &wiring_of(context)->dac.offset_volts, error);
}

static int parse_video(void *data, const char *value, struct error *error)
{
	struct context *context = data;
	const char *connector = text_after(value, "drm:");

	context->wire = WIRE_VIDEO;
	if (text_after(value, "gpio:"))
		return parse_line(context, text_after(value, "gpio:"), error);
	if (connector && *connector)
		context->wiring->drm_connector = xstrdup(connector);
	else if (strcasecmp(value, "assumed") != 0)
		return error_set(error, EINVAL,
				 "\"%.80s\" is refused; allowed: assumed, gpio:LINE, drm:CONNECTOR",
				 value);
	return 0;
}

static int keep_name(char **name, const char *value, const char *prefixes, struct error *error)
{
	const char *colon = strchr(value, ':');
	_free_ char *prefix = colon ? xasprintf("%.*s", (int)(colon - value), value) : NULL;

	/* Other keys say the kind of a device first, so people write it here too. */
	if (prefix && text_in_list(prefixes, prefix))
		value = colon + 1;
	if (!*value || !text_is_clean(value, ""))
		return error_set(error, EINVAL, "this is no device's name");
	*name = xstrdup(value);
	return 0;
}

static int parse_touch(void *data, const char *value, struct error *error)
{
	const struct context *context = data;

	if (text_after(value, "/dev/"))
		return error_set(
			error, EINVAL,
			"a node's number changes between boots; allowed: a name from /sys/class/input/event*/device/name");
	for (const struct slot_config *other = context->config->slots; other < context->slot;
	     other++)
		if (same_name(other->wiring.touch, value))
			return error_set(error, EINVAL, "panel %s has this touchscreen already",
					 other->panel.name);
	return keep_name(&context->wiring->touch, value, "", error);
}

static int parse_light(void *context, const char *value, struct error *error)
{
	return keep_name(&wiring_of(context)->gauges[GAUGE_LUX], value, "iio", error);
}

static int parse_temperature(void *context, const char *value, struct error *error)
{
	return keep_name(&wiring_of(context)->gauges[GAUGE_CELSIUS], value, "hwmon, thermal",
			 error);
}

/* As one of the board's lines too, so that it cannot be given twice. */
static int parse_presence(void *data, const char *value, struct error *error)
{
	struct context *context = data;
	char **source = &context->wiring->gauges[GAUGE_PRESENCE];

	context->wire = WIRE_PRESENCE;
	return keep_name(source, value, "gpio", error) < 0 ? -EINVAL
							   : parse_line(context, *source, error);
}

/* In the order in which they are read. */
static const struct key keys[] = {
	{ "spi", parse_spi },
	{ "spi_mode", parse_spi_mode },
	{ "spi_hz", parse_spi_hz },
	{ "spi_words", parse_spi_words },
	{ "spi_wires", parse_spi_wires },
	{ "spi_share", parse_spi_share },
	{ "backlight", parse_backlight },
	{ "backlight_hz", parse_backlight_hz },
	{ "dac", parse_dac },
	{ "dac_max", parse_dac_max },
	{ "dac_gain", parse_dac_gain },
	{ "dac_offset_v", parse_dac_offset },
	{ "sensor", parse_sensor },
	{ "sensor_max", parse_sensor_max },
	{ "video", parse_video },
	{ "touch", parse_touch },
	{ "presence", parse_presence },
	{ "light", parse_light },
	{ "temperature", parse_temperature },
	{ 0 },
};

/* The key of a wire, such as "line.vdd". False if it has none on this model. */
static bool line_key(const struct model *model, size_t wire, char key[KEY_SIZE])
{
	static const char *const others[WIRE_COUNT] = {
		[WIRE_SCK] = "sck", [WIRE_MOSI] = "mosi", [WIRE_MISO] = "miso",
		[WIRE_CS] = "cs",   [WIRE_DC] = "dc",	  [WIRE_BACKLIGHT] = "backlight",
	};
	const char *name = others[wire];

	FOR_EACH(pin, model->pins)
		if ((size_t)(pin - model->pins) == wire)
			name = pin->name;
	return name && snprintf(key, KEY_SIZE, "line.%s", name) > 0;
}

void wiring_list_keys(const struct model *model, char **names)
{
	char name[KEY_SIZE];

	FOR_EACH(key, keys)
		names_add(names, key->name);
	for (size_t wire = 0; wire < WIRE_COUNT; wire++)
		if (line_key(model, wire, name))
			names_add(names, name);
}

int wiring_read(struct config *config, struct section *section, struct error *error)
{
	struct slot_config *slot = &config->slots[config->slot_count - 1];
	struct context context = { config, slot, &slot->wiring };
	char name[KEY_SIZE];
	int r = section_read_keys(section, keys, &context, error);

	for (context.wire = 0; context.wire < WIRE_COUNT && r == 0; context.wire++)
		if (line_key(slot->panel.model, context.wire, name))
			r = section_read_key(section, &(struct key){ name, parse_line }, &context,
					     error);

	slot->wiring.spi.format = slot->panel.format;
	slot->wiring.spi.formats = slot->panel.model->formats;
	slot->wiring.spi.three_wire = slot->panel.format->three_wire && slot->panel.readback &&
				      !context.four_wires && !slot->wiring.lines[WIRE_MISO].name;
	return r;
}

int wiring_check(struct slot_config *slot, const struct section *section, struct error *error)
{
	const struct wiring *wiring = &slot->wiring;
	const struct gpio_spec *lines = wiring->lines;

	if (!slot->simulated && !wiring->spidev && !wiring->bitbang) {
		error_format(error, "spi is missing; allowed: " SPI_CHOICES);
		return section_blame(section, NULL, error);
	}
	if (wiring->bitbang &&
	    !(lines[WIRE_SCK].name && lines[WIRE_MOSI].name && lines[WIRE_CS].name)) {
		error_format(error, "gpio needs line.sck, line.mosi and line.cs");
		return section_blame(section, "spi", error);
	}
	if (!slot->simulated && slot->panel.format->has_dc && !lines[WIRE_DC].name) {
		error_format(error, "%s framing needs line.dc, the line to the module's D/C pin",
			     slot->panel.format->name);
		return section_blame(section, "spi", error);
	}
	if (wiring->bitbang && !wiring->spi.three_wire && !lines[WIRE_MISO].name) {
		if (slot->panel.readback && section_has(section, "readback")) {
			error_format(error, "reading with spi = gpio needs line.miso");
			return section_blame(section, "readback", error);
		}
		slot->panel.readback = false;
	}
	if (wiring->dac.channel.device && !wiring->dac.raw_max) {
		error_format(error,
			     "needs dac_max, its highest raw value, such as 4095 for 12 bits");
		return section_blame(section, "dac", error);
	}
	if (wiring->pwm.device && slot->panel.model->backlight.inverted &&
	    !lines[WIRE_BACKLIGHT].name)
		log_message(
			LOG_WARNING, slot->panel.name,
			"dimming alone does not make this backlight dark; switch its supply with line.backlight");
	return 0;
}
