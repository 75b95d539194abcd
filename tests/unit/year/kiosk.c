#include "kiosk.h"

#include <fcntl.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <time.h>

void kiosk_init(struct kiosk *kiosk, const char *title)
{
	/* In memory where that can be had, since the database syncs each change. */
	*kiosk = (struct kiosk){ .directory = xasprintf("%s/paneld-kiosk-XXXXXX",
							access("/dev/shm", W_OK) == 0 ? "/dev/shm"
										      : "/tmp") };
	ck_assert_ptr_nonnull(mkdtemp(kiosk->directory));
	kiosk->state_dir = xasprintf("%s/state", kiosk->directory);
	snprintf(kiosk->title, sizeof(kiosk->title), "%s", title);
	virtual_clock_init(&kiosk->stopped_clock);
	kiosk_set_zone(kiosk, BERLIN);
}

void kiosk_finish(struct kiosk *kiosk)
{
	if (kiosk->local)
		kiosk_stop(kiosk);
	remove_tree(kiosk->directory);
	free(kiosk->directory);
	free(kiosk->state_dir);
}

void kiosk_fail(struct kiosk *kiosk, const char *format, ...)
{
	size_t size = ARRAY_SIZE(kiosk->history);
	char text[1024];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	kiosk_log(kiosk, "%s", text);
	fprintf(stderr, "The last events of %s:\n", kiosk->title);
	for (size_t i = kiosk->history_count - MIN(kiosk->history_count, size);
	     i < kiosk->history_count; i++)
		fprintf(stderr, "%s\n", kiosk->history[i % size]);
	remove_tree(kiosk->directory);
	ck_abort_msg("%s: %s", kiosk->title, text);
	abort();
}

static int64_t wall_us(struct kiosk *kiosk)
{
	struct clock *clock = &kiosk_clock(kiosk)->clock;

	return clock->wall_us(clock);
}

void kiosk_log(struct kiosk *kiosk, const char *format, ...)
{
	char *line = kiosk->history[kiosk->history_count++ % ARRAY_SIZE(kiosk->history)];
	size_t size = sizeof(kiosk->history[0]), length;
	time_t now = (time_t)(wall_us(kiosk) / 1000000);
	struct tm local;
	va_list args;

	length = (size_t)snprintf(line, size, "%15.6f ", (double)kiosk_clock(kiosk)->now_us / 1e6);
	length += strftime(line + length, size - length, "%a %F %T %z ", localtime_r(&now, &local));
	va_start(args, format);
	vsnprintf(line + length, size - length, format, args);
	va_end(args);
	if (getenv("PANELD_TEST_VERBOSE"))
		fprintf(stderr, "%s\n", line);
}

void kiosk_start(struct kiosk *kiosk, const char *model, const char *keys)
{
	_free_ char *text = xasprintf("[panel p]\nmodel = %s\nspi = simulated\nserial = A1\n"
				      "refresh_interval_s = 0\n%s\n",
				      model, keys);
	struct error error;

	kiosk_log(kiosk, "start%s", kiosk->stopped_clock.synchronized ? "" : ", not synchronised");
	kiosk->local = local_start_at(&kiosk->stopped_clock, text, kiosk->state_dir, &error);
	expect(kiosk, kiosk->local, "%s", error.text);
	kiosk_pass(kiosk, 0);
}

void kiosk_stop(struct kiosk *kiosk)
{
	kiosk_log(kiosk, "stop");
	kiosk->is_stopping = true;
	expect(kiosk, local_stop(kiosk->local), "the daemon does not stop");
	kiosk_pass(kiosk, 0);
	expect(kiosk, !kiosk->call_count, "a request has got no reply");
	virtual_clock_init_from(&kiosk->stopped_clock, local_clock(kiosk->local));
	local_free(kiosk->local);
	kiosk->local = NULL;
	kiosk->is_stopping = false;
}

void kiosk_cut_power(struct kiosk *kiosk)
{
	static const char *const names[] = { "paneld.db", "paneld.db-wal" };
	_free_ char *copy_dir = xasprintf("%s/copy", kiosk->directory);

	kiosk_log(kiosk, "power cut");
	expect(kiosk, mkdir(copy_dir, 0700) == 0, "cannot make %s: %m", copy_dir);
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		_free_ char *from = xasprintf("%s/%s", kiosk->state_dir, names[i]);
		_free_ char *to = xasprintf("%s/%s", copy_dir, names[i]);
		_close_ int in = open(from, O_RDONLY);
		_close_ int out = open(to, O_WRONLY | O_CREAT, 0600);

		expect(kiosk, sendfile(out, in, NULL, 64 * MIB) >= 0, "cannot copy %s: %m", from);
	}
	kiosk_stop(kiosk);
	remove_tree(kiosk->state_dir);
	expect(kiosk, rename(copy_dir, kiosk->state_dir) == 0, "cannot rename %s: %m", copy_dir);
}

struct virtual_clock *kiosk_clock(struct kiosk *kiosk)
{
	return kiosk->local ? local_clock(kiosk->local) : &kiosk->stopped_clock;
}

static void take_replies(struct kiosk *kiosk)
{
	for (size_t i = kiosk->call_count; i--;) {
		struct http_request *request = kiosk->calls[i].request;
		unsigned int status = reply_status(request);

		if (!status)
			continue;
		if (status != kiosk->calls[i].status && !(status == 503 && kiosk->is_stopping)) {
			const char *detail = json_text(reply_json(request), "detail");

			kiosk_fail(kiosk, "a request got %u, and not %u: %s", status,
				   kiosk->calls[i].status, detail ? detail : "");
		}
		reply_free(request);
		kiosk->calls[i] = kiosk->calls[--kiosk->call_count];
	}
}

void kiosk_pass(struct kiosk *kiosk, uint64_t delay_us)
{
	if (!kiosk->local) {
		virtual_clock_advance(&kiosk->stopped_clock, delay_us);
		return;
	}
	local_advance(kiosk->local, delay_us);
	take_replies(kiosk);
	expect(kiosk, !local_violation(kiosk->local), "violation: %s",
	       local_violation(kiosk->local));
}

void kiosk_step_clock(struct kiosk *kiosk, int64_t delta_us)
{
	virtual_clock_step(kiosk_clock(kiosk), delta_us);
	kiosk_log(kiosk, "the clock has been stepped by %.6f s%s", (double)delta_us / 1e6,
		  kiosk_clock(kiosk)->synchronized ? "" : ", and is not synchronised");
	kiosk_pass(kiosk, 0);
}

void kiosk_set_clock(struct kiosk *kiosk, const char *time)
{
	struct tm utc = { 0 };

	ck_assert_ptr_nonnull(strptime(time, "%Y-%m-%dT%TZ", &utc));
	kiosk_step_clock(kiosk, (int64_t)timegm(&utc) * 1000000 - wall_us(kiosk));
}

void kiosk_lose_time(struct kiosk *kiosk, uint64_t lost_us)
{
	/* The daemon's note is good for one boot, and this process cannot have a second. */
	_free_ char *note = xasprintf("%s/clock-was-set", kiosk->state_dir);

	unlink(note);
	kiosk->stopped_clock.synchronized = false;
	kiosk_step_clock(kiosk, -(int64_t)lost_us);
}

void kiosk_set_zone(struct kiosk *kiosk, const char *zone)
{
	setenv("TZ", zone, 1);
	virtual_clock_step(kiosk_clock(kiosk), 0);
	kiosk_log(kiosk, "the zone is %s", zone);
	kiosk_pass(kiosk, 0);
}

void kiosk_send(struct kiosk *kiosk, unsigned int status, const char *route, const char *body, ...)
{
	_free_ char *method = xstrdup(route);
	char *target = strchr(method, ' '), text[1024];
	va_list args;

	*target++ = '\0';
	va_start(args, body);
	vsnprintf(text, sizeof(text), body, args);
	va_end(args);
	/* Bodies are written with apostrophes, to spare the backslashes. */
	for (char *quote = text; (quote = strchr(quote, '\''));)
		*quote = '"';
	kiosk_log(kiosk, "%s %s", route, text);
	expect(kiosk, kiosk->call_count < ARRAY_SIZE(kiosk->calls), "requests get no reply");
	kiosk->calls[kiosk->call_count].status = status;
	kiosk->calls[kiosk->call_count++].request = local_send(
		kiosk->local, TECHNICIAN, method, target, strcmp(text, "{}") == 0 ? NULL : text);
	kiosk_pass(kiosk, 0);
}

json_t *kiosk_get(struct kiosk *kiosk, const char *target)
{
	struct http_request *request = local_send(kiosk->local, TECHNICIAN, "GET", target, NULL);
	json_t *reply = reply_json(request);

	expect(kiosk, reply_status(request) == 200, "GET %s got %u", target, reply_status(request));
	reply_free(request);
	return reply;
}

json_t *member(const json_t *json, const char *object, const char *key)
{
	return json_object_get(json_object_get(json, object), key);
}

const char *member_text(const json_t *json, const char *object, const char *key)
{
	const char *text = json_string_value(member(json, object, key));

	return text ? text : "null";
}

void kiosk_write_sensor(struct kiosk *kiosk, const char *name, double value)
{
	_free_ char *path = xasprintf("%s/%s", kiosk->directory, name);
	FILE *file = fopen(path, "w");

	kiosk_log(kiosk, "the file %s has %g", name, value);
	expect(kiosk, file, "cannot write %s: %m", path);
	if (!isnan(value))
		fprintf(file, "%.10g\n", value);
	fclose(file);
}
