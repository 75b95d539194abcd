unit_tests = \
	tests/unit/test-a030dw01 \
	tests/unit/test-acx567akm \
	tests/unit/test-calibration \
	tests/unit/test-drm \
	tests/unit/test-faults \
	tests/unit/test-fields \
	tests/unit/test-handover \
	tests/unit/test-library \
	tests/unit/test-library-bytes \
	tests/unit/test-library-outcomes \
	tests/unit/test-library-policy \
	tests/unit/test-library-transport \
	tests/unit/test-openapi \
	tests/unit/test-opening \
	tests/unit/test-pd035qx2 \
	tests/unit/test-pd050qx1 \
	tests/unit/test-picture \
	tests/unit/test-policy \
	tests/unit/test-power \
	tests/unit/test-random \
	tests/unit/test-record \
	tests/unit/test-search \
	tests/unit/test-server \
	tests/unit/test-sim-a030dw01 \
	tests/unit/test-sim-acx567akm \
	tests/unit/test-sim-mipi \
	tests/unit/test-sim-pd035qx2 \
	tests/unit/test-sim-pd050qx1 \
	tests/unit/test-sim-tx09d200vm0bpa \
	tests/unit/test-spi \
	tests/unit/test-sysfs \
	tests/unit/test-tx09d200vm0bpa \
	tests/unit/test-wall \
	tests/unit/test-year

if HAVE_CHECK
check_LTLIBRARIES = libsupport.la
check_PROGRAMS += $(unit_tests) tests/bench/search tests/console/opening-probe
TESTS = $(unit_tests)
else
check-local:
	@echo "make check needs the Check library; install it and run configure again" >&2; false
endif

AM_CFLAGS += $(CHECK_CFLAGS)
LDADD = libsupport.la

libsupport_la_SOURCES = \
	tests/unit/live.c \
	tests/unit/live.h \
	tests/unit/rig.c \
	tests/unit/rig.h \
	tests/unit/sim-driver.c \
	tests/unit/sim-driver.h \
	tests/unit/support.c \
	tests/unit/support.h \
	tests/unit/tally.c \
	tests/unit/tally.h \
	tests/unit/virtual-clock.c \
	tests/unit/virtual-clock.h
libsupport_la_LIBADD = libdaemon.la libpaneld.la $(CHECK_LIBS)

tests_unit_test_picture_SOURCES = client/panelctl/picture.c tests/unit/test-picture.c
tests_unit_test_picture_LDADD = $(LDADD) -lm

tests_unit_test_random_SOURCES = \
	tests/unit/random/actions.c \
	tests/unit/random/expected.c \
	tests/unit/random/local.c \
	tests/unit/random/local.h \
	tests/unit/random/records.c \
	tests/unit/random/rest.c \
	tests/unit/random/run.c \
	tests/unit/random/run.h \
	tests/unit/random/search.c \
	tests/unit/test-random.c

kiosk_sources = \
	tests/unit/random/local.c \
	tests/unit/random/local.h \
	tests/unit/year/kiosk.c \
	tests/unit/year/kiosk.h

tests_unit_test_policy_SOURCES = \
	$(kiosk_sources) \
	tests/unit/test-policy.c \
	tests/unit/year/scene.c \
	tests/unit/year/scene.h

tests_unit_test_year_SOURCES = \
	$(kiosk_sources) \
	tests/unit/test-year.c \
	tests/unit/year/arbiter.c \
	tests/unit/year/arbiter.h \
	tests/unit/year/judge.c \
	tests/unit/year/week.c \
	tests/unit/year/week.h \
	tests/unit/year/year.h

EXTRA_DIST += \
	eslint.config.js package.json package-lock.json pytest.ini tsconfig.json \
	$(srcdir)/tests/*/*.py \
	$(srcdir)/tests/fixtures/0.1.0/* \
	$(srcdir)/tests/kernel/guest/* \
	$(srcdir)/tests/package/* \
	tests/console/opening-compare.js \
	tests/kernel/board.dts \
	tests/kernel/kernel.config \
	tests/kernel/pytest.ini \
	tests/mqtt/resolver.c \
	tests/system/real-timerfd.c

# The system tests drive the binaries of this build.
check-system: all
	cd $(srcdir) && PANELD_BUILD=$(abs_builddir) PYTHONDONTWRITEBYTECODE=1 \
		$(PYTEST) tests/system $(PYTEST_FLAGS)

check-console: all
	cd $(srcdir) && PANELD_BUILD=$(abs_builddir) PYTHONDONTWRITEBYTECODE=1 \
		$(PYTEST) tests/console -n 2 $(PYTEST_FLAGS)

check-mqtt: all
	cd $(srcdir) && PANELD_BUILD=$(abs_builddir) PYTHONDONTWRITEBYTECODE=1 \
		$(PYTEST) tests/mqtt $(PYTEST_FLAGS)

check-opening: tests/console/opening-probe$(EXEEXT)
	node $(srcdir)/tests/console/opening-compare.js tests/console/opening-probe $(OPENING_FLAGS)

.PHONY: check-console check-mqtt check-opening check-system
