AC_PREREQ([2.69])
AC_INIT([paneld], [0.2.0])
AC_CONFIG_SRCDIR([daemon/main.c])
AC_CONFIG_AUX_DIR([autotools])
AC_CONFIG_MACRO_DIRS([autotools/m4])
AC_CONFIG_HEADERS([build-config.h])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar dist-xz no-dist-gzip -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_USE_SYSTEM_EXTENSIONS
AC_SYS_LARGEFILE
AM_PROG_AR
LT_INIT([disable-static])

PKG_CHECK_MODULES([DAEMON], [
	gnutls >= 3.7
	jansson >= 2.14
	libdrm >= 2.4.112
	libevdev >= 1.9
	libgpiod >= 1.5
	libmicrohttpd >= 0.9.75
	libpng >= 1.6.29
	libsystemd >= 247
	sqlite3 >= 3.37
])

dnl It has no pkg-config file.
AC_CHECK_LIB([csv], [csv_parse], [DAEMON_LIBS="$DAEMON_LIBS -lcsv"],
	[AC_MSG_ERROR([libcsv is missing])])

AM_CONDITIONAL([LIBGPIOD2], [$PKG_CONFIG --atleast-version=2 libgpiod])

PKG_CHECK_MODULES([JANSSON], [jansson >= 2.14])
PKG_CHECK_MODULES([YAML], [yaml-0.1 >= 0.2])
PKG_CHECK_MODULES([CLIENT], [jansson >= 2.14 libcurl >= 7.84])
PKG_CHECK_MODULES([DRAWING], [libdrm >= 2.4.112 libpng >= 1.6.29])
PKG_CHECK_MODULES([MQTT], [jansson >= 2.14 libmosquitto >= 2.0.11 openssl >= 1.1.1])
PKG_CHECK_MODULES([FLEET], [gnutls jansson >= 2.14 libpq >= 14])
AC_CHECK_LIB([csv], [csv_fwrite], [FLEET_LIBS="$FLEET_LIBS -lcsv"],
	[AC_MSG_ERROR([libcsv is missing])])

AC_PATH_PROG([LOWDOWN], [lowdown])
AM_CONDITIONAL([HAVE_LOWDOWN], [test -n "$LOWDOWN"])
AS_IF([test -z "$LOWDOWN"], [AC_MSG_WARN([without lowdown, the man pages are not made])])
AC_ARG_WITH([systemdsystemunitdir],
	[AS_HELP_STRING([--with-systemdsystemunitdir=DIR], [systemd units @<:@PREFIX/lib/systemd/system@:>@])],
	[], [with_systemdsystemunitdir='${prefix}/lib/systemd/system'])
AC_SUBST([systemdsystemunitdir], [$with_systemdsystemunitdir])
AC_ARG_WITH([udevrulesdir],
	[AS_HELP_STRING([--with-udevrulesdir=DIR], [udev rules @<:@PREFIX/lib/udev/rules.d@:>@])],
	[], [with_udevrulesdir='${prefix}/lib/udev/rules.d'])
AC_SUBST([udevrulesdir], [$with_udevrulesdir])
AC_ARG_WITH([sysusersdir],
	[AS_HELP_STRING([--with-sysusersdir=DIR], [the sysusers.d file @<:@PREFIX/lib/sysusers.d@:>@])],
	[], [with_sysusersdir='${prefix}/lib/sysusers.d'])
AC_SUBST([sysusersdir], [$with_sysusersdir])
for directory in "$systemdsystemunitdir" "$udevrulesdir" "$sysusersdir"; do
	AS_CASE([$directory], [yes|no],
		[AC_MSG_ERROR([the options for systemd's and udev's directories need a directory])])
done

PKG_CHECK_MODULES([CHECK], [check >= 0.15], [have_check=yes], [have_check=no])
AM_CONDITIONAL([HAVE_CHECK], [test "$have_check" = yes])
dnl Debian's own Python has the modules that apt installs; one earlier on the PATH may not.
AC_PATH_PROGS([PYTEST], [pytest-3 pytest], [pytest], [/usr/bin:$PATH])

AC_CONFIG_FILES([Makefile libpaneld.pc:client/lib/libpaneld.pc.in])
AC_OUTPUT
