/* libgpiod 1.6, where the handle is the library's line. */
#include "hw/gpio-library.h"

#include <gpiod.h>
#include <stdio.h>

struct gpiod_chip *gpio_chip_open(const char *path, char label[GPIO_TEXT_SIZE], unsigned int *lines)
{
	struct gpiod_chip *chip = gpiod_chip_open(path);

	if (chip) {
		snprintf(label, GPIO_TEXT_SIZE, "%s", gpiod_chip_label(chip));
		*lines = gpiod_chip_num_lines(chip);
	}
	return chip;
}

void gpio_chip_close(struct gpiod_chip *chip)
{
	gpiod_chip_close(chip);
}

int gpio_chip_line_info(struct gpiod_chip *chip, unsigned int offset, struct gpio_line_info *info)
{
	struct gpiod_line *line = gpiod_chip_get_line(chip, offset);
	const char *name = line ? gpiod_line_name(line) : NULL;
	const char *consumer = line ? gpiod_line_consumer(line) : NULL;

	snprintf(info->name, sizeof(info->name), "%s", name ? name : "");
	snprintf(info->consumer, sizeof(info->consumer), "%s", consumer ? consumer : "");
	return line ? 0 : -1;
}

struct gpio_handle *gpio_handle_request(struct gpiod_chip *chip, unsigned int offset)
{
	struct gpiod_line *line = gpiod_chip_get_line(chip, offset);
	const struct gpiod_line_request_config config = {
		.consumer = GPIO_CONSUMER,
		.request_type = GPIOD_LINE_REQUEST_DIRECTION_AS_IS,
	};

	return line && gpiod_line_request(line, &config, 0) == 0 ? (struct gpio_handle *)line
								 : NULL;
}

void gpio_handle_release(struct gpio_handle *handle)
{
	gpiod_line_release((struct gpiod_line *)handle);
}

int gpio_handle_get(struct gpio_handle *handle)
{
	return gpiod_line_get_value((struct gpiod_line *)handle);
}

int gpio_handle_set(struct gpio_handle *handle, bool level)
{
	return gpiod_line_set_value((struct gpiod_line *)handle, level);
}

int gpio_handle_make_output(struct gpio_handle *handle, bool level)
{
	return gpiod_line_set_direction_output((struct gpiod_line *)handle, level);
}

int gpio_handle_make_input(struct gpio_handle *handle)
{
	return gpiod_line_set_direction_input((struct gpiod_line *)handle);
}
