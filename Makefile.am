ACLOCAL_AMFLAGS = -I autotools/m4

AM_CPPFLAGS = \
	-include build-config.h \
	-DSYSCONFDIR=\"$(sysconfdir)\" \
	-DLOCALSTATEDIR=\"$(localstatedir)\" \
	-I$(srcdir)/daemon \
	-I$(srcdir)/client/lib \
	-I$(srcdir)/tools

# libtool compiles everything as PIC, under which a file's own functions are otherwise not inlined.
AM_CFLAGS = \
	-fno-semantic-interposition \
	-std=c11 -Wall -Wextra -Wshadow -Wformat=2 -Wmissing-prototypes -Wstrict-prototypes -Wvla \
	-Wno-unused-parameter -Wno-missing-field-initializers \
	$(DAEMON_CFLAGS) $(YAML_CFLAGS)

bin_PROGRAMS =
noinst_LTLIBRARIES =
check_PROGRAMS =
CLEANFILES =

# Name files or patterns, never a directory: automake packs all that it finds in one, in the build
# tree too, and make would then take a packed object file for its own.
EXTRA_DIST = .clang-format .clang-tidy .flake8 LICENSE autogen.sh $(srcdir)/scripts/*

dist_doc_DATA = CHANGELOG.md README.md

include daemon/local.mk
include models/local.mk
include client/local.mk
include tools/local.mk
include docs/local.mk
include systemd/local.mk
include client/fleet/local.mk
include client/mqtt/local.mk
include tests/local.mk
include tests/fuzz/local.mk

# For clang-tidy, which runs in the source tree.
print-cflags:
	@echo -I$(abs_builddir) -I$(abs_srcdir)/daemon -I$(abs_srcdir)/client/lib \
		-I$(abs_srcdir)/tools \
		-include build-config.h \
		-DSYSCONFDIR=__FILE__ -DLOCALSTATEDIR=__FILE__ $(AM_CFLAGS) $(FLEET_CFLAGS) $(MQTT_CFLAGS)

.PHONY: print-cflags
