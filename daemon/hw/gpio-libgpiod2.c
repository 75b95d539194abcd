/* libgpiod 2, where the handle is a request for one line. */
#include "hw/gpio-library.h"

#include <errno.h>
#include <gpiod.h>
#include <stdio.h>

struct gpio_handle {
	struct gpiod_line_request *request;
	unsigned int offset;
};

struct gpiod_chip *gpio_chip_open(const char *path, char label[GPIO_TEXT_SIZE], unsigned int *lines)
{
	struct gpiod_chip *chip = gpiod_chip_open(path);
	struct gpiod_chip_info *info = chip ? gpiod_chip_get_info(chip) : NULL;

	if (!info) {
		if (chip)
			gpiod_chip_close(chip);
		return NULL;
	}
	snprintf(label, GPIO_TEXT_SIZE, "%s", gpiod_chip_info_get_label(info));
	*lines = (unsigned int)gpiod_chip_info_get_num_lines(info);
	gpiod_chip_info_free(info);
	return chip;
}

void gpio_chip_close(struct gpiod_chip *chip)
{
	gpiod_chip_close(chip);
}

int gpio_chip_line_info(struct gpiod_chip *chip, unsigned int offset, struct gpio_line_info *info)
{
	struct gpiod_line_info *line = gpiod_chip_get_line_info(chip, offset);
	const char *name = line ? gpiod_line_info_get_name(line) : NULL;
	const char *consumer = line ? gpiod_line_info_get_consumer(line) : NULL;

	snprintf(info->name, sizeof(info->name), "%s", name ? name : "");
	snprintf(info->consumer, sizeof(info->consumer), "%s", consumer ? consumer : "");
	if (!line)
		return -1;
	gpiod_line_info_free(line);
	return 0;
}

/* Returns NULL when memory runs out. */
static struct gpiod_line_config *make_config(unsigned int offset,
					     enum gpiod_line_direction direction, bool level)
{
	struct gpiod_line_settings *settings = gpiod_line_settings_new();
	struct gpiod_line_config *config = settings ? gpiod_line_config_new() : NULL;

	if (config) {
		gpiod_line_settings_set_direction(settings, direction);
		gpiod_line_settings_set_output_value(settings, level ? GPIOD_LINE_VALUE_ACTIVE
								     : GPIOD_LINE_VALUE_INACTIVE);
		if (gpiod_line_config_add_line_settings(config, &offset, 1, settings) < 0) {
			gpiod_line_config_free(config);
			config = NULL;
		}
	}
	gpiod_line_settings_free(settings);
	return config;
}

struct gpio_handle *gpio_handle_request(struct gpiod_chip *chip, unsigned int offset)
{
	struct gpiod_line_config *config = make_config(offset, GPIOD_LINE_DIRECTION_AS_IS, false);
	struct gpiod_request_config *request_config = gpiod_request_config_new();
	struct gpiod_line_request *request = NULL;
	struct gpio_handle *handle;

	if (config && request_config) {
		gpiod_request_config_set_consumer(request_config, GPIO_CONSUMER);
		request = gpiod_chip_request_lines(chip, request_config, config);
	}
	gpiod_request_config_free(request_config);
	gpiod_line_config_free(config);
	if (!request)
		return NULL;
	handle = xcalloc(1, sizeof(*handle));
	*handle = (struct gpio_handle){ request, offset };
	return handle;
}

void gpio_handle_release(struct gpio_handle *handle)
{
	gpiod_line_request_release(handle->request);
	free(handle);
}

int gpio_handle_get(struct gpio_handle *handle)
{
	return gpiod_line_request_get_value(handle->request, handle->offset);
}

int gpio_handle_set(struct gpio_handle *handle, bool level)
{
	return gpiod_line_request_set_value(handle->request, handle->offset,
					    level ? GPIOD_LINE_VALUE_ACTIVE
						  : GPIOD_LINE_VALUE_INACTIVE);
}

static int reconfigure(struct gpio_handle *handle, enum gpiod_line_direction direction, bool level)
{
	struct gpiod_line_config *config = make_config(handle->offset, direction, level);
	int r = config ? gpiod_line_request_reconfigure_lines(handle->request, config) : -1;

	gpiod_line_config_free(config);
	return r;
}

int gpio_handle_make_output(struct gpio_handle *handle, bool level)
{
	return reconfigure(handle, GPIOD_LINE_DIRECTION_OUTPUT, level);
}

int gpio_handle_make_input(struct gpio_handle *handle)
{
	return reconfigure(handle, GPIOD_LINE_DIRECTION_INPUT, false);
}
