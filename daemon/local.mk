sbin_PROGRAMS = paneld
paneld_SOURCES = daemon/main.c daemon/daemon.c daemon/daemon.h
paneld_LDADD = libdaemon.la

# All but the start-up, so that the tests can link it too.
noinst_LTLIBRARIES += libdaemon.la
libdaemon_la_LIBADD = $(DAEMON_LIBS) -lm -lpthread
libdaemon_la_SOURCES = \
	daemon/api/api.c \
	daemon/api/api.h \
	daemon/api/audit.c \
	daemon/api/audit.h \
	daemon/api/backup.c \
	daemon/api/calibration.c \
	daemon/api/certificate.c \
	daemon/api/console.c \
	daemon/api/control.c \
	daemon/api/diagnostics.c \
	daemon/api/events.c \
	daemon/api/events.h \
	daemon/api/export.c \
	daemon/api/gamma.c \
	daemon/api/handlers.h \
	daemon/api/health.c \
	daemon/api/import.c \
	daemon/api/metrics.c \
	daemon/api/models.c \
	daemon/api/openapi.c \
	daemon/api/panels.c \
	daemon/api/policy.c \
	daemon/api/presets.c \
	daemon/api/records.c \
	daemon/api/registers.c \
	daemon/api/request.c \
	daemon/api/request.h \
	daemon/api/routes.c \
	daemon/api/routes.h \
	daemon/api/search.c \
	daemon/api/settings.c \
	daemon/api/sim.c \
	daemon/api/suspend.c \
	daemon/api/table.c \
	daemon/api/timing.c \
	daemon/api/tokens.c \
	daemon/api/trace.c \
	daemon/base/address.c \
	daemon/base/address.h \
	daemon/base/arena.c \
	daemon/base/arena.h \
	daemon/base/blank.c \
	daemon/base/blank.h \
	daemon/base/clock.c \
	daemon/base/clock.h \
	daemon/base/embedded.h \
	daemon/base/error.c \
	daemon/base/error.h \
	daemon/base/frame.h \
	daemon/base/json.c \
	daemon/base/json.h \
	daemon/base/lock.c \
	daemon/base/lock.h \
	daemon/base/log.c \
	daemon/base/log.h \
	daemon/base/loop.c \
	daemon/base/loop.h \
	daemon/base/names.c \
	daemon/base/names.h \
	daemon/base/sections.c \
	daemon/base/sections.h \
	daemon/base/serial.c \
	daemon/base/serial.h \
	daemon/base/text.c \
	daemon/base/text.h \
	daemon/base/thread.c \
	daemon/base/thread.h \
	daemon/base/typed.c \
	daemon/base/typed.h \
	daemon/base/util.c \
	daemon/base/util.h \
	daemon/base/visible.c \
	daemon/base/visible.h \
	daemon/base/volatile.c \
	daemon/base/volatile.h \
	daemon/base/wall.c \
	daemon/base/wall.h \
	daemon/base/worker.h \
	daemon/calib/calibration.c \
	daemon/calib/calibration.h \
	daemon/calib/flicker.c \
	daemon/calib/flicker.h \
	daemon/calib/pattern.c \
	daemon/calib/pattern.h \
	daemon/calib/record.c \
	daemon/calib/record.h \
	daemon/calib/search.c \
	daemon/calib/search.h \
	daemon/calib/valley.c \
	daemon/calib/valley.h \
	daemon/config/config.c \
	daemon/config/config.h \
	daemon/config/layer.c \
	daemon/config/models.c \
	daemon/config/panel.c \
	daemon/config/policy.c \
	daemon/config/wiring.c \
	daemon/http/access.c \
	daemon/http/access.h \
	daemon/http/audit-log.c \
	daemon/http/audit-log.h \
	daemon/http/certificate.c \
	daemon/http/certificate.h \
	daemon/http/connection.h \
	daemon/http/exchange.c \
	daemon/http/feed.c \
	daemon/http/feed.h \
	daemon/http/form.c \
	daemon/http/form.h \
	daemon/http/handshake.c \
	daemon/http/listeners.c \
	daemon/http/listeners.h \
	daemon/http/request.c \
	daemon/http/request.h \
	daemon/http/router.c \
	daemon/http/router.h \
	daemon/http/self-signed.c \
	daemon/http/self-signed.h \
	daemon/http/server.c \
	daemon/http/server.h \
	daemon/http/service.h \
	daemon/http/tls.c \
	daemon/http/tls.h \
	daemon/hw/backlight-class.c \
	daemon/hw/backlight-pwm.c \
	daemon/hw/backlight-switch.c \
	daemon/hw/backlight.h \
	daemon/hw/bitbang.c \
	daemon/hw/burst.c \
	daemon/hw/burst.h \
	daemon/hw/device.c \
	daemon/hw/device.h \
	daemon/hw/gauge.c \
	daemon/hw/gauge.h \
	daemon/hw/gpio-library.h \
	daemon/hw/gpio.c \
	daemon/hw/gpio.h \
	daemon/hw/iio-dac.c \
	daemon/hw/iio-sensor.c \
	daemon/hw/iio.h \
	daemon/hw/ports.h \
	daemon/hw/spi.h \
	daemon/hw/spidev.c \
	daemon/hw/sysfs.c \
	daemon/hw/sysfs.h \
	daemon/hw/touch-find.c \
	daemon/hw/touch-find.h \
	daemon/hw/touch-state.c \
	daemon/hw/touch-state.h \
	daemon/hw/touch.c \
	daemon/hw/touch.h \
	daemon/hw/video-drm.c \
	daemon/hw/video-switch.c \
	daemon/hw/video.h \
	daemon/hw/wiring.c \
	daemon/hw/wiring.h \
	daemon/manager/control.c \
	daemon/manager/control.h \
	daemon/manager/handover.c \
	daemon/manager/holds.c \
	daemon/manager/hours.c \
	daemon/manager/import.c \
	daemon/manager/import.h \
	daemon/manager/internal.h \
	daemon/manager/manager.c \
	daemon/manager/manager.h \
	daemon/manager/module.c \
	daemon/manager/persist.c \
	daemon/manager/preset.c \
	daemon/manager/preset.h \
	daemon/manager/requests.c \
	daemon/manager/saved.c \
	daemon/manager/saved.h \
	daemon/manager/simulated.c \
	daemon/manager/simulated.h \
	daemon/manager/slot.c \
	daemon/manager/slot.h \
	daemon/manager/surroundings.c \
	daemon/manager/write.c \
	daemon/model/a030dw01.c \
	daemon/model/acx567akm.c \
	daemon/model/catalogue.c \
	daemon/model/catalogue.h \
	daemon/model/commands.c \
	daemon/model/commands.h \
	daemon/model/controller-settings.c \
	daemon/model/controller.c \
	daemon/model/controller.h \
	daemon/model/described-steps.c \
	daemon/model/described-tables.c \
	daemon/model/described.c \
	daemon/model/described.h \
	daemon/model/field.c \
	daemon/model/field.h \
	daemon/model/framing.c \
	daemon/model/framing.h \
	daemon/model/initlist.c \
	daemon/model/initlist.h \
	daemon/model/layer.c \
	daemon/model/layer.h \
	daemon/model/model.c \
	daemon/model/model.h \
	daemon/model/pd035qx2.c \
	daemon/model/pd050qx1.c \
	daemon/model/reader.c \
	daemon/model/reader.h \
	daemon/model/registers.c \
	daemon/model/registers.h \
	daemon/model/regs.c \
	daemon/model/regs.h \
	daemon/model/settings.c \
	daemon/model/settings.h \
	daemon/model/snapshot.c \
	daemon/model/snapshot.h \
	daemon/model/table.h \
	daemon/model/timing-check.c \
	daemon/model/timing.c \
	daemon/model/timing.h \
	daemon/model/tx09d200vm0bpa.c \
	daemon/panel/backlight.c \
	daemon/panel/curve.c \
	daemon/panel/curve.h \
	daemon/panel/fault.c \
	daemon/panel/internal.h \
	daemon/panel/layers.c \
	daemon/panel/layers.h \
	daemon/panel/op.c \
	daemon/panel/op.h \
	daemon/panel/panel.c \
	daemon/panel/panel.h \
	daemon/panel/schedule.c \
	daemon/panel/sequence.c \
	daemon/panel/start.c \
	daemon/panel/sync.c \
	daemon/panel/trace.c \
	daemon/panel/trace.h \
	daemon/panel/vcd.c \
	daemon/panel/vcd.h \
	daemon/panel/wire.c \
	daemon/policy/arbiter.c \
	daemon/policy/arbiter.h \
	daemon/policy/level.c \
	daemon/policy/level.h \
	daemon/policy/opening-rules.c \
	daemon/policy/opening-rules.h \
	daemon/policy/opening-words.c \
	daemon/policy/opening-words.h \
	daemon/policy/opening.c \
	daemon/policy/opening.h \
	daemon/policy/policy.c \
	daemon/policy/policy.h \
	daemon/policy/readings.c \
	daemon/policy/readings.h \
	daemon/policy/reason.c \
	daemon/sheets/cell.c \
	daemon/sheets/cell.h \
	daemon/sheets/date.c \
	daemon/sheets/date.h \
	daemon/sheets/export.c \
	daemon/sheets/export.h \
	daemon/sheets/formula.c \
	daemon/sheets/formula.h \
	daemon/sheets/header.c \
	daemon/sheets/header.h \
	daemon/sheets/import-csv.c \
	daemon/sheets/import-json.c \
	daemon/sheets/import-private.h \
	daemon/sheets/import-row.c \
	daemon/sheets/import.c \
	daemon/sheets/import.h \
	daemon/sheets/sheet.c \
	daemon/sheets/sheet.h \
	daemon/sheets/summary.c \
	daemon/sheets/summary.h \
	daemon/sim/a030dw01.c \
	daemon/sim/acx567akm.c \
	daemon/sim/chip.c \
	daemon/sim/chip.h \
	daemon/sim/mipi-controllers.c \
	daemon/sim/mipi-controllers.h \
	daemon/sim/mipi-memory.c \
	daemon/sim/mipi-memory.h \
	daemon/sim/mipi-port.c \
	daemon/sim/mipi-port.h \
	daemon/sim/mipi.c \
	daemon/sim/nine-bit.c \
	daemon/sim/nine-bit.h \
	daemon/sim/pd035qx2.c \
	daemon/sim/pd050qx1.c \
	daemon/sim/photodiode.c \
	daemon/sim/photodiode.h \
	daemon/sim/sim.c \
	daemon/sim/sim.h \
	daemon/sim/tx09d200vm0bpa.c \
	daemon/store/actions.h \
	daemon/store/backup.c \
	daemon/store/backup.h \
	daemon/store/database.c \
	daemon/store/database.h \
	daemon/store/file.c \
	daemon/store/file.h \
	daemon/store/panels.c \
	daemon/store/presets.c \
	daemon/store/records.c \
	daemon/store/serials.c \
	daemon/store/serials.h \
	daemon/store/stage-order.c \
	daemon/store/stage-private.h \
	daemon/store/stage.c \
	daemon/store/stage.h \
	daemon/store/store.c \
	daemon/store/store.h \
	daemon/store/tokens.c

if LIBGPIOD2
libdaemon_la_SOURCES += daemon/hw/gpio-libgpiod2.c
else
libdaemon_la_SOURCES += daemon/hw/gpio-libgpiod1.c
endif

EXTRA_DIST += schema/openapi.json

openapi-document.c: schema/openapi.json scripts/embed
	$(AM_V_GEN)$(srcdir)/scripts/embed openapi_document $< >$@.tmp && mv $@.tmp $@

# In order. One that has been released is never edited. See also stand_ins in store/file.c.
sqlite_migrations = \
	schema/sqlite/001-initial.sql \
	schema/sqlite/002-measured-under.sql \
	schema/sqlite/003-layers.sql \
	schema/sqlite/004-policy.sql
EXTRA_DIST += $(sqlite_migrations)

nodist_libdaemon_la_SOURCES = openapi-document.c sqlite-migrations.c
CLEANFILES += $(nodist_libdaemon_la_SOURCES)

sqlite-migrations.c: $(sqlite_migrations) scripts/embed
	$(AM_V_GEN)$(srcdir)/scripts/embed sqlite_migrations $(filter %.sql,$^) >$@.tmp && mv $@.tmp $@

console_files = \
	daemon/web/actions.js \
	daemon/web/api.js \
	daemon/web/calibration.js \
	daemon/web/controls.css \
	daemon/web/controls.js \
	daemon/web/dom.js \
	daemon/web/format.js \
	daemon/web/gamma.js \
	daemon/web/history.js \
	daemon/web/icon.svg \
	daemon/web/import.js \
	daemon/web/index.html \
	daemon/web/layout.css \
	daemon/web/live.js \
	daemon/web/main.js \
	daemon/web/overview.js \
	daemon/web/panel.js \
	daemon/web/pattern.js \
	daemon/web/picture.js \
	daemon/web/plot.js \
	daemon/web/plots.css \
	daemon/web/presets.js \
	daemon/web/registers.js \
	daemon/web/search.js \
	daemon/web/sequence.js \
	daemon/web/settings.js \
	daemon/web/sign-in.js \
	daemon/web/simulator.js \
	daemon/web/status.js \
	daemon/web/stepper.js \
	daemon/web/stored.js \
	daemon/web/theme.css \
	daemon/web/timing.js
EXTRA_DIST += $(console_files) daemon/web/replies.d.ts

nodist_libdaemon_la_SOURCES += console-files.c

console-files.c: $(console_files) scripts/embed
	$(AM_V_GEN)$(srcdir)/scripts/embed console_files $(filter-out %/embed,$^) >$@.tmp && mv $@.tmp $@
