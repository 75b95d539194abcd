# shellcheck shell=bash
# What the scripts share. They run from the top of the source tree.

jobs=$(nproc)

# shellcheck disable=SC2034 # for the scripts that source this
build_packages=(
	autoconf automake curl gcc libc6-dev libcsv-dev libcurl4-gnutls-dev libdrm-dev libevdev-dev
	libgnutls28-dev libgpiod-dev libjansson-dev libmicrohttpd-dev libmosquitto-dev libpng-dev
	libpq-dev libsqlite3-dev libssl-dev libsystemd-dev libtool libyaml-dev lowdown make pkgconf
)

# shellcheck disable=SC2034
test_packages=(
	"${build_packages[@]}" check device-tree-compiler g++ iproute2 libfaketime openssl prometheus
	python3-jsonschema python3-pytest python3-pytest-xdist tzdata
)

# shellcheck disable=SC2034
mqtt_packages=(mosquitto mosquitto-clients python3-paho-mqtt)

linux='linux-source-6.12'
# shellcheck disable=SC2034
kernel_packages=(bc bison flex gcc libc6-dev libelf-dev "$linux" make xz-utils)
# shellcheck disable=SC2034
root_packages=(debian-archive-keyring debootstrap git)

# Set for a run that only fills the cache, beside another that has installed what that takes.
preparing() {
	[ -n "${PANELD_PREPARE:-}" ]
}

say() {
	printf '\n== %s\n' "$*"
}

as_root() {
	if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs those of the Debian packages that are missing. Stages that run side by side take turns.
install_packages() {
	local package missing=()

	if ! command -v dpkg-query >/dev/null; then
		echo "This is not Debian. Going on, in the hope that it has the likes of: $*" >&2
		return
	fi
	for package; do
		[[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
			missing+=("$package")
	done
	[ ${#missing[@]} -gt 0 ] || return 0
	say "Installing ${missing[*]}"
	# With -o, a service that a package starts does not inherit the lock.
	as_root flock -o /etc/apt apt-get update -qq
	as_root flock -o /etc/apt env DEBIAN_FRONTEND=noninteractive \
		apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Usage: configure DIRECTORY [CONFIGURE-ARGUMENT...]
configure() {
	local directory=$1 source=$PWD
	shift
	say "Building in $directory"
	[ -x configure ] || ./autogen.sh
	mkdir -p "$directory"
	[ -f "$directory/Makefile" ] || (cd "$directory" && "$source/configure" --quiet "$@")
}

# Usage: build DIRECTORY [CONFIGURE-ARGUMENT...]
build() {
	configure "$@"
	make -C "$1" --no-print-directory -s -j"$jobs"
}
