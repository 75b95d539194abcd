#include "hw/gpio.h"

#include "base/text.h"
#include "hw/device.h"
#include "hw/gpio-library.h"

#include <glob.h>
#include <string.h>
#include <sys/stat.h>

struct gpio {
	struct line line;
	char *name; /* for messages */
	struct gpiod_chip *chip;
	unsigned int offset;
	struct gpio_handle *handle;
	bool active_low, output;
};

int gpio_cut_flag(char *text, bool *active_low, struct error *error)
{
	char *flag = strrchr(text, ',');

	/* Chip labels can hold commas and colons too, as in "ti,pcf8574" or "INT33FF:01". */
	*active_low = flag && !strchr(flag, ':');
	if (!*active_low)
		return 0;
	*flag = '\0';
	flag = text_trim(flag + 1);
	if (strcasecmp(flag, "active-low") != 0)
		return error_set(error, EINVAL, "unknown flag \"%.40s\"; allowed: active-low",
				 flag);
	return 0;
}

static bool is_chip_number(const char *name)
{
	const char *digits = text_after(name, "gpiochip");

	digits = digits ? digits : name;
	return !digits[strspn(digits, "0123456789")];
}

int gpio_parse(const char *text, struct gpio_spec *spec, struct error *error)
{
	_free_ char *copy = xstrdup(text);
	char *colon, *name;
	uint64_t offset;

	*spec = (struct gpio_spec){ .offset = -1 };
	if (gpio_cut_flag(copy, &spec->active_low, error) < 0)
		return -EINVAL;
	colon = strrchr(copy, ':');
	if (colon && text_to_unsigned(text_trim(colon + 1), UINT16_MAX, &offset)) {
		*colon = '\0';
		spec->offset = (int)offset;
	}
	name = text_trim(copy);
	if (!*name || strlen(name) >= GPIO_TEXT_SIZE || text_after(name, "/dev/") ||
	    (spec->offset >= 0 && is_chip_number(name)))
		return error_set(
			error, EINVAL,
			"\"%.80s\" is no line; allowed: a line's name or CHIP-LABEL:OFFSET, as gpioinfo and gpiodetect show them",
			text);
	spec->name = xstrdup(name);
	return 0;
}

static int checked(const struct gpio *gpio, int r, struct error *error)
{
	return r < 0 ? device_error(error, errno, gpio->name, "its chip has gone") : r;
}

static int gpio_set(struct line *line, bool level, struct error *error)
{
	struct gpio *gpio = container_of(line, struct gpio, line);
	int r = gpio->output ? gpio_handle_set(gpio->handle, level != gpio->active_low)
			     : gpio_handle_make_output(gpio->handle, level != gpio->active_low);

	gpio->output |= r == 0;
	return checked(gpio, r, error);
}

static int gpio_get(struct line *line, struct error *error)
{
	struct gpio *gpio = container_of(line, struct gpio, line);
	int r = checked(gpio, gpio_handle_get(gpio->handle), error);

	return r < 0 ? r : r != gpio->active_low;
}

static int gpio_release(struct line *line, struct error *error)
{
	struct gpio *gpio = container_of(line, struct gpio, line);

	gpio->output = false;
	return checked(gpio, gpio_handle_make_input(gpio->handle), error);
}

static void gpio_free(struct line *line)
{
	struct gpio *gpio = container_of(line, struct gpio, line);

	if (gpio->handle)
		gpio_handle_release(gpio->handle);
	if (gpio->chip)
		gpio_chip_close(gpio->chip);
	free(gpio->name);
	free(gpio);
}

static bool matches(const struct gpio_spec *spec, struct gpiod_chip *chip, const char *label,
		    unsigned int offset)
{
	struct gpio_line_info info;

	if (spec->offset >= 0)
		return offset == (unsigned int)spec->offset && strcmp(label, spec->name) == 0;
	return gpio_chip_line_info(chip, offset, &info) == 0 && strcmp(info.name, spec->name) == 0;
}

/* Keeps the chip in `gpio` if the line is on it. */
static int search_chip(struct gpio *gpio, const struct gpio_spec *spec, const char *path,
		       struct error *error)
{
	char label[GPIO_TEXT_SIZE];
	unsigned int count;
	struct gpiod_chip *chip = gpio_chip_open(path, label, &count);
	int r = 0;

	if (!chip)
		return device_error(error, errno, path, NULL);
	for (unsigned int offset = 0; offset < count && r == 0; offset++) {
		if (!matches(spec, chip, label, offset))
			continue;
		if (gpio->chip) {
			r = error_set(
				error, ENOTUNIQ, "\"%s\" is ambiguous: it is %s, and %s:%u too; %s",
				spec->name, gpio->name, label, offset,
				spec->offset < 0 ? "use CHIP-LABEL:OFFSET" : "use the line's name");
		} else {
			gpio->chip = chip;
			gpio->offset = offset;
			gpio->name = xasprintf("line %s:%u (%s)", label, offset, path);
		}
	}
	if (gpio->chip != chip)
		gpio_chip_close(chip);
	return r;
}

static int find(struct gpio *gpio, const struct gpio_spec *spec, struct error *error)
{
	glob_t paths = { 0 };
	int failure = 0;

	glob("/dev/gpiochip*", 0, NULL, &paths);
	for (size_t i = 0; i < paths.gl_pathc && failure != -ENOTUNIQ; i++) {
		struct stat status;
		int r;

		/* Some systems keep a chip's old number alive as a link. */
		if (lstat(paths.gl_pathv[i], &status) == 0 && S_ISLNK(status.st_mode))
			continue;
		r = search_chip(gpio, spec, paths.gl_pathv[i], error);
		failure = r < 0 ? r : failure;
	}
	globfree(&paths);

	/* A chip that cannot be opened matters only if the line is on no other. */
	if (failure == -ENOTUNIQ || (failure && !gpio->chip))
		return failure;
	if (gpio->chip)
		return 0;
	if (spec->offset >= 0)
		return error_set(
			error, ENOENT,
			"no /dev/gpiochip* has the label \"%s\" and a line %d; gpiodetect lists the labels",
			spec->name, spec->offset);
	return error_set(error, ENOENT,
			 "no /dev/gpiochip* has a line named \"%s\"; gpioinfo lists the names",
			 spec->name);
}

int gpio_find(const struct gpio_spec *spec, struct line **line, struct error *error)
{
	struct gpio *gpio = xcalloc(1, sizeof(*gpio));
	int r = find(gpio, spec, error);

	gpio->line = (struct line){ gpio_set, gpio_get, gpio_release, gpio_free };
	gpio->active_low = spec->active_low;
	if (r < 0)
		gpio_free(&gpio->line);
	else
		*line = &gpio->line;
	return r;
}

int gpio_take(struct line *line, struct error *error)
{
	struct gpio *gpio = container_of(line, struct gpio, line);
	struct gpio_line_info info;

	gpio->handle = gpio_handle_request(gpio->chip, gpio->offset);
	if (!gpio->handle && errno == EBUSY) {
		gpio_chip_line_info(gpio->chip, gpio->offset, &info);
		return error_set(
			error, EBUSY,
			"%s is held by \"%s\"; stop that program, or take that driver out of the device tree",
			gpio->name, *info.consumer ? info.consumer : "the kernel");
	}
	return checked(gpio, gpio->handle ? 0 : -1, error);
}

void gpio_give_back(struct line *line)
{
	struct gpio *gpio = container_of(line, struct gpio, line);

	gpio_handle_release(gpio->handle);
	gpio->handle = NULL;
	gpio->output = false;
}

static int drive_as_found(struct line *line, struct error *error)
{
	int level = gpio_get(line, error);

	return level < 0 ? level : gpio_set(line, level, error);
}

int gpio_open(const struct gpio_spec *spec, bool output, struct line **line, struct error *error)
{
	struct line *found = NULL;
	int r = gpio_find(spec, &found, error);

	if (r < 0)
		return r;
	r = gpio_take(found, error);
	if (r == 0)
		r = output ? drive_as_found(found, error) : gpio_release(found, error);
	if (r < 0)
		gpio_free(found);
	else
		*line = found;
	return r;
}
