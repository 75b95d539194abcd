/* Putting a picture on a panel that has no desktop. */
#include "cli.h"
#include "display.h"

#include <errno.h>
#include <math.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#define WAKE_POLL_US 100000
#define WAKE_POLLS 50

/* The connector's name and the size mean nothing on another machine, or for a simulated panel. */
static bool is_wired_here(const struct cli *cli, const json_t *status)
{
	return strncmp(paneld_get_url(cli->ctx), "unix:", 5) == 0 &&
	       !json_is_true(member(status, "simulated"));
}

static int get_status(struct cli *cli, json_t **status)
{
	return cli_call(cli, "GET", cli_path("/panels/%s", cli->args[0]), NULL, status);
}

static int draw(struct cli *cli, const char *kind, struct picture *picture, char **why)
{
	_free_ char *path = NULL, *image = NULL;
	size_t size;

	if (strcmp(kind, "flicker") != 0) {
		(strcmp(kind, "card") == 0 ? picture_draw_card : picture_draw_grey)(picture);
		return 0;
	}
	path = cli_path("/panels/%s/calibration/pattern?inversion=%s", cli->args[0],
			cli_option(cli, "inversion"));
	if (paneld_request(cli->ctx, "GET", path, NULL, 0, &image, &size) < 0)
		*why = format_text("%s", paneld_get_error(cli->ctx));
	else if (!picture_draw_png(picture, image, size))
		*why = format_text("the pattern from %s is no PNG", paneld_get_url(cli->ctx));
	return *why ? -1 : 0;
}

/*
 * Returns an exit code for what the daemon refuses. If it is the picture that cannot be shown,
 * that is 0, and *why has the reason. The caller closes *display either way.
 */
static int put_up(struct cli *cli, const json_t *status, const char *kind, struct display **display,
		  char **why)
{
	__attribute__((cleanup(picture_release))) struct picture picture = { 0 };
	const char *connector = cli_option(cli, "connector");
	json_auto_t *model = NULL;
	int width, height;
	int r = cli_call(cli, "GET", cli_path("/models/%s", member_text(status, "model")), NULL,
			 &model);

	if (r)
		return r;
	width = (int)json_integer_value(member(model, "width"));
	height = (int)json_integer_value(member(model, "height"));
	if (!connector)
		connector = json_string_value(member(status, "connector"));
	if (display_open(display, connector, width, height, why) < 0)
		return 0;
	picture = display_new_picture(*display);
	if (draw(cli, kind, &picture, why) < 0 || display_show(*display, &picture, why) < 0)
		return 0;
	if (picture.width != width || picture.height != height)
		fprintf(stderr,
			"%s has no mode of the panel's %dx%d, so the picture is %dx%d and may not meet its dots.\n",
			display_name(*display), width, height, picture.width, picture.height);
	return 0;
}

/* A panel that watches its video has been waiting for this picture. */
static int await_wake(struct cli *cli)
{
	for (int i = 0; i < WAKE_POLLS; i++) {
		json_auto_t *status = NULL;
		int r = get_status(cli, &status);

		if (r || !strcmp(member_text(status, "power.state"),
				 member_text(status, "power.target")))
			return r;
		usleep(WAKE_POLL_US);
	}
	return 0;
}

int show_pattern_if_possible(struct cli *cli, struct display **display)
{
	bool required = cli_option(cli, "connector") != NULL;
	json_auto_t *status = NULL;
	_free_ char *why = NULL;
	int r = get_status(cli, &status);

	if (r || (!required && !is_wired_here(cli, status)))
		return r;
	r = put_up(cli, status, "flicker", display, &why);
	if (r == 0 && !why) {
		fprintf(stderr, "The flicker pattern is on %s.\n", display_name(*display));
		return await_wake(cli);
	}
	display_close(*display);
	*display = NULL;
	if (r)
		return r;
	print_error("%s%s", required ? "" : "going on without drawing the pattern: ", why);
	return required ? EXIT_REFUSED : 0;
}

static void announce(const struct cli *cli, const json_t *status, const struct display *display)
{
	const char *target = member_text(status, "power.target");
	json_auto_t *reply = json_pack("{s:s, s:s}", "picture", cli->args[1], "connector",
				       display_name(display));

	if (cli->json)
		print_json(reply);
	else
		printf("Showing %s on %s. Ctrl-C ends it.\n", cli->args[1], display_name(display));
	fflush(stdout);
	if (strcmp(target, "on") != 0)
		print_error("the panel is not on; to see the picture: panelctl power %s on",
			    cli->args[0]);
}

/* For ever with 0 seconds. */
static void hold(const sigset_t *signals, double seconds)
{
	struct timespec span = { (time_t)seconds, (long)(fmod(seconds, 1) * 1e9) };

	while (sigtimedwait(signals, NULL, seconds > 0 ? &span : NULL) < 0 && errno == EINTR)
		continue;
}

int run_show(struct cli *cli)
{
	const char *kind = cli->args[1], *duration = cli_option(cli, "for");
	struct display *display = NULL;
	json_auto_t *status = NULL;
	_free_ char *why = NULL;
	double seconds = 0;
	sigset_t signals;
	int r;

	if (strcmp(kind, "card") != 0 && strcmp(kind, "flicker") != 0 && strcmp(kind, "grey") != 0)
		return cli_usage(cli, "\"%s\" is no picture; allowed: card, flicker, grey", kind);
	if (cli_option(cli, "inversion") && strcmp(kind, "flicker") != 0)
		return cli_usage(cli, "--inversion is for flicker");
	if (duration && (!seconds_from_text(duration, &seconds) || !(seconds > 0 && seconds < 1e9)))
		return cli_usage(cli,
				 "--for takes a number of seconds above 0, or a time such as 5m");
	r = get_status(cli, &status);
	if (r)
		return r;
	if (!cli_option(cli, "connector") && !is_wired_here(cli, status)) {
		print_error(
			"%s is %s; to draw on an output of this machine, name it with --connector",
			cli->args[0],
			json_is_true(member(status, "simulated")) ? "simulated"
								  : "reached over the network");
		return EXIT_REFUSED;
	}

	/* From here on these wait for hold(), so that the display is always put back. */
	sigemptyset(&signals);
	sigaddset(&signals, SIGINT);
	sigaddset(&signals, SIGTERM);
	sigaddset(&signals, SIGHUP);
	sigaddset(&signals, SIGQUIT);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	r = put_up(cli, status, kind, &display, &why);
	if (why) {
		print_error("%s", why);
		r = EXIT_REFUSED;
	} else if (r == 0) {
		announce(cli, status, display);
		hold(&signals, seconds);
	}
	display_close(display);
	return r;
}
