/* The shorthand in which the model files are written. */
#pragma once

#include "model/field.h"
#include "model/framing.h"

/* clang-format off */
#define TABLE(type, ...)	((const struct type[]){ __VA_ARGS__, { 0 } })

#define BITS(name, address, high, low)	{ { name, address, high, low } }
#define BIT(name, address, bit)		BITS(name, address, bit, bit)

#define RANGE(from, to, start, each) \
	{ .first = (from), .count = (to) - (from) + 1, .value = (start), .step = (each) }
#define CODE(code, number)	RANGE(code, code, number, 0)
#define NAMED_RANGE(from, to, ...) \
	{ .first = (from), .count = (to) - (from) + 1, .label = __VA_ARGS__ }
#define NAMED(code, ...)	NAMED_RANGE(code, code, __VA_ARGS__)
#define FOLLOWS(...)		.follows = TABLE(assignment, __VA_ARGS__)

#define FLAG			.type = FIELD_BOOL, .spans = TABLE(span, RANGE(0, 1, 0, 1))
#define INVERTED_FLAG		.type = FIELD_BOOL, .spans = TABLE(span, RANGE(0, 1, 1, -1))
#define NUMBER(name, ...)	.type = FIELD_NUMBER, .unit = (name), .spans = TABLE(span, __VA_ARGS__)
#define CHOICE(...)		.type = FIELD_CHOICE, .spans = TABLE(span, __VA_ARGS__)
#define EITHER(zero, one)	CHOICE(NAMED(0, zero), NAMED(1, one))

#define SEQUENCE(...)		TABLE(step, __VA_ARGS__)
#define SET_LINE(pin, level)	{ .op = STEP_LINE, .target = (pin), .value = (level) }
#define SET_VIDEO(on)		{ .op = STEP_VIDEO, .value = (on) }
#define SET_DAC(on)		{ .op = STEP_DAC, .value = (on) }
#define SET_BACKLIGHT(on)	{ .op = STEP_BACKLIGHT, .value = (on) }
#define SET_FIELD(name, code)	{ .op = STEP_SET, .field = (name), .value = (code) }
#define COMMAND(address)	{ .op = STEP_COMMAND, .target = (address) }
#define WRITE(address, code)	{ .op = STEP_WRITE, .target = (address), .value = (code) }
#define EXPECT(address, code)	{ .op = STEP_EXPECT, .target = (address), .value = (code) }
#define CONFIGURE		{ .op = STEP_CONFIGURE }
#define REWRITE			{ .op = STEP_REWRITE }
#define MARK(mark)		{ .op = STEP_MARK, .target = (mark) }
/* A wait is the sum of .value in microseconds, .frames, and the value of .field. */
#define WAIT_SINCE(mark, ...)	{ .op = STEP_WAIT, .target = (mark), __VA_ARGS__ }
#define WAIT(...)		WAIT_SINCE(MARK_PREVIOUS, __VA_ARGS__)
#define WAIT_US(us)		WAIT(.value = (us))
#define WAIT_FRAMES(count)	WAIT(.frames = (count))
/* clang-format on */

extern const struct model model_pd035qx2;
extern const struct model model_pd050qx1;
extern const struct model model_a030dw01;
extern const struct model model_acx567akm;
extern const struct model model_tx09d200vm0bpa;
