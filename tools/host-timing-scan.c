/* Tells which keys belong together: those of one pair of brackets, section or YAML item. */
#include "base/text.h"
#include "host-timing-private.h"

#include <math.h>
#include <string.h>

#define DEPTH_MAX 64

struct block {
	struct draft draft;
	const struct token *end;
	/* Which of its children the file prefers: by label, or else by place unless that is -1. */
	const struct token *native;
	long preferred, children;
};

struct scan {
	const struct input *input;
	struct drafts *drafts;
	unsigned int near_line, section_line;
	bool is_yaml;
	unsigned int item_column;
	struct block blocks[DEPTH_MAX + 1], *top;
};

void drafts_add(struct drafts *drafts, const struct draft *draft)
{
	if (drafts->count < DRAFTS_MAX)
		drafts->items[drafts->count] = *draft;
	drafts->count++;
}

/* A width or a clock may be anything's. It takes several porches to make a timing. */
static void close_block(struct scan *scan, struct draft *draft)
{
	unsigned int count = 0;

	for (int i = H_FRONT; i <= V_TOTAL; i = i == V_BACK ? H_SYNC_START : i + 1) {
		const struct written *figure = &draft->figures[i];

		count += figure->line && (!isnan(figure->value) || figure->other_line);
		if (figure->line && (!draft->line || figure->line < draft->line))
			draft->line = figure->line;
	}
	if (count >= 3 || draft->dialects & ESPHOME)
		drafts_add(scan->drafts, draft);
	else if (count && scan->drafts->count)
		scan->drafts->stray_line = draft->line;
}

static void close_section(struct scan *scan, unsigned int line)
{
	struct draft *draft = &scan->blocks[0].draft;

	draft->nearness =
		scan->is_yaml && scan->near_line >= scan->section_line && scan->near_line < line;
	close_block(scan, draft);
	*draft = (struct draft){ 0 };
	scan->section_line = line;
}

static bool begins_section(struct scan *scan, const struct token *token)
{
	if (!token->starts_line || scan->top != scan->blocks)
		return false;
	if (!scan->is_yaml)
		return token_is(token, "[") && token->span && token[1].kind == TOKEN_NAME &&
		       token[token->span + 1].starts_line;
	if (token->column == 0 && token->kind == TOKEN_NAME) {
		scan->item_column = UINT16_MAX;
		return true;
	}
	if (!token_is(token, "-") || token->column > scan->item_column)
		return false;
	scan->item_column = token->column;
	return true;
}

/* Whether the node that opens there reads "label: name {". */
static bool has_label(const struct scan *scan, const struct token *at, const struct token *label)
{
	for (int i = 0; i < 16 && at > scan->input->tokens + 1 && !token_is(--at, ";"); i++)
		if (token_is(at, ":") && at[-1].length == label->length &&
		    memcmp(at[-1].text, label->text, label->length) == 0)
			return true;
	return false;
}

static void open_block(struct scan *scan, const struct token *token)
{
	struct block *parent = scan->top, *block = parent + 1;
	size_t before = (size_t)(token - scan->input->tokens);
	const struct token *end = token + token->span;
	bool is_near = scan->near_line >= token->line && scan->near_line <= end->line;

	if (parent == scan->blocks + DEPTH_MAX ||
	    (before >= 2 && token_contains(token - 2, "flags")))
		return;
	*block = (struct block){ .end = end, .preferred = -1 };
	block->draft.nearness =
		is_near ? (unsigned int)(block - scan->blocks) : parent->draft.nearness;
	/* A panel-firmware preset has its bus flags and its choice beside the array of timings. */
	if (token_is(token, "[") || token_is(parent->end ? parent->end : token, "]")) {
		block->draft.figures[DE_HIGH] = parent->draft.figures[DE_HIGH];
		block->draft.figures[DRIVES_RISING] = parent->draft.figures[DRIVES_RISING];
	}
	if (token_is(token, "["))
		block->preferred = parent->preferred;
	else if (before >= 3 && token_is(token - 3, "display") && token_is(token - 1, "timings"))
		block->preferred = 0; /* as Linux does without native-mode */
	if (token_is(token, "{") && parent->native)
		block->draft.is_passed_over = !has_label(scan, token, parent->native);
	else if (token_is(token, "{") && parent->preferred >= 0)
		block->draft.is_passed_over = parent->children++ != parent->preferred;
	scan->top = block;
}

static void read_choice(struct scan *scan, const struct token *at)
{
	char word[WORD_SIZE];
	uint32_t place;

	if (!timing_read_word(&at, word) || (!token_take(&at, "=") && !token_take(&at, ":")))
		return;
	if (strcmp(word, "native_mode") == 0) {
		scan->top->preferred = -1;
		if (token_take(&at, "<") && token_take(&at, "&") && at->kind == TOKEN_NAME)
			scan->top->native = at;
	} else if (text_in_list("preferred_timing, preferredtiming", word)) {
		if (constant_read_whole(scan->input, &at, DRAFTS_MAX, &place))
			scan->top->preferred = (long)place;
	} else if (strcmp(word, "platform") == 0 && timing_read_word(&at, word) &&
		   text_in_list("st7701s, rpi_dpi_rgb", word)) {
		scan->top->draft.dialects |= ESPHOME;
		scan->top->draft.line = at[-1].line;
	}
}

/* An overlay's own parameters are read with it, and any other's are no timing of ours. */
static bool is_left_out(const struct token *token)
{
	return token->starts_line &&
	       (token_is(token, ";") || token_is(token, "dtparam") || token_is(token, "dtoverlay"));
}

void timing_scan(const struct input *input, unsigned int near_line, struct drafts *drafts)
{
	_free_ struct scan *scan = xcalloc(1, sizeof(*scan));
	_json_ json_t *index = timing_keys_index();
	const struct token *token;
	bool is_skipping = false;

	scan->input = input;
	scan->drafts = drafts;
	scan->near_line = near_line;
	scan->item_column = UINT16_MAX;
	scan->top = scan->blocks;
	scan->top->preferred = -1;
	for (token = input->tokens; token->kind != TOKEN_END; token++)
		scan->is_yaml |= token_is(token, "platform") && token_is(token + 1, ":") &&
				 token[2].kind != TOKEN_END && token[3].starts_line;
	for (token = input->tokens; token->kind != TOKEN_END; token++) {
		/* What follows a hyphen is the rest of a name. */
		bool goes_on = token > input->tokens && token->text[-1] == '-';

		if (token == scan->top->end)
			close_block(scan, &(scan->top--)->draft);
		is_skipping &= !token->starts_line;
		if (is_skipping)
			continue;
		is_skipping = timing_read_line(token, drafts) || is_left_out(token);
		if (begins_section(scan, token))
			close_section(scan, token->line);
		if (token->span) {
			open_block(scan, token);
		} else if (!goes_on) {
			read_choice(scan, token);
			timing_read_key(input, index, token, &scan->top->draft, &drafts->bus);
		}
	}
	close_section(scan, token->line + 1);
}
