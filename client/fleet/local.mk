bin_PROGRAMS += paneld-fleet
paneld_fleet_CPPFLAGS = $(AM_CPPFLAGS) $(FLEET_CFLAGS) -DPROGRAM_NAME=\"paneld-fleet\"
paneld_fleet_LDADD = libpaneld.la $(FLEET_LIBS)
paneld_fleet_SOURCES = \
	client/fleet/credentials.c \
	client/fleet/credentials.h \
	client/fleet/database.c \
	client/fleet/database.h \
	client/fleet/fleet.h \
	client/fleet/init.c \
	client/fleet/kiosk.c \
	client/fleet/kiosk.h \
	client/fleet/main.c \
	client/fleet/report.c \
	client/fleet/sheet.c \
	client/fleet/sheet.h \
	client/fleet/sync.c \
	client/panelctl/output.c \
	client/panelctl/output.h \
	daemon/base/visible.c
nodist_paneld_fleet_SOURCES = postgresql-migrations.c

# In order. One that has been released is never edited.
postgresql_migrations = \
	schema/postgresql/001-tables.sql \
	schema/postgresql/002-sync.sql \
	schema/postgresql/003-reports.sql \
	schema/postgresql/004-measured-under.sql \
	schema/postgresql/005-vcom-in-codes.sql

postgresql-migrations.c: $(postgresql_migrations) scripts/embed
	$(AM_V_GEN)$(srcdir)/scripts/embed postgresql_migrations $(filter %.sql,$^) >$@.tmp && mv $@.tmp $@

nodist_systemdsystemunit_DATA += systemd/paneld-fleet.service
dist_systemdsystemunit_DATA += systemd/paneld-fleet.timer

systemd/paneld-fleet.service: systemd/paneld-fleet.service.in Makefile
	$(AM_V_GEN)$(MKDIR_P) systemd && \
		sed -e 's|@bindir[@]|$(bindir)|g' -e 's|@sysconfdir[@]|$(sysconfdir)|g' $< >$@.tmp && mv $@.tmp $@

EXTRA_DIST += $(postgresql_migrations) systemd/paneld-fleet.service.in
CLEANFILES += postgresql-migrations.c systemd/paneld-fleet.service

# Apart from check-system, since these need a PostgreSQL server's programs.
check-fleet: all
	cd $(srcdir) && PANELD_BUILD=$(abs_builddir) PYTHONDONTWRITEBYTECODE=1 \
		$(PYTEST) tests/fleet $(PYTEST_FLAGS)

.PHONY: check-fleet
