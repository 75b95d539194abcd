#include "base/volatile.h"

#include "base/text.h"

#include <libgen.h>
#include <linux/magic.h>
#include <sys/vfs.h>

static const char *describe(const char *directory)
{
	_free_ char *copy = xstrdup(directory);
	struct statfs status;

	/* One that is missing is made in its parent. */
	if (statfs(directory, &status) < 0 &&
	    (errno != ENOENT || statfs(dirname(copy), &status) < 0))
		return NULL;
	switch ((uint32_t)status.f_type) {
	case TMPFS_MAGIC:
		return "tmpfs, so a reboot loses";
	case RAMFS_MAGIC:
		return "ramfs, so a reboot loses";
	case OVERLAYFS_SUPER_MAGIC:
		return "an overlay, so unless its upper layer is on a disk, a reboot loses";
	default:
		return NULL;
	}
}

static bool is_temporary(const char *directory)
{
	const char *root = getenv("TMPDIR");
	const char *rest = text_after(directory, root && *root ? root : "/tmp");

	return rest && (*rest == '/' || rest[-1] == '/');
}

char *volatile_state_warning(const char *directory, bool simulated)
{
	const char *kind = directory ? describe(directory) : NULL;
	char *text;

	if (!kind || (simulated && is_temporary(directory)))
		return NULL;
	text = xasprintf(
		"the state directory %s is on %s every calibration, setting and token; mount a writable partition there",
		directory, kind);
	text_sanitize(text);
	return text;
}
