/*
 * A PWM channel in sysfs. A disabled one has no defined level, so dark is the dark duty, and the
 * channel stays enabled and exported when paneld ends.
 */
#include "hw/backlight.h"

#include <math.h>
#include <string.h>

/* The second is for chips that are too slow for the first: a PCA9685 ends at 1526 Hz. */
#define DEFAULT_HZ 2000
#define FALLBACK_HZ 1000

struct pwm {
	struct backlight backlight;
	char *directory;
	bool inverted; /* a duty of 0 is full light */
	double hz;
	bool hz_is_default;
	/* As the channel has them. */
	double period_ns, duty_ns, enabled;
};

static int update(struct pwm *pwm, const char *attribute, double *current, double wanted,
		  struct error *error)
{
	int r = *current == wanted ? 0
				   : sysfs_write(pwm->directory, attribute, llround(wanted), error);

	if (r == 0)
		*current = wanted;
	return r;
}

static int apply(struct pwm *pwm, double percent, struct error *error)
{
	double period_ns = round(1e9 / pwm->hz), light_ns = ceil(period_ns * percent / 100);
	double duty_ns = pwm->inverted ? period_ns - light_ns : light_ns;
	int r = 0;

	/* The duty may never exceed the period, and a fresh channel needs its period first. */
	if (pwm->duty_ns > period_ns)
		r = update(pwm, "duty_cycle", &pwm->duty_ns, duty_ns, error);
	if (r == 0)
		r = update(pwm, "period", &pwm->period_ns, period_ns, error);
	if (r == 0)
		r = update(pwm, "duty_cycle", &pwm->duty_ns, duty_ns, error);
	if (r == 0)
		r = update(pwm, "enable", &pwm->enabled, 1, error);
	return r;
}

/* A driver may look at the period only once the channel is enabled. */
static int pwm_set(struct backlight *backlight, double percent, struct error *error)
{
	struct pwm *pwm = container_of(backlight, struct pwm, backlight);
	int r = apply(pwm, percent, error);

	if ((r == -EINVAL || r == -ERANGE) && pwm->hz_is_default && pwm->hz != FALLBACK_HZ) {
		pwm->hz = FALLBACK_HZ;
		r = apply(pwm, percent, error);
	}
	if (r == -EINVAL || r == -ERANGE || r == -EBUSY)
		error_append(
			error,
			"; the chip may not make %g Hz, or not beside its other channels: set backlight_hz",
			pwm->hz);
	return r;
}

static int pwm_is_lit(struct backlight *backlight, struct error *error)
{
	const struct pwm *pwm = container_of(backlight, struct pwm, backlight);

	return pwm->enabled != 0 && pwm->duty_ns != (pwm->inverted ? pwm->period_ns : 0);
}

static void pwm_free(struct backlight *backlight)
{
	struct pwm *pwm = container_of(backlight, struct pwm, backlight);

	free(pwm->directory);
	free(pwm);
}

static int export(struct pwm *pwm, const struct sysfs_spec *spec, struct error *error)
{
	static const char *const attributes[] = { "period", "duty_cycle", "enable" };
	_free_ char *chip = NULL;
	int r = sysfs_find("/sys/class/pwm/pwmchip*", spec->device, &chip, error);

	if (r < 0)
		return r;
	pwm->directory = xasprintf("%s/pwm%u", chip, spec->channel);
	if (!sysfs_has(pwm->directory, "."))
		r = sysfs_write(chip, "export", spec->channel, error);
	if (r == -EBUSY)
		error_append(
			error,
			"; a kernel driver holds the channel: if it is pwm-backlight, use backlight = class:NAME");
	if (r == -ENODEV)
		error_append(error, "; the chip has no such channel");
	for (size_t i = 0; i < ARRAY_SIZE(attributes) && r == 0; i++)
		r = sysfs_check_writable(pwm->directory, attributes[i], error);
	/* udev hands a channel over only some time after its export. */
	return r == -EACCES ? -EAGAIN : r;
}

/* Many drivers refuse to change their polarity, so it is taken as it is and the duty is turned. */
static int read_state(struct pwm *pwm, struct error *error)
{
	_free_ char *polarity = NULL;

	if (sysfs_read_text(pwm->directory, "polarity", &polarity, error) < 0 ||
	    sysfs_read(pwm->directory, "period", &pwm->period_ns, error) < 0 ||
	    sysfs_read(pwm->directory, "duty_cycle", &pwm->duty_ns, error) < 0 ||
	    sysfs_read(pwm->directory, "enable", &pwm->enabled, error) < 0)
		return -error->code;
	pwm->inverted ^= strcmp(polarity, "inversed") == 0;
	return 0;
}

int backlight_pwm_open(const struct sysfs_spec *spec, double hz, bool inverted,
		       struct backlight **backlight, struct error *error)
{
	struct pwm *pwm = xcalloc(1, sizeof(*pwm));
	int r;

	*pwm = (struct pwm){ .backlight = { pwm_set, pwm_is_lit, pwm_free, .dimmable = true },
			     .inverted = inverted,
			     .hz = hz ? hz : DEFAULT_HZ,
			     .hz_is_default = hz == 0 };
	r = export(pwm, spec, error);
	if (r == 0)
		r = read_state(pwm, error);
	if (r < 0)
		pwm_free(&pwm->backlight);
	else
		*backlight = &pwm->backlight;
	return r;
}
