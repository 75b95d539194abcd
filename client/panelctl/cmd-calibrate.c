/* Finding a module's VCOM: by eye, by the daemon's sensor, or by the user's own meter. */
#include "cli.h"
#include "display.h"

#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

/* The trial is renewed every second, so it ends soon after this program or its line does. */
#define RENEW_MS 1000
#define LEASE_S 4
#define ESCAPE_MS 50
#define PROGRESS_US 100000

enum key {
	KEY_NONE,
	KEY_DOWN,
	KEY_UP,
	KEY_SAVE,
	KEY_QUIT
};

static volatile sig_atomic_t interrupted;

static void on_signal(int number)
{
	interrupted = 1;
}

static void catch_signals(void)
{
	static const int numbers[] = { SIGINT, SIGTERM, SIGHUP, SIGQUIT };

	for (size_t i = 0; i < sizeof(numbers) / sizeof(numbers[0]); i++)
		sigaction(numbers[i], &(struct sigaction){ .sa_handler = on_signal }, NULL);
}

/* Returns 0 if none comes in time, and -1 at the end of the input. */
static int read_byte(int timeout_ms)
{
	unsigned char byte;

	if (poll(&(struct pollfd){ .fd = STDIN_FILENO, .events = POLLIN }, 1, timeout_ms) <= 0)
		return 0;
	return read(STDIN_FILENO, &byte, 1) == 1 ? byte : -1;
}

static enum key read_key(void)
{
	int byte = read_byte(RENEW_MS);

	if (interrupted || byte < 0 || byte == 'q' || byte == 3)
		return KEY_QUIT;
	if (byte == '\r' || byte == '\n')
		return KEY_SAVE;
	if (byte != '\033')
		return byte == '+' ? KEY_UP : byte == '-' ? KEY_DOWN : KEY_NONE;

	/* An arrow is Escape, then [ or O, then a letter. */
	byte = read_byte(ESCAPE_MS);
	if (byte != '[' && byte != 'O')
		return KEY_QUIT;
	do
		byte = read_byte(ESCAPE_MS);
	while (byte > 0 && byte < '@');
	return byte == 'A' || byte == 'C'   ? KEY_UP
	       : byte == 'B' || byte == 'D' ? KEY_DOWN
					    : KEY_NONE;
}

/* Once *code is known, a trial that has ended is not begun anew from a value that nobody chose. */
static int step_trial(struct cli *cli, int step, int *code)
{
	json_auto_t *status = NULL;
	const json_t *volts;
	int r = cli_call(cli, "PUT", cli_path("/panels/%s/calibration/trial", cli->args[0]),
			 json_pack("{s:i, s:i, s:o*}", "step", step, "timeout_s", LEASE_S,
				   "from_code", *code < 0 ? NULL : json_integer(*code)),
			 &status);

	if (r)
		return r;
	*code = (int)json_integer_value(member(status, "calibration.vcom_code"));
	volts = member(status, "calibration.vcom");
	if (json_is_number(volts))
		fprintf(stderr, "\rVCOM %.3f V, code %d  ", json_number_value(volts), *code);
	else
		fprintf(stderr, "\rVCOM code %d  ", *code);
	return 0;
}

static int by_eye(struct cli *cli, bool has_pattern)
{
	struct termios before, raw;
	bool is_terminal = tcgetattr(STDIN_FILENO, &before) == 0;
	json_auto_t *reply = NULL;
	enum key key = KEY_NONE;
	int code = -1, r = 0;

	raw = before;
	raw.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
	if (is_terminal)
		tcsetattr(STDIN_FILENO, TCSANOW, &raw);
	fprintf(stderr, "%s it still. Arrows step, Enter saves, Escape reverts.\n",
		has_pattern ? "Make" : "Show the flicker pattern, and make");
	for (; r == 0 && key < KEY_SAVE; key = r ? key : read_key())
		r = step_trial(cli, key == KEY_UP ? 1 : key == KEY_DOWN ? -1 : 0, &code);
	if (is_terminal)
		tcsetattr(STDIN_FILENO, TCSANOW, &before);
	fputc('\n', stderr);

	if (r || key == KEY_SAVE)
		return r ? r
			 : calibration_save(cli, json_pack("{s:s, s:i}", "method", "eye",
							   "from_code", code));
	r = cli_call(cli, "DELETE", cli_path("/panels/%s/calibration/trial", cli->args[0]), NULL,
		     &reply);
	if (r == 0)
		fputs("Reverted; nothing was saved.\n", stderr);
	return r ? r : EXIT_REFUSED;
}

/* Returns the command's reading, or NULL after saying why there is none. */
static json_t *read_meter(const struct cli *cli, const json_t *search)
{
	const char *command = cli_option(cli, "meter");
	_free_ char *volts = value_text(member(search, "vcom"));
	_free_ char *code = value_text(member(search, "vcom_code"));
	char output[256] = "", *end;
	double percent;
	FILE *pipe;
	int status;

	/* The values go in the environment, never into the command's text. */
	setenv("PANELD_PANEL", cli->args[0], 1);
	setenv("PANELD_VCOM", json_is_number(member(search, "vcom")) ? volts : "", 1);
	setenv("PANELD_VCOM_CODE", json_is_number(member(search, "vcom_code")) ? code : "", 1);
	pipe = popen(command, "re"); /* NOLINT(cert-env33-c): running it is what was asked for */
	if (pipe)
		output[fread(output, 1, sizeof(output) - 1, pipe)] = '\0';
	status = pipe ? pclose(pipe) : -1;
	percent = strtod(output, &end);
	if (status == 0 && end != output && !end[strspn(end, " %\r\n\t")] && percent >= 0 &&
	    percent <= 200)
		return json_pack("{s:f}", "flicker_percent", percent);
	if (status != 0)
		print_error("the meter's command failed with status %d",
			    WIFEXITED(status) ? WEXITSTATUS(status) : -1);
	else
		print_error(
			"the meter's command printed \"%s\"; allowed: the flicker in percent, from 0 to 200, and not in dB",
			output);
	return NULL;
}

static void show_progress(const json_t *search, size_t *shown)
{
	for (const json_t *reading;
	     (reading = json_array_get(member(search, "readings"), *shown));) {
		_free_ char *vcom = vcom_text(reading, true);

		fprintf(stderr, "%2zu: %s  %5.2f %%\n", ++*shown, vcom ? vcom : "OTP",
			json_number_value(member(reading, "flicker_percent")));
	}
}

/* Replaces *search with its next state. */
static int follow(struct cli *cli, json_t **search)
{
	json_auto_t *previous = *search;
	json_t *reading;

	*search = NULL;
	if (strcmp(member_text(previous, "state"), "awaiting-reading") != 0) {
		usleep(PROGRESS_US);
		return cli_call(cli, "GET", cli_path("/panels/%s/calibration/search", cli->args[0]),
				NULL, search);
	}
	reading = read_meter(cli, previous);
	if (!reading) {
		interrupted = 1;
		return EXIT_REFUSED;
	}
	return cli_call(cli, "POST",
			cli_path("/panels/%s/calibration/search/readings", cli->args[0]), reading,
			search);
}

/* Follows the result, or its save, where the factory's value would do as well. */
static void print_choice(const struct cli *cli, const json_t *search)
{
	double found = json_number_value(member(search, "flicker_percent"));
	double otp = json_number_value(member(search, "otp.flicker_percent"));
	_free_ char *vcom = vcom_text(search, true);

	if (cli->json || !json_is_true(member(search, "otp.good_enough")))
		return;
	if (cli_option(cli, "save"))
		printf("Saved the search's %s, since --save stores what the search finds and never the OTP value.\n",
		       vcom ? vcom : "value");
	if (otp < found)
		printf("The OTP value measured better: %.2f %% against %.2f %%.\n", otp, found);
	print_how_to_take_otp(cli);
}

static void print_result(const struct cli *cli, const json_t *search)
{
	int code = (int)json_integer_value(member(search, "vcom_code"));
	const json_t *volts = member(search, "vcom");
	_free_ char *best = json_is_number(volts) ? format_text("%.3f V (code %d)",
								json_number_value(volts), code)
						  : format_text("code %d", code);

	printf("The best VCOM that can be set is %s, with %.2f %% flicker.\n", best,
	       json_number_value(member(search, "flicker_percent")));
	if (json_is_object(member(search, "otp")))
		printf("The factory's OTP value has %.2f %%, which is %s.\n",
		       json_number_value(member(search, "otp.flicker_percent")),
		       json_is_true(member(search, "otp.good_enough")) ? "good enough"
								       : "not good enough");
	if (cli_option(cli, "save"))
		return;
	fputs("It is on trial. ", stdout);
	print_how_to_keep(cli);
}

static int by_search(struct cli *cli)
{
	json_auto_t *search = NULL, *cancelled = NULL;
	size_t shown = 0;
	int r = cli_call(
		cli, "POST", cli_path("/panels/%s/calibration/search?wait=false", cli->args[0]),
		json_pack("{s:s}", "meter", cli_option(cli, "meter") ? "external" : "sensor"),
		&search);

	while (r == 0 && !interrupted && !json_is_string(member(search, "error")) &&
	       strcmp(member_text(search, "state"), "done") != 0) {
		if (strcmp(member_text(search, "state"), "idle") == 0) {
			print_error(
				"paneld has restarted, and the search is lost; nothing was saved");
			return EXIT_REFUSED;
		}
		r = follow(cli, &search);
		show_progress(search, &shown);
	}
	if (interrupted) {
		r = cli_call(cli, "DELETE", cli_path("/panels/%s/calibration/search", cli->args[0]),
			     NULL, &cancelled);
		if (r == 0)
			fputs("Cancelled; nothing was saved.\n", stderr);
		return r ? r : EXIT_REFUSED;
	}
	if (r)
		return r;
	if (*member_text(search, "error")) {
		print_error("%s", member_text(search, "error"));
		return EXIT_REFUSED;
	}
	if (!cli->json)
		print_result(cli, search);
	else if (!cli_option(cli, "save"))
		print_json(search);
	r = cli_option(cli, "save") ? calibration_save(cli, NULL) : 0;
	if (r == 0)
		print_choice(cli, search);
	return r;
}

/* Says what is in the way before the work, since naming the module afterwards ends the trial. */
static int advise(struct cli *cli, bool searches)
{
	const char *panel = cli->args[0];
	json_auto_t *status = NULL;
	int r = cli_call(cli, "GET", cli_path("/panels/%s", panel), NULL, &status);

	if (r || strcmp(member_text(status, "calibration.state"), "unsupported") == 0)
		return r;
	if (!json_is_string(member(status, "module.serial")))
		print_error(
			"nothing can be saved without a serial; first: panelctl module %s SERIAL",
			panel);
	if (searches && strcmp(member_text(status, "power.target"), "on") != 0)
		print_error("%s. To light it: panelctl power %s on --for 1h",
			    member_text(status, "control.reason"), panel);
	return 0;
}

int run_calibrate(struct cli *cli)
{
	bool searches = cli_option(cli, "auto") || cli_option(cli, "meter");
	struct display *display = NULL;
	int r;

	if (searches && !cli_option(cli, "save") &&
	    (cli_option(cli, "note") || cli_option(cli, "operator") || cli_option(cli, "lot")))
		return cli_usage(cli, "--note, --operator and --lot go into a record; add --save");
	catch_signals();
	r = advise(cli, searches);
	if (r == 0)
		r = show_pattern_if_possible(cli, &display);
	if (r == 0)
		r = searches ? by_search(cli) : by_eye(cli, display != NULL);
	display_close(display);
	return r;
}

int run_calibration_rollback(struct cli *cli)
{
	return calibration_save(cli, json_pack("{s:o}", "revision", cli_value(cli->args[1])));
}

int run_calibration_pattern(struct cli *cli)
{
	_free_ char *image = NULL;
	size_t size = 0;
	/* Through memory, so that a refusal neither makes the file nor empties it. */
	FILE *file = open_memstream(&image, &size);
	int r = paneld_write_pattern(cli->ctx, cli->args[0], cli_option(cli, "inversion"), file);

	if (file)
		fclose(file);
	if (r < 0)
		return cli_fail(cli, r);
	file = fopen(cli->args[1], "we");
	if (file)
		fwrite(image, 1, size, file);
	if (!file || ferror(file) | fclose(file)) {
		print_error("%s: %m", cli->args[1]);
		return EXIT_FAILURE;
	}
	if (cli->json)
		puts("{}");
	return 0;
}
