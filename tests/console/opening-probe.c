/*
 * paneld's side of opening-compare.js. Each line of input is "FROM UNTIL TEXT", with times in
 * seconds since the epoch. Its answer is a line with the state at FROM, as 0 or 1, and each change
 * before UNTIL; or "!" and the error.
 */
#include "policy/opening.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

int main(void)
{
	char line[2048];

	tzset();
	while (fgets(line, sizeof(line), stdin)) {
		char *text;
		int64_t at_s = strtoll(line, &text, 10), until_s = strtoll(text, &text, 10);
		struct opening *opening;
		struct error error;

		text[strcspn(text, "\n")] = '\0';
		if (opening_parse(text, &opening, &error) < 0) {
			printf("! %s\n", error.text);
			continue;
		}
		printf("%d", opening_is_open(opening, at_s));
		while ((at_s = opening_next_change(opening, at_s)) < until_s)
			printf(" %" PRId64, at_s);
		printf("\n");
		opening_free(opening);
	}
	return 0;
}
