EXTRA_DIST += $(srcdir)/docs/*.md $(srcdir)/docs/*.png $(srcdir)/docs/examples/* $(srcdir)/docs/modules/*.md

# The man pages are made from the manual, so that the two cannot differ.
if HAVE_LOWDOWN
man_MANS = libpaneld.3 panelctl.1 paneld-fleet.1 paneld-model.1 paneld-mqtt.1 paneld.8 paneld.conf.5
CLEANFILES += $(man_MANS)
endif

make_man = $(AM_V_GEN)LOWDOWN=$(LOWDOWN) $(srcdir)/scripts/make-man $@ '$(1)' $< >$@.tmp && mv $@.tmp $@

libpaneld.3: docs/library.md scripts/make-man
	$(call make_man,client library of the TFT panel daemon)
panelctl.1: docs/panelctl.md scripts/make-man
	$(call make_man,control and calibrate TFT panels)
paneld-fleet.1: docs/fleet.md scripts/make-man
	$(call make_man,share panel calibrations through PostgreSQL)
paneld-model.1: docs/paneld-model.md scripts/make-man
	$(call make_man,make and compare the module files of TFT panels)
paneld-mqtt.1: docs/mqtt.md scripts/make-man
	$(call make_man,show TFT panels in Home Assistant)
paneld.8: docs/running.md scripts/make-man
	$(call make_man,power and configure TFT panels over SPI and GPIO)
paneld.conf.5: docs/configuration.md scripts/make-man
	$(call make_man,configuration of the TFT panel daemon)
