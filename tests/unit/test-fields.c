/* Properties that hold for every field of every model. */
#include "base/json.h"
#include "model/settings.h"
#include "rig.h"

#include <math.h>

/* Fills the settings with random allowed codes, since some values depend on others. */
static void shuffle(const struct model *model, struct regs *regs, uint64_t *seed)
{
	FOR_EACH(field, model->fields) {
		unsigned int code = random_below(seed, field_code_max(field) + 1);

		if (field_allows(field, regs, code))
			field_put(field, regs, code);
	}
}

static void check_round_trip(const struct model *model, const struct field *field,
			     const struct regs *start, unsigned int code)
{
	struct regs regs = *start, again = *start;
	_json_ json_t *value = NULL, *back = NULL;
	struct error error;

	field_put(field, &regs, code);
	ck_assert_uint_eq(field_get(field, &regs), code);
	if (!field_allows(field, &regs, code))
		return;
	value = setting_to_json(field, &regs);
	ck_assert_msg(setting_put(model, field, &again, value, &error) == 0, "%s", error.text);
	back = setting_to_json(field, &again);
	ck_assert_msg(json_equal(value, back), "%s: code %u does not come back", field->name, code);

	/* Only a code that means the same may take its place. */
	if (field->type != FIELD_CHOICE && field_get(field, &again) != code)
		ck_assert_double_eq(field_value(field, &again), field_value(field, &regs));
}

START_TEST(every_code_comes_back_from_its_value)
{
	const struct model *model = models[_i];
	uint64_t seed = 1;
	struct regs regs;

	model_initial_regs(model, &regs);
	for (int round = 0; round < 8; round++, shuffle(model, &regs, &seed))
		FOR_EACH(field, model->fields)
			for (unsigned int code = 0; code <= field_code_max(field); code++)
				check_round_trip(model, field, &regs, code);
}
END_TEST

START_TEST(a_number_takes_the_nearest_step)
{
	const struct model *model = models[_i];
	uint64_t seed = 2;
	struct regs regs;
	struct error error;

	FOR_EACH(field, model->fields) {
		for (int round = 0; round < 20 && field->type == FIELD_NUMBER; round++) {
			_json_ json_t *value = NULL;
			struct range range;
			double wanted;

			model_initial_regs(model, &regs);
			range = field_range(field, &regs);
			wanted = range.min +
				 (range.max - range.min) * random_below(&seed, 1001) / 1000;
			value = json_real(wanted);
			ck_assert_int_eq(setting_put(model, field, &regs, value, &error), 0);
			for (unsigned int code = 0; code <= field_code_max(field); code++)
				if (field_allows(field, &regs, code))
					ck_assert(
						fabs(field_value(field, &regs) - wanted) <=
						fabs(field_value_of(field, &regs, code) - wanted) +
							1e-6);

			json_real_set(value, range.max + (range.max - range.min) / 100);
			ck_assert_int_eq(setting_put(model, field, &regs, value, &error), -EINVAL);
			json_real_set(value, range.min - (range.max - range.min) / 100);
			ck_assert_int_eq(setting_put(model, field, &regs, value, &error), -EINVAL);
		}
	}
}
END_TEST

/* regs_check() relies on this. */
START_TEST(no_everyday_setting_moves_a_limit)
{
	const struct model *model = models[_i];
	struct regs initial, regs;

	model_initial_regs(model, &initial);
	FOR_EACH(everyday, model->fields) {
		regs = initial;
		field_put(everyday, &regs, field_code_max(everyday) - field_get(everyday, &regs));
		FOR_EACH(field, everyday->group == FIELD_EVERYDAY ? model->fields : NULL)
			for (unsigned int code = 0; field->limit && code <= field_code_max(field);
			     code++)
				ck_assert(field_allows(field, &regs, code) ==
					  field_allows(field, &initial, code));
	}
}
END_TEST

START_TEST(fields_do_not_overlap_or_share_names)
{
	const struct model *model = models[_i];
	struct regs taken;

	regs_init(&taken);
	FOR_EACH(field, model->fields) {
		ck_assert_ptr_eq(model_field(model, field->name), field);
		for (size_t i = 0; i < field_part_count(field); i++) {
			const struct bits *part = &field->parts[i];
			unsigned int mask = bits_code_max(part) << part->low;

			ck_assert_ptr_eq(model_field(model, part->name), field);
			ck_assert_ptr_nonnull(model_reg_at(model, part->address));
			ck_assert_msg(!(regs_number(&taken, part->address) & mask), "%s overlaps",
				      part->name);
			model_put_number(model, &taken, part->address,
					 regs_number(&taken, part->address) | mask);
		}
	}
}
END_TEST

START_TEST(the_initial_state_has_no_reserved_code)
{
	struct regs regs;

	model_initial_regs(models[_i], &regs);
	FOR_EACH(field, models[_i]->fields)
		ck_assert_msg(field_allows(field, &regs, field_get(field, &regs)), "%s",
			      field->name);
}
END_TEST

void add_tests(TCase *tests)
{
	int count = (int)model_count();

	tcase_add_loop_test(tests, every_code_comes_back_from_its_value, 0, count);
	tcase_add_loop_test(tests, a_number_takes_the_nearest_step, 0, count);
	tcase_add_loop_test(tests, no_everyday_setting_moves_a_limit, 0, count);
	tcase_add_loop_test(tests, fields_do_not_overlap_or_share_names, 0, count);
	tcase_add_loop_test(tests, the_initial_state_has_no_reserved_code, 0, count);
}
