bin_PROGRAMS += paneld-model
paneld_model_LDADD = libtools.la libdaemon.la
paneld_model_SOURCES = \
	tools/check.c \
	tools/commands.h \
	tools/diff.c \
	tools/identify.c \
	tools/identify.h \
	tools/import.c \
	tools/main.c \
	tools/module.c \
	tools/module.h \
	tools/say.c \
	tools/say.h \
	tools/show.c \
	tools/summary.c

dist_bashcompletion_DATA += tools/completion/paneld-model

# All but the command line, so that the tests can link it too.
noinst_LTLIBRARIES += libtools.la
libtools_la_SOURCES = \
	tools/calls-arguments.c \
	tools/calls-functions.c \
	tools/calls-names.c \
	tools/calls-statements.c \
	tools/calls.h \
	tools/constant.c \
	tools/export.c \
	tools/export.h \
	tools/form-bytes.c \
	tools/form-calls.c \
	tools/form-esphome.c \
	tools/form-gfx.c \
	tools/form-lines.c \
	tools/form-mipi-dbi.c \
	tools/form-rows.c \
	tools/form-tree.c \
	tools/form-words.c \
	tools/forms.c \
	tools/forms.h \
	tools/host-timing-convert.c \
	tools/host-timing-keys.c \
	tools/host-timing-lines.c \
	tools/host-timing-private.h \
	tools/host-timing-scan.c \
	tools/host-timing.c \
	tools/host-timing.h \
	tools/input.c \
	tools/input.h \
	tools/list.c \
	tools/list.h \
	tools/table.c \
	tools/table.h \
	tools/token.c
libtools_la_LIBADD = $(YAML_LIBS)
