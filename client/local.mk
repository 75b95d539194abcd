# current:revision:age, by libtool's rules, once for each release. A new function goes into that
# release's node of libpaneld.sym, and into the Debian symbols file.
LIBPANELD_VERSION = 1:0:1

lib_LTLIBRARIES = libpaneld.la
include_HEADERS = client/lib/paneld.h
libpaneld_la_CFLAGS = $(AM_CFLAGS) $(CLIENT_CFLAGS) -fvisibility=hidden
libpaneld_la_LDFLAGS = \
	-version-info $(LIBPANELD_VERSION) -no-undefined \
	-Wl,--version-script=$(srcdir)/client/lib/libpaneld.sym
libpaneld_la_LIBADD = $(CLIENT_LIBS)
EXTRA_libpaneld_la_DEPENDENCIES = client/lib/libpaneld.sym
libpaneld_la_SOURCES = \
	client/lib/calibration.c \
	client/lib/call.c \
	client/lib/certificate.c \
	client/lib/context.c \
	client/lib/daemon.c \
	client/lib/files.c \
	client/lib/http.c \
	client/lib/object.c \
	client/lib/panels.c \
	client/lib/policy.c \
	client/lib/presets.c \
	client/lib/private.h \
	client/lib/registers.c \
	client/lib/search.c \
	client/lib/settings.c \
	client/lib/tokens.c \
	client/lib/watch.c

pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = libpaneld.pc

bin_PROGRAMS += panelctl
# Its own flags give it its own objects of the files that it shares with the daemon.
panelctl_CPPFLAGS = $(AM_CPPFLAGS) $(DRAWING_CFLAGS)
panelctl_LDADD = libpaneld.la $(DRAWING_LIBS) $(JANSSON_LIBS) -lm
panelctl_SOURCES = \
	client/panelctl/cli.h \
	client/panelctl/cmd-backup.c \
	client/panelctl/cmd-calibrate.c \
	client/panelctl/cmd-calibration.c \
	client/panelctl/cmd-certificate.c \
	client/panelctl/cmd-files.c \
	client/panelctl/cmd-inspect.c \
	client/panelctl/cmd-models.c \
	client/panelctl/cmd-policy.c \
	client/panelctl/cmd-presets.c \
	client/panelctl/cmd-registers.c \
	client/panelctl/cmd-settings.c \
	client/panelctl/cmd-show.c \
	client/panelctl/cmd-status.c \
	client/panelctl/cmd-tokens.c \
	client/panelctl/cmd-watch.c \
	client/panelctl/commands.c \
	client/panelctl/complete.c \
	client/panelctl/display.c \
	client/panelctl/display.h \
	client/panelctl/help.c \
	client/panelctl/main.c \
	client/panelctl/options.c \
	client/panelctl/outcome.c \
	client/panelctl/output.c \
	client/panelctl/output.h \
	client/panelctl/picture.c \
	client/panelctl/picture.h \
	client/panelctl/policy-text.c \
	client/panelctl/request.c \
	client/panelctl/timing-file.c \
	client/panelctl/timing-file.h \
	daemon/base/disk.c \
	daemon/base/error.c \
	daemon/base/names.c \
	daemon/base/text.c \
	daemon/base/typed.c \
	daemon/base/util.c \
	daemon/base/visible.c \
	tools/constant.c \
	tools/host-timing-convert.c \
	tools/host-timing-keys.c \
	tools/host-timing-lines.c \
	tools/host-timing-scan.c \
	tools/host-timing.c \
	tools/input.c \
	tools/token.c

bashcompletiondir = $(datadir)/bash-completion/completions
dist_bashcompletion_DATA = client/panelctl/completion/panelctl

examplesdir = $(docdir)/examples
dist_examples_DATA = \
	client/examples/dim.c \
	client/examples/keep-awake.c \
	client/examples/save-vcom.c \
	client/examples/status.c \
	client/examples/watch.c

EXTRA_DIST += client/lib/libpaneld.sym
