# shellcheck shell=bash
# Debian roots, cached outside the tree, for the stages that must not touch the host's packages.
# Source common.sh first.

roots=${XDG_CACHE_HOME:-$HOME/.cache}/paneld

# Prints the Debian mirror that the host's apt uses.
debian_mirror() {
	# shellcheck disable=SC2016 # apt expands it
	apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p
}

# Usage: in_root ROOT COMMAND...
# Runs the command as root, in namespaces of its own, so that no mount or process outlives it.
in_root() {
	# shellcheck disable=SC2016 # the inner shell expands them
	as_root unshare --mount --propagation private --pid --fork --kill-child sh -euc '
		root=$1
		shift
		cp --remove-destination /etc/hosts /etc/resolv.conf "$root/etc"
		mount -t proc proc "$root/proc"
		mount -t sysfs -o ro sysfs "$root/sys"
		mount --rbind /dev "$root/dev"
		mount -t tmpfs tmpfs "$root/run"
		mount -t tmpfs tmpfs "$root/tmp"
		chroot "$root" env -i PATH=/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8 \
			DEBIAN_FRONTEND=noninteractive "$@"
	' in_root "$1" ${http_proxy:+"http_proxy=$http_proxy"} "${@:2}"
}

# Usage: root_open ROOT SUITE
# Makes the root unless it is cached, and keeps other runs out of it until this script ends.
root_open() {
	local root=$1 suite=$2 mirror lock

	# shellcheck disable=SC2154 # from common.sh
	preparing || install_packages "${root_packages[@]}"
	mkdir -p "$roots"
	exec {lock}>"$root.lock"
	flock "$lock"
	[ ! -d "$root" ] || return 0

	[ -n "$(debian_mirror)" ] || as_root apt-get update -qq
	mirror=$(debian_mirror)
	if [ -z "$mirror" ]; then
		echo "apt has no Debian mirror among its sources, so $root cannot be made" >&2
		return 1
	fi
	say "Making a Debian $suite root in $root"
	# Under another name until it is whole, so that an interrupted run leaves no broken cache.
	as_root rm -rf --one-file-system "$root.new"
	as_root env ${http_proxy:+"http_proxy=$http_proxy"} unshare --mount --propagation private \
		debootstrap --variant=minbase "$suite" "$root.new" "$mirror" | sed -n '/^[EW]:/p'
	printf '#!/bin/sh\nexit 101\n' | as_root install /dev/stdin "$root.new/usr/sbin/policy-rc.d"
	echo force-unsafe-io | as_root tee "$root.new/etc/dpkg/dpkg.cfg.d/unsafe-io" >/dev/null
	as_root mv "$root.new" "$root"
}

# Usage: root_install ROOT PACKAGE...
# Installs those of the packages that the root lacks.
root_install() {
	in_root "$1" bash -euc "$(declare -f say as_root install_packages)"'
		dpkg --configure --pending
		install_packages "$@"
		apt-get clean' root_install "${@:2}"
}

# Writes the source as a tar archive: what git would commit, with the changes not yet committed.
source_archive() {
	git ls-files -z --cached --others --exclude-standard |
		grep -zvxFf <(git ls-files --deleted) |
		tar --create --null --files-from - --owner=0 --group=0
}

# Usage: root_build ROOT SCRIPT
# Runs the shell commands in the root, at the top of a fresh copy of the source.
root_build() {
	source_archive | in_root "$1" bash -euc '
		rm -rf /usr/src/paneld
		mkdir -p /usr/src/paneld
		cd /usr/src/paneld
		tar --extract
		'"$2"
}
