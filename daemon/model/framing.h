/* How a command with its parameters becomes frames. Each returns how many it has filled. */
#pragma once

#include "model/model.h"

#define FRAMINGS "9-bit, 8-bit, 16-bit"

/* The format of one of FRAMINGS, with no speeds yet. */
struct frame_format framing_format(const char *name);
size_t dcs_encode_write(const struct frame_format *format, uint32_t address, const uint8_t *bytes,
			size_t size, struct frame *frames);
/* Of one byte, which no chip puts an idle clock before. */
size_t dcs_encode_read(const struct frame_format *format, uint32_t address, struct frame *frames);
