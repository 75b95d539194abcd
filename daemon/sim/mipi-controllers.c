/*
 * Pages are those of the datasheets: ST7701S V0.2, NV3052C V0.1, ST7789V V1.4, and the ILI9341's
 * edition of 245 pages. The others have none here, and rest on public drivers.
 */
#include "sim/mipi-controllers.h"

#include <string.h>

#define DATA(byte) (0x100 | (byte))
#define PAGE_SELECT(...)                                                                           \
	.page_select = { __VA_ARGS__ },                                                            \
	.page_select_length = ARRAY_SIZE(((uint16_t[]){ __VA_ARGS__ }))
#define BIT(page, command, parameter, bit)                                                         \
	{                                                                                          \
		page, command, parameter, bit, bit                                                 \
	}

/* MX and MY of the standard's address mode. */
#define STANDARD_FLIP_X BIT(0, 0x36, 0, 6)
#define STANDARD_FLIP_Y BIT(0, 0x36, 0, 7)

static const struct mipi_controller st7701s = {
	.name = "st7701s",
	.traits = {
		PAGE_SELECT(0xff, DATA(0x77), DATA(0x01), DATA(0), DATA(0), SIM_PAGE_WORD),
		/* The banks' own commands start at B0h, and public lists wake it from any bank. */
		.shared_last = 0xaf,
		.ids = { { 0xda, 0xff }, { 0xdb, 0xff }, { 0xdc, 0xff } },
		.id_count = 3,
		.vcom = { { { 0x11, 0xb1, 0, 7, 0 } }, 1, 0.1, 0.0125 }, /* page 290 */
	},
	.other_page = 0x13,
	.burns = { { 0x13, 0xc8 }, { 0x13, 0xca }, { 0x13, 0xcc } },
	.flip_x = { BIT(0x10, 0xc7, 0, 2) }, /* page 275 */
	.flip_y = { BIT(0, 0x36, 0, 4) }, /* page 214 */
};

/* Its datasheet publishes no command that burns. */
static const struct mipi_controller nv3052c = {
	.name = "nv3052c",
	.traits = {
		PAGE_SELECT(0xff, DATA(0x30), 0xff, DATA(0x52), 0xff, SIM_PAGE_WORD), /* page 73 */
		.ids = { { 0xda, 0x30 }, { 0xdb, 0x52 }, { 0xdc, 0x01 } }, /* page 31 */
		.id_count = 3,
		.vcom = { { { 1, 0x3a, 0, 7, 0 } }, 1, -0.1875, -0.0125 }, /* pages 79 and 80 */
	},
	.other_page = 2,
	.flip_x = { BIT(0, 0x36, 0, 1) }, /* page 53 */
	.flip_y = { BIT(0, 0x36, 0, 0) },
	.code_0_is_0_volts = true,
	.wake_loads_otp = true, /* page 43 */
};

/* From Linux's driver and Pimoroni's lists. The flips, and that E3h to E5h burn, are assumed. */
static const struct mipi_controller ili9806e = {
	.name = "ili9806e",
	.traits = {
		PAGE_SELECT(0xff, DATA(0xff), DATA(0x98), DATA(0x06), DATA(0x04), SIM_PAGE_WORD),
		.vcom = { { BIT(1, 0x52, 0, 0), { 1, 0x53, 0, 7, 0 } }, 2 },
	},
	.other_page = 1,
	.burns = { { 1, 0xe0 }, { 1, 0xe1 }, { 1, 0xe3 }, { 1, 0xe4 }, { 1, 0xe5 } },
	.flip_x = { BIT(0, 0x36, 0, 1), BIT(1, 0x22, 0, 1) },
	.flip_y = { BIT(0, 0x36, 0, 0), BIT(1, 0x22, 0, 0) },
};

/* Espressif's driver mirrors X with the gate direction, and Y with the source direction. */
static const struct mipi_controller gc9503v = {
	.name = "gc9503v",
	.flip_x = { BIT(0, 0xb1, 0, 1) },
	.flip_y = { BIT(0, 0xb1, 0, 0) },
};

static const struct mipi_controller st7789v = {
	.name = "st7789v",
	.traits = {
		.ids = { { 0xda, 0x85 }, { 0xdb, 0x85 }, { 0xdc, 0x52 } },
		.id_count = 3,
		.vcom = { { { 0, 0xbb, 0, 5, 0 } }, 1, 0.1, 0.025 }, /* page 273 */
	},
	.burns = { { 0, 0xfa }, { 0, 0xfc }, { 0, 0xfe } }, /* pages 309 to 311 */
	.flip_x = { STANDARD_FLIP_X }, /* page 215 */
	.flip_y = { STANDARD_FLIP_Y },
};

static const struct mipi_controller ili9341 = {
	.name = "ili9341",
	.traits = {
		.ids = { { 0xda, 0x00 }, { 0xdb, 0x80 }, { 0xdc, 0x00 } }, /* pages 151 to 153 */
		.id_count = 3,
		.vcom = { { { 0, 0xc7, 0, 6, 0 } }, 1 }, /* page 182, in steps of no stated size */
	},
	.burns = { { 0, 0xd0 }, { 0, 0xd1 } }, /* pages 184 and 185 */
	.flip_x = { STANDARD_FLIP_X, BIT(0, 0xb6, 1, 5) },
	.flip_y = { STANDARD_FLIP_Y, BIT(0, 0xb6, 1, 6) },
	.vcom_source = BIT(0, 0xc7, 0, 7),
	.wake_loads_otp = true, /* page 101 */
};

/* From Arduino_GFX and Rockchip's list. The flips and the source bit are assumed. */
static const struct mipi_controller ili9488 = {
	.name = "ili9488",
	.traits.vcom = { { { 0, 0xc5, 1, 7, 0 } }, 1 },
	.burns = { { 0, 0xd0 }, { 0, 0xd1 } },
	.flip_x = { STANDARD_FLIP_X, BIT(0, 0xb6, 1, 5) },
	.flip_y = { STANDARD_FLIP_Y, BIT(0, 0xb6, 1, 6) },
	.vcom_source = BIT(0, 0xc5, 2, 7),
};

/*
 * From Linux's driver. The formula is the line through two values that other drivers annotate, 39h
 * as -1 V and 4Eh as -1.2625 V. That EB00h burns is assumed.
 */
static const struct mipi_controller otm8009a = {
	.name = "otm8009a",
	.traits = {
		.wide_addresses = true,
		.vcom = { { { 0, 0xd900, 0, 7, 0 } }, 1, -0.2875, -0.0125 },
	},
	.burns = { { 0, 0xeb } },
	.flip_x = { BIT(0, 0x3600, 0, 6) },
	.flip_y = { BIT(0, 0x3600, 0, 7) },
	.key = 0x80,
};

static const struct mipi_controller *const controllers[] = {
	&gc9503v, &ili9341, &ili9488, &ili9806e, &nv3052c, &otm8009a, &st7701s, &st7789v,
};

static struct mipi_controller plain_controller(const struct sim_hints *hints)
{
	uint16_t address_mode = hints->wide_addresses ? 0x3600 : 0x36;

	return (struct mipi_controller){
		.traits = *hints,
		.other_page = hints->page_select_length ? 1 : 0,
		.flip_x = { BIT(0, address_mode, 0, 6) },
		.flip_y = { BIT(0, address_mode, 0, 7) },
	};
}

static struct mipi_controller complete(struct mipi_controller controller,
				       const struct sim_hints *hints)
{
	struct sim_hints *own = &controller.traits;

	if (!own->vcom.count)
		own->vcom = hints->vcom;
	if (own->vcom.step_volts == 0) {
		own->vcom.offset_volts = hints->vcom.offset_volts;
		own->vcom.step_volts = hints->vcom.step_volts;
	}
	/* Without a window, nothing says where the best level could lie. */
	if (!hints->vcom.count)
		own->vcom.count = 0;
	if (!own->id_count) {
		memcpy(own->ids, hints->ids, sizeof(own->ids));
		own->id_count = hints->id_count;
	}
	return controller;
}

struct mipi_controller mipi_controller_of(const char *name, const struct sim_hints *hints)
{
	for (size_t i = 0; i < ARRAY_SIZE(controllers); i++)
		if (strcmp(controllers[i]->name, name) == 0)
			return complete(*controllers[i], hints);
	return plain_controller(hints);
}
