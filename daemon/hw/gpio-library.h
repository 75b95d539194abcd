/* The little that paneld needs of libgpiod, whose versions differ. Failures set errno. */
#pragma once

#include "base/util.h"

#define GPIO_CONSUMER "paneld"
#define GPIO_TEXT_SIZE 32 /* the kernel's limit for names and labels */

struct gpiod_chip;
struct gpio_handle;

struct gpio_line_info {
	char name[GPIO_TEXT_SIZE];
	char consumer[GPIO_TEXT_SIZE];
};

struct gpiod_chip *gpio_chip_open(const char *path, char label[GPIO_TEXT_SIZE],
				  unsigned int *lines);
void gpio_chip_close(struct gpiod_chip *chip);
int gpio_chip_line_info(struct gpiod_chip *chip, unsigned int offset, struct gpio_line_info *info);

/* Leaves direction and level as they are. The chip must outlive the handle. */
struct gpio_handle *gpio_handle_request(struct gpiod_chip *chip, unsigned int offset);
void gpio_handle_release(struct gpio_handle *handle);
int gpio_handle_get(struct gpio_handle *handle);
int gpio_handle_set(struct gpio_handle *handle, bool level);
int gpio_handle_make_output(struct gpio_handle *handle, bool level);
int gpio_handle_make_input(struct gpio_handle *handle);
