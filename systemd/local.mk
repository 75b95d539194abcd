nodist_systemdsystemunit_DATA = systemd/paneld.service
dist_systemdsystemunit_DATA = \
	systemd/paneld-day@.service \
	systemd/paneld-day@.timer \
	systemd/paneld-night@.service \
	systemd/paneld-night@.timer \
	systemd/paneld-shutdown.service \
	systemd/paneld-suspend.service \
	systemd/paneld.socket
dist_udevrules_DATA = systemd/60-paneld.rules

EXTRA_DIST += systemd/paneld.conf systemd/paneld.service.in systemd/paneld.sysusers
CLEANFILES += systemd/paneld.service

systemd/paneld.service: systemd/paneld.service.in Makefile
	$(AM_V_GEN)$(MKDIR_P) systemd && \
		sed -e 's|@sbindir[@]|$(sbindir)|g' -e 's|@docdir[@]|$(docdir)|g' $< >$@.tmp && mv $@.tmp $@

installed_conf = $(DESTDIR)$(sysconfdir)/paneld/paneld.conf

# A configuration that is there is never replaced, and one that was edited is never removed.
install-data-local:
	$(MKDIR_P) "$(DESTDIR)$(sysusersdir)" "$(DESTDIR)$(sysconfdir)/paneld/models"
	$(INSTALL_DATA) $(srcdir)/systemd/paneld.sysusers "$(DESTDIR)$(sysusersdir)/paneld.conf"
	test -e "$(installed_conf)" || $(INSTALL_DATA) $(srcdir)/systemd/paneld.conf "$(installed_conf)"

uninstall-local:
	rm -f "$(DESTDIR)$(sysusersdir)/paneld.conf"
	if cmp -s $(srcdir)/systemd/paneld.conf "$(installed_conf)"; then rm "$(installed_conf)"; fi
