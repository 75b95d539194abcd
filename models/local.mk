description_files = \
	models/adafruit-bar32.panel \
	models/adafruit-bar46.panel \
	models/adafruit-round21.panel \
	models/adafruit-round28.panel \
	models/adafruit-round40.panel \
	models/adafruit-square34.panel \
	models/adafruit-square40.panel \
	models/fs035vg158.panel \
	models/gc9503v.controller \
	models/generic.controller \
	models/hx8238a.controller \
	models/hyperpixel2r.panel \
	models/hyperpixel4.panel \
	models/ili9341.controller \
	models/ili9488.controller \
	models/ili9806e.controller \
	models/ltk035c5444t.panel \
	models/nv3052c.controller \
	models/otm8009a.controller \
	models/rg28xx.panel \
	models/rg35xx-plus.panel \
	models/rk050hr345.panel \
	models/st7701s.controller \
	models/st7789v.controller
EXTRA_DIST += $(description_files)

# They are compiled in, so that the daemon and its burn guards cannot be parted.
nodist_libdaemon_la_SOURCES += description-files.c

description-files.c: $(description_files) scripts/embed
	$(AM_V_GEN)$(srcdir)/scripts/embed description_files $(filter-out %/embed,$^) >$@.tmp && mv $@.tmp $@
