/* One request and its answer, and when it may be tried again. */
#include "private.h"

#include <fnmatch.h>
#include <stdint.h>
#include <string.h>
#include <time.h>

#define REPLY_SIZE_MAX ((size_t)1 << 30)
/* How long a daemon that has answered before may take over a restart. */
#define RESTART_PATIENCE_MS 5000
#define RETRY_PAUSE_MS 50

struct buffer {
	char *data;
	size_t size, capacity;
	/* If set, a successful answer goes there instead. */
	FILE *file;
	CURL *curl;
	int write_errno;
};

static size_t collect(char *data, size_t one, size_t size, void *target)
{
	struct buffer *buffer = target;
	long status = 0;

	if (buffer->file)
		curl_easy_getinfo(buffer->curl, CURLINFO_RESPONSE_CODE, &status);
	if (status / 100 == 2) {
		if (fwrite(data, 1, size, buffer->file) == size)
			return size;
		buffer->write_errno = errno;
		return 0;
	}
	if (size >= REPLY_SIZE_MAX - buffer->size)
		return 0;
	if (buffer->size + size >= buffer->capacity) {
		size_t capacity = (buffer->size + size) * 3 / 2 + 1;
		char *grown = realloc(buffer->data, capacity);

		if (!grown)
			return 0;
		buffer->data = grown;
		buffer->capacity = capacity;
	}
	memcpy(buffer->data + buffer->size, data, size);
	buffer->size += size;
	buffer->data[buffer->size] = '\0';
	return size;
}

CURL *http_new_handle(const struct paneld *ctx)
{
	CURL *curl = curl_easy_init();

	if (!curl)
		return NULL;
	if (strncmp(ctx->url, "unix:", 5) == 0)
		curl_easy_setopt(curl, CURLOPT_UNIX_SOCKET_PATH, ctx->url + 5);
	/* A proxy from the environment has no business with a panel's token. */
	curl_easy_setopt(curl, CURLOPT_PROXY, "");
	curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
	curl_easy_setopt(curl, CURLOPT_PATH_AS_IS, 1L);
	curl_easy_setopt(curl, CURLOPT_MAXCONNECTS, 1L);
	curl_easy_setopt(curl, CURLOPT_HTTP_VERSION, (long)CURL_HTTP_VERSION_1_1);
	curl_easy_setopt(curl, CURLOPT_SSLVERSION, (long)CURL_SSLVERSION_TLSv1_2);
	if (ctx->token) {
		curl_easy_setopt(curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
		curl_easy_setopt(curl, CURLOPT_XOAUTH2_BEARER, ctx->token);
	}
	if (ctx->ca_file) {
		curl_easy_setopt(curl, CURLOPT_CAINFO, ctx->ca_file);
		curl_easy_setopt(curl, CURLOPT_CAPATH, NULL);
	}
	return curl;
}

int http_fail(struct paneld *ctx, CURL *curl, CURLcode code, const char *detail)
{
	long cause = 0;

	curl_easy_getinfo(curl, CURLINFO_OS_ERRNO, &cause);
	if (!*detail)
		detail = curl_easy_strerror(code);
	switch (code) {
	case CURLE_COULDNT_CONNECT:
	case CURLE_COULDNT_RESOLVE_HOST:
		if (cause == EACCES)
			return context_fail(
				ctx, EACCES,
				"cannot open %s: permission denied; join the socket's group",
				ctx->url);
		return context_fail(ctx, ECONNREFUSED, "cannot reach paneld at %s: %s", ctx->url,
				    cause ? strerror((int)cause) : detail);
	case CURLE_OPERATION_TIMEDOUT:
		return context_fail(ctx, ETIMEDOUT, "%s did not answer within %u ms", ctx->url,
				    ctx->timeout_ms);
	case CURLE_SSL_CONNECT_ERROR:
	case CURLE_PEER_FAILED_VERIFICATION:
	case CURLE_SSL_CACERT_BADFILE:
		return context_fail(ctx, EKEYREJECTED, "no TLS connection to %s: %s", ctx->url,
				    detail);
	case CURLE_GOT_NOTHING:
	case CURLE_PARTIAL_FILE:
	case CURLE_RECV_ERROR:
	case CURLE_SEND_ERROR:
		return context_fail(ctx, ECONNRESET, "the connection to %s broke: %s", ctx->url,
				    detail);
	case CURLE_URL_MALFORMAT:
		return context_fail(ctx, EINVAL, "bad URL or path: %s", detail);
	case CURLE_OUT_OF_MEMORY:
	case CURLE_WRITE_ERROR:
		return context_fail(ctx, ENOMEM, "the answer does not fit in memory");
	default:
		return context_fail(ctx, EPROTO, "%s does not answer as paneld does: %s", ctx->url,
				    detail);
	}
}

int http_refusal(struct paneld *ctx, const char *body, size_t size)
{
	static const struct {
		int status, code;
	} codes[] = {
		{ 400, EINVAL },     { 401, EACCES }, { 403, EACCES }, { 404, ENOENT },
		{ 405, EOPNOTSUPP }, { 409, EBUSY },  { 413, EFBIG },  { 422, EINVAL },
	};
	json_auto_t *problem = body ? json_loadb(body, size, 0, NULL) : NULL;
	const char *detail = json_string_value(json_object_get(problem, "detail"));
	int code = EIO;

	if (!detail)
		return context_fail(ctx, EPROTO,
				    "%s answers with status %d, and not as paneld does", ctx->url,
				    ctx->http_status);
	for (size_t i = 0; i < sizeof(codes) / sizeof(codes[0]); i++)
		if (codes[i].status == ctx->http_status)
			code = codes[i].code;
	return context_fail(ctx, code, "%s", detail);
}

static bool has_any(const char *body, size_t size, const char *const *keys)
{
	json_auto_t *json = body && *keys ? json_loadb(body, size, 0, NULL) : NULL;

	while (*keys && !json_object_get(json, *keys))
		keys++;
	return *keys != NULL;
}

/* Whether doing it twice is the same as doing it once. Saving a record is not, though a PUT. */
static bool is_repeatable(const char *method, const char *path, const char *body, size_t size)
{
	static const struct {
		const char *path;
		const char *but_with[3];
	} writes[] = {
		/* A timed hold would start again. */
		{ "/v1/panels/*/power*", { "hold_s" } },
		{ "/v1/panels/*/backlight", { "hold_s", "step" } },
		/* A wild temperature that came twice would outvote the two beside it. */
		{ "/v1/panels/*/environment", { "celsius" } },
		{ "/v1/panels/*/activity" },
		{ "/v1/panels/*/hold" },
		{ "/v1/panels/*/module" },
		{ "/v1/panels/*/policy" },
		{ "/v1/panels/*/preset*" },
		{ "/v1/panels/*/registers*" },
		{ "/v1/panels/*/registers/*" },
		{ "/v1/panels/*/settings*" },
	};

	/* Reading a chip can clear its counters. */
	if (strcmp(method, "GET") == 0)
		return !strstr(path, "/diagnostics") && !strstr(path, "from=panel");
	for (size_t i = 0; i < sizeof(writes) / sizeof(writes[0]); i++)
		if (fnmatch(writes[i].path, path, FNM_PATHNAME) == 0)
			return !has_any(body, size, writes[i].but_with);
	return false;
}

static int64_t now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static int attempt(struct paneld *ctx, struct buffer *reply, long timeout_ms)
{
	char detail[CURL_ERROR_SIZE] = "";
	long status = 0;
	CURLcode code;

	reply->size = 0;
	/* A download may take any time, as long as the daemon does not fall silent. */
	curl_easy_setopt(ctx->curl, CURLOPT_TIMEOUT_MS, reply->file ? 0 : timeout_ms);
	curl_easy_setopt(ctx->curl, CURLOPT_CONNECTTIMEOUT_MS, timeout_ms);
	curl_easy_setopt(ctx->curl, CURLOPT_LOW_SPEED_LIMIT, (long)(reply->file && timeout_ms));
	curl_easy_setopt(ctx->curl, CURLOPT_LOW_SPEED_TIME,
			 reply->file ? (timeout_ms + 999) / 1000 : 0);
	curl_easy_setopt(ctx->curl, CURLOPT_ERRORBUFFER, detail);
	code = curl_easy_perform(ctx->curl);
	curl_easy_setopt(ctx->curl, CURLOPT_ERRORBUFFER, NULL);
	if (code == CURLE_OK)
		curl_easy_getinfo(ctx->curl, CURLINFO_RESPONSE_CODE, &status);
	ctx->http_status = (int)status;
	if (code != CURLE_OK)
		return http_fail(ctx, ctx->curl, code, detail);

	ctx->has_answered = true;
	ctx->error[0] = '\0';
	return status / 100 == 2 ? (int)status : http_refusal(ctx, reply->data, reply->size);
}

/* A refused connection has carried nothing, and Retry-After says that nothing was done. */
static bool may_retry(struct paneld *ctx, int r, bool repeatable)
{
	curl_off_t retry_after = 0;

	if (ctx->http_status == 503)
		curl_easy_getinfo(ctx->curl, CURLINFO_RETRY_AFTER, &retry_after);
	return retry_after > 0 ||
	       (ctx->has_answered && (r == -ECONNREFUSED || (r == -ECONNRESET && repeatable)));
}

static int perform(struct paneld *ctx, bool repeatable, struct buffer *reply)
{
	int64_t start_ms = now_ms(), limit_ms = ctx->timeout_ms, spent_ms = 0;
	int r;

	/* libcurl repeats a request by itself if a connection that it has reused goes dead. */
	curl_easy_setopt(ctx->curl, CURLOPT_FRESH_CONNECT, (long)!repeatable);
	curl_easy_setopt(ctx->curl, CURLOPT_WRITEFUNCTION, collect);
	curl_easy_setopt(ctx->curl, CURLOPT_WRITEDATA, reply);
	for (;;) {
		r = attempt(ctx, reply, limit_ms ? (long)(limit_ms - spent_ms) : 0);
		spent_ms = now_ms() - start_ms + RETRY_PAUSE_MS;
		if (r >= 0 || !may_retry(ctx, r, repeatable) || spent_ms >= RESTART_PATIENCE_MS ||
		    (limit_ms && spent_ms >= limit_ms))
			break;
		nanosleep(&(struct timespec){ .tv_nsec = RETRY_PAUSE_MS * 1000000L }, NULL);
	}
	if ((r == -ETIMEDOUT || r == -ECONNRESET) && !repeatable && !reply->file) {
		size_t length = strlen(ctx->error);

		snprintf(ctx->error + length, sizeof(ctx->error) - length,
			 "; the request may have been carried out");
	}
	/* A daemon that has stayed away gets no patience on the next call. */
	if (r == -ECONNREFUSED)
		ctx->has_answered = false;
	return r;
}

static int prepare(struct paneld *ctx, const char *method, const char *path, const void *body,
		   size_t body_size)
{
	char *url;

	if (!method || !*method || method[strspn(method, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")] || !path ||
	    *path != '/')
		return context_fail(ctx, EINVAL,
				    "a request needs a method such as GET, and a path from /");
	if (!ctx->curl)
		ctx->curl = http_new_handle(ctx);
	if (!ctx->curl || asprintf(&url, "%s%s", ctx->base, path) < 0)
		return context_fail(ctx, ENOMEM, "out of memory");
	curl_easy_setopt(ctx->curl, CURLOPT_URL, url);
	free(url);

	curl_easy_setopt(ctx->curl, CURLOPT_HTTPGET, 1L);
	if (strcmp(method, "HEAD") == 0)
		curl_easy_setopt(ctx->curl, CURLOPT_NOBODY, 1L);
	if (body) {
		curl_easy_setopt(ctx->curl, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)body_size);
		curl_easy_setopt(ctx->curl, CURLOPT_POSTFIELDS, body);
	}
	curl_easy_setopt(ctx->curl, CURLOPT_CUSTOMREQUEST, method);
	return 0;
}

int http_download(struct paneld *ctx, const char *path, FILE *file)
{
	struct buffer buffer = { .file = file };
	int r;

	if (!ctx)
		return -EINVAL;
	ctx->http_status = 0;
	if (!file)
		return context_fail(ctx, EINVAL, "the file is missing");
	r = prepare(ctx, "GET", path, NULL, 0);
	buffer.curl = ctx->curl;
	/* What has been written cannot be taken back, so it is not repeated. */
	if (r == 0)
		r = perform(ctx, false, &buffer);
	free(buffer.data);
	if (r >= 0 && fflush(file) != 0)
		buffer.write_errno = errno;
	if (buffer.write_errno)
		return context_fail(ctx, EIO, "cannot write the file: %s",
				    strerror(buffer.write_errno));
	return r < 0 ? r : 0;
}

PANELD_EXPORT int paneld_request(struct paneld *ctx, const char *method, const char *path,
				 const void *body, size_t body_size, char **reply,
				 size_t *reply_size)
{
	struct buffer buffer = { 0 };
	int r = -EINVAL;

	if (ctx) {
		ctx->http_status = 0;
		r = prepare(ctx, method, path, body, body_size);
	}
	if (r == 0)
		r = perform(ctx, is_repeatable(method, path, body, body_size), &buffer);
	if (!reply || !buffer.size || !ctx->http_status) {
		free(buffer.data);
		buffer = (struct buffer){ 0 };
	}
	if (reply)
		*reply = buffer.data;
	if (reply_size)
		*reply_size = buffer.size;
	return r;
}
