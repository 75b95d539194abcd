#include "hw/gauge.h"

#include "base/text.h"
#include "base/worker.h"
#include "hw/iio.h"

#include <math.h>
#include <string.h>

#define HWMON_DEVICES "/sys/class/hwmon/hwmon*"
#define THERMAL_ZONES "/sys/class/thermal/thermal_zone*"
#define RETRY_MIN_US SECONDS(1)

struct gauge {
	enum gauge_kind kind;
	gauge_listener *listener;
	void *data;
	struct timer timer;
	struct worker *worker;

	/* The worker's, while it has the work. */
	struct work work;
	char *source;
	char *directory, *attribute;
	double offset, scale;
	struct line *line;
	double value;
	struct error error;
};

static void forget_device(struct gauge *gauge)
{
	if (gauge->line)
		gauge->line->free(gauge->line);
	free(gauge->directory);
	free(gauge->attribute);
	gauge->directory = gauge->attribute = NULL;
	gauge->line = NULL;
}

static int read_optional(struct gauge *gauge, const char *channel, const char *name, double *value)
{
	_free_ char *own = xasprintf("%s_%s", channel, name);
	_free_ char *shared = xasprintf("in_illuminance_%s", name);
	const char *attribute = sysfs_has(gauge->directory, own) ? own : shared;

	if (!sysfs_has(gauge->directory, attribute))
		return 0;
	return sysfs_read(gauge->directory, attribute, value, &gauge->error);
}

/* Lux as the driver works it out goes first: some drivers' scale is not lux per count. */
static int find_light(struct gauge *gauge)
{
	static const char *const channels[] = { "in_illuminance", "in_illuminance0" };
	int r = sysfs_find(IIO_DEVICES, gauge->source, &gauge->directory, &gauge->error);

	for (size_t i = 0; r == 0 && i < 2 * ARRAY_SIZE(channels); i++) {
		const char *channel = channels[i % ARRAY_SIZE(channels)];
		bool is_raw = i >= ARRAY_SIZE(channels);

		free(gauge->attribute);
		gauge->attribute = xasprintf("%s_%s", channel, is_raw ? "raw" : "input");
		if (!sysfs_has(gauge->directory, gauge->attribute))
			continue;
		r = is_raw ? read_optional(gauge, channel, "offset", &gauge->offset) : 0;
		return is_raw && r == 0 ? read_optional(gauge, channel, "scale", &gauge->scale) : r;
	}
	return r < 0 ? r
		     : error_set(&gauge->error, ENODEV,
				 "%s has no in_illuminance channel, so it gives no lux",
				 gauge->directory);
}

/* A device's own name may end in ":00". */
static int find_temperature(struct gauge *gauge)
{
	_free_ char *name = xstrdup(gauge->source);
	char *colon = strrchr(name, ':');
	uint64_t input = 1;
	struct error error;

	if (colon && colon[1] != '0' && text_to_unsigned(colon + 1, UINT8_MAX, &input))
		*colon = '\0';
	if (sysfs_find(HWMON_DEVICES, name, &gauge->directory, &gauge->error) == 0) {
		gauge->attribute = xasprintf("temp%u_input", (unsigned int)input);
		return 0;
	}
	forget_device(gauge);
	gauge->attribute = xstrdup("temp");
	if (sysfs_find(THERMAL_ZONES, gauge->source, &gauge->directory, &error) == 0)
		return 0;
	error_append(&gauge->error, ". And %s", error.text);
	return -ENODEV;
}

static int find_line(struct gauge *gauge)
{
	struct gpio_spec spec;
	int r = gpio_parse(gauge->source, &spec, &gauge->error);

	if (r == 0)
		r = gpio_open(&spec, false, &gauge->line, &gauge->error);
	free(spec.name);
	return r;
}

static int find_device(struct gauge *gauge)
{
	const char *slash = strrchr(gauge->source, '/');

	gauge->offset = 0;
	gauge->scale = gauge->kind == GAUGE_CELSIUS ? 0.001 : 1;
	if (gauge->kind == GAUGE_PRESENCE)
		return find_line(gauge);
	if (*gauge->source != '/')
		return gauge->kind == GAUGE_LUX ? find_light(gauge) : find_temperature(gauge);
	gauge->directory = xasprintf("%.*s", (int)(slash - gauge->source), gauge->source);
	gauge->attribute = xstrdup(slash + 1);
	return 0;
}

static bool read_once(struct work *work)
{
	struct gauge *gauge = container_of(work, struct gauge, work);
	int r = gauge->directory || gauge->line ? 0 : find_device(gauge);

	if (r == 0 && gauge->line)
		gauge->value = r = gauge->line->get(gauge->line, &gauge->error);
	else if (r == 0)
		r = sysfs_read(gauge->directory, gauge->attribute, &gauge->value, &gauge->error);
	gauge->value = (gauge->value + gauge->offset) * gauge->scale;
	if (gauge->kind == GAUGE_LUX)
		gauge->value = fmax(gauge->value, 0);
	gauge->error.code = r < 0 ? -r : 0;
	if (r < 0)
		forget_device(gauge);
	return false;
}

static void on_read(struct work *work)
{
	static const uint64_t periods_us[GAUGE_KINDS] = { SECONDS(1), SECONDS(2), MS(100) };
	struct gauge *gauge = container_of(work, struct gauge, work);
	uint64_t period_us = periods_us[gauge->kind];

	timer_set_after(&gauge->timer,
			gauge->error.code ? MAX(period_us, RETRY_MIN_US) : period_us);
	gauge->listener(gauge->data, gauge->value, gauge->error.code ? &gauge->error : NULL);
}

static void on_timer(void *data)
{
	struct gauge *gauge = data;
	struct clock *clock = gauge->timer.clock;

	if (!gauge->worker)
		gauge->worker = clock->new_worker(clock);
	if (gauge->worker) {
		gauge->worker->submit(gauge->worker, &gauge->work);
		return;
	}
	(void)error_set(&gauge->error, EAGAIN, "the system has no thread to spare");
	on_read(&gauge->work);
}

struct gauge *gauge_new(enum gauge_kind kind, const char *source, struct clock *clock,
			gauge_listener *listener, void *data)
{
	struct gauge *gauge = xcalloc(1, sizeof(*gauge));

	gauge->kind = kind;
	gauge->listener = listener;
	gauge->data = data;
	gauge->work = (struct work){ read_once, on_read };
	gauge->source = xstrdup(source);
	timer_init(&gauge->timer, clock, on_timer, gauge);
	timer_set_soon(&gauge->timer);
	return gauge;
}

void gauge_free(struct gauge *gauge)
{
	timer_stop(&gauge->timer);
	if (gauge->worker && !gauge->worker->free(gauge->worker))
		return;
	forget_device(gauge);
	free(gauge->source);
	free(gauge);
}
