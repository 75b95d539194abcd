/* Constant expressions, as far as their value is certain. */
#include "base/text.h"
#include "input.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

/* Bounds the work at any one place, so that a reader may try at each. */
#define EXPRESSION_TOKENS_MAX 96
#define CASTS "uint8_t, uint16_t, uint32_t, u8, u16, u32, int, byte, BYTE, uchar, UCHAR"

/* Linux's names for the MIPI display command set, and ESP-IDF's for the commonest. */
static const struct {
	const char *name;
	int value;
	const char *short_name;
} standard_names[] = {
	{ "NOP", 0x00 },
	{ "SOFT_RESET", 0x01, "LCD_CMD_SWRESET" },
	{ "ENTER_SLEEP_MODE", 0x10, "LCD_CMD_SLPIN" },
	{ "EXIT_SLEEP_MODE", 0x11, "LCD_CMD_SLPOUT" },
	{ "ENTER_PARTIAL_MODE", 0x12 },
	{ "ENTER_NORMAL_MODE", 0x13, "LCD_CMD_NORON" },
	{ "EXIT_INVERT_MODE", 0x20, "LCD_CMD_INVOFF" },
	{ "ENTER_INVERT_MODE", 0x21, "LCD_CMD_INVON" },
	{ "SET_GAMMA_CURVE", 0x26 },
	{ "SET_DISPLAY_OFF", 0x28, "LCD_CMD_DISPOFF" },
	{ "SET_DISPLAY_ON", 0x29, "LCD_CMD_DISPON" },
	{ "SET_COLUMN_ADDRESS", 0x2a, "LCD_CMD_CASET" },
	{ "SET_PAGE_ADDRESS", 0x2b, "LCD_CMD_RASET" },
	{ "WRITE_MEMORY_START", 0x2c, "LCD_CMD_RAMWR" },
	{ "SET_TEAR_OFF", 0x34, "LCD_CMD_TEOFF" },
	{ "SET_TEAR_ON", 0x35, "LCD_CMD_TEON" },
	{ "SET_ADDRESS_MODE", 0x36, "LCD_CMD_MADCTL" },
	{ "EXIT_IDLE_MODE", 0x38 },
	{ "ENTER_IDLE_MODE", 0x39 },
	{ "SET_PIXEL_FORMAT", 0x3a, "LCD_CMD_COLMOD" },
	{ "SET_TEAR_SCANLINE", 0x44 },
	{ "SET_DISPLAY_BRIGHTNESS", 0x51 },
	{ "WRITE_CONTROL_DISPLAY", 0x53 },
	{ "WRITE_POWER_SAVE", 0x55 },
	{ "SET_CABC_MIN_BRIGHTNESS", 0x5e },
	{ "PIXEL_FMT_16BIT", 5 },
	{ "PIXEL_FMT_18BIT", 6 },
	{ "PIXEL_FMT_24BIT", 7 },
	{ 0 },
};

struct number {
	double value;
	bool is_whole; /* as written, which decides what a division means */
};

struct parser {
	const struct input *input;
	const struct token *at, *start;
};

bool token_to_number(const struct token *token, double *value)
{
	char text[40] = "", *end;
	size_t length = 0;
	int base;

	if (token->kind != TOKEN_NUMBER || token->length >= sizeof(text))
		return false;
	for (size_t i = 0; i < token->length; i++)
		if (token->text[i] != '_')
			text[length++] = (char)tolower((unsigned char)token->text[i]);
	text[length] = '\0';
	base = text_after(text, "0x") ? 16 : text_after(text, "0b") ? 2 : 10;
	if (base == 10 && strpbrk(text, ".e")) {
		*value = strtod(text, &end);
		return isfinite(*value) && !end[*end == 'f'];
	}
	if (base != 10 && (!isxdigit((unsigned char)text[2]) || text[3] == 'x' ||
			   (base == 2 && !isdigit((unsigned char)text[2]))))
		return false;
	*value = (double)strtoull(text + (base == 10 ? 0 : 2), &end, base);
	return !end[strspn(end, "ul")] && !(base == 10 && *text == '0' && *value > 7);
}

static bool read_binary(struct parser *parser, size_t level, struct number *number);

static bool read_name(const struct parser *parser, struct number *number)
{
	const struct token *token = parser->at;
	const json_t *known =
		json_object_getn(parser->input->constants, token->text, token->length);

	*number = (struct number){ json_number_value(known), json_is_integer(known) };
	return json_is_number(known);
}

static bool is_cast(const struct token *token)
{
	char name[16] = "";

	if (!token_is(token, "(") || token[1].kind != TOKEN_NAME || !token_is(token + 2, ")") ||
	    token[1].length >= sizeof(name))
		return false;
	return text_in_list(CASTS, memcpy(name, token[1].text, token[1].length));
}

/* NOLINTBEGIN(misc-no-recursion): EXPRESSION_TOKENS_MAX bounds it. */
static bool read_operand(struct parser *parser, struct number *number)
{
	const struct token *token = parser->at;
	bool ok;

	if (token - parser->start > EXPRESSION_TOKENS_MAX)
		return false;
	if (is_cast(token)) {
		parser->at += 3;
		return read_operand(parser, number) && number->is_whole;
	}
	if (token_take(&parser->at, "-")) {
		ok = read_operand(parser, number);
		number->value = -number->value;
		return ok;
	}
	if ((token_is(token, "BIT") || token_is(token, "const")) && token_is(token + 1, "(")) {
		parser->at++;
		if (!read_operand(parser, number))
			return false;
		if (token_is(token, "BIT"))
			number->value = exp2(number->value);
		return true;
	}
	if (token_take(&parser->at, "(")) {
		ok = read_binary(parser, 0, number) && token_take(&parser->at, ")");
		return ok;
	}
	number->is_whole = !memchr(token->text, '.', token->length);
	ok = token->kind == TOKEN_NAME ? read_name(parser, number) && !token_is(token + 1, "(")
				       : token_to_number(token, &number->value);
	parser->at += ok;
	return ok;
}

static bool is_bits(const struct number *number)
{
	return number->is_whole && number->value >= 0 && number->value <= UINT32_MAX;
}

static bool apply(char sign, struct number *left, const struct number *right)
{
	bool are_bits = is_bits(left) && is_bits(right);
	uint64_t a = are_bits ? (uint64_t)left->value : 0,
		 b = are_bits ? (uint64_t)right->value : 0;

	left->is_whole &= right->is_whole;
	switch (sign) {
	case '+':
	case '-':
		left->value += sign == '+' ? right->value : -right->value;
		return true;
	case '*':
		left->value *= right->value;
		return true;
	case '/':
		/* C would drop a remainder, and Python keep it. */
		left->value = right->value != 0 ? left->value / right->value : NAN;
		return !left->is_whole || left->value == trunc(left->value);
	case '<':
	case '>':
		left->value = (double)(sign == '<' ? a << (b & 31) : a >> (b & 31));
		return are_bits && b < 32;
	default:
		left->value = (double)(sign == '|' ? a | b : a & b);
		return are_bits;
	}
}

static bool read_binary(struct parser *parser, size_t level, struct number *number)
{
	static const char *const levels[] = { "|", "&", "<>", "+-", "*/" };

	if (level == ARRAY_SIZE(levels))
		return read_operand(parser, number);
	if (!read_binary(parser, level + 1, number))
		return false;
	while (parser->at->kind == TOKEN_SIGN && strchr(levels[level], *parser->at->text)) {
		char sign = *parser->at->text;
		bool is_shift = sign == '<' || sign == '>';
		struct number right = { 0 };

		/* A single one closes a device tree's cell, and a line of a directive ends it. */
		if ((is_shift && parser->at->text[1] != sign) ||
		    (parser->at->starts_line && parser->start->in_define))
			break;
		parser->at += is_shift ? 2 : 1;
		if (!read_binary(parser, level + 1, &right) || !apply(sign, number, &right))
			return false;
	}
	return true;
}
/* NOLINTEND(misc-no-recursion) */

static bool evaluate(const struct input *input, const struct token **at, struct number *number)
{
	struct parser parser = { input, *at, *at };

	if (!read_binary(&parser, 0, number) || !(fabs(number->value) < 1e15))
		return false;
	*at = parser.at;
	return true;
}

bool constant_read(const struct input *input, const struct token **at, double *value)
{
	struct number number = { 0 };
	bool ok = evaluate(input, at, &number);

	*value = ok ? number.value : 0;
	return ok;
}

bool constant_read_whole(const struct input *input, const struct token **at, uint32_t max,
			 uint32_t *value)
{
	const struct token *end = *at;
	double number;

	if (!constant_read(input, &end, &number) || number < 0 || number > max ||
	    number != trunc(number))
		return false;
	*value = (uint32_t)number;
	*at = end;
	return true;
}

/* By custom such a name is never assigned again; if it is, it has no value here. */
static bool is_upper_case(const struct token *token)
{
	for (size_t i = 0; i < token->length; i++)
		if (islower((unsigned char)token->text[i]))
			return false;
	return token->length > 1;
}

static void define(struct input *input, const struct token *name, const struct token *at)
{
	const json_t *earlier = json_object_getn(input->constants, name->text, name->length);
	struct number number = { 0 };
	json_t *value = json_null();

	if (at && !at->starts_line && evaluate(input, &at, &number) &&
	    (at->starts_line || (!at->in_define && strchr(";,}", *at->text))))
		value = number.is_whole ? json_integer((json_int_t)number.value)
					: json_real(number.value);
	if (earlier && !json_equal(earlier, value)) {
		json_decref(value);
		value = json_null();
	}
	json_object_setn_new(input->constants, name->text, name->length, value);
}

void constants_collect(struct input *input)
{
	input->constants = json_object();
	FOR_EACH(row, standard_names) {
		_free_ char *name = xasprintf("MIPI_DCS_%s", row->name);

		json_object_set_new(input->constants, name, json_integer(row->value));
		if (row->short_name)
			json_object_set_new(input->constants, row->short_name,
					    json_integer(row->value));
	}
	for (const struct token *token = input->tokens; token->kind != TOKEN_END; token++) {
		if (token->kind == TOKEN_DEFINE)
			define(input, token, token->text[token->length] == '(' ? NULL : token + 1);
		if (token->kind != TOKEN_NAME || token[1].kind != TOKEN_SIGN ||
		    !is_upper_case(token))
			continue;
		if (token_is(token + 1, "=") && !token_is(token + 2, "="))
			define(input, token, token + 2);
		else if (strchr("+-*/|&", *token[1].text) && token_is(token + 2, "="))
			define(input, token, NULL);
	}
}
