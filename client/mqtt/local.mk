bin_PROGRAMS += paneld-mqtt
paneld_mqtt_CPPFLAGS = $(AM_CPPFLAGS) $(MQTT_CFLAGS) -DPROGRAM_NAME=\"paneld-mqtt\"
paneld_mqtt_LDADD = libpaneld.la $(MQTT_LIBS)
paneld_mqtt_SOURCES = \
	client/mqtt/bridge.c \
	client/mqtt/bridge.h \
	client/mqtt/broker.c \
	client/mqtt/broker.h \
	client/mqtt/commands.c \
	client/mqtt/commands.h \
	client/mqtt/entities.c \
	client/mqtt/entities.h \
	client/mqtt/kiosk.c \
	client/mqtt/kiosk.h \
	client/mqtt/main.c \
	client/mqtt/options.c \
	client/mqtt/options.h \
	client/mqtt/waiting.c \
	client/mqtt/waiting.h \
	client/panelctl/output.c \
	client/panelctl/output.h \
	daemon/base/visible.c

nodist_systemdsystemunit_DATA += systemd/paneld-mqtt.service

systemd/paneld-mqtt.service: systemd/paneld-mqtt.service.in Makefile
	$(AM_V_GEN)$(MKDIR_P) systemd && \
		sed -e 's|@bindir[@]|$(bindir)|g' -e 's|@sysconfdir[@]|$(sysconfdir)|g' $< >$@.tmp && mv $@.tmp $@

EXTRA_DIST += systemd/mqtt.conf systemd/paneld-mqtt.service.in
CLEANFILES += systemd/paneld-mqtt.service

installed_mqtt_conf = $(DESTDIR)$(sysconfdir)/paneld/mqtt.conf

# As with paneld.conf, the administrator's is neither replaced nor removed.
install-data-hook:
	test -e "$(installed_mqtt_conf)" || $(INSTALL_DATA) $(srcdir)/systemd/mqtt.conf "$(installed_mqtt_conf)"

uninstall-hook:
	if cmp -s $(srcdir)/systemd/mqtt.conf "$(installed_mqtt_conf)"; then rm "$(installed_mqtt_conf)"; fi
