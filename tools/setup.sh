# shellcheck shell=bash
# What the scripts here and the CI share: Debian 12 packages, and a build folder.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

is_installed() {
    [[ $(dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null) =~ ^installed ]]
}

build_depends=$(sed -n '/^Build-Depends:/,/^$/s/^ \([a-z0-9.+-]*\),$/\1/p' "$root/debian/control")
mapfile -t build_packages <<<"$build_depends"
build_packages+=(gcc libc6-dev)
# Left to itself apt gives PortAudio JACK 1's library, which jackd2 cannot be installed beside.
is_installed portaudio19-dev || is_installed libjack0 || build_packages+=(libjack-jackd2-dev)

install_missing() {
    local package missing=() as_root=()
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so these are taken to be installed: $*" >&2
        return
    fi
    for package; do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    ((EUID == 0)) || as_root=(sudo)
    echo "Installing${as_root[*]:+ with sudo}: ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# build FOLDER [MESON_OPTION...]
build() {
    local folder=$1 again=()
    shift
    [[ ! -f $folder/build.ninja ]] || again=(--reconfigure)
    meson setup "${again[@]}" "$@" "$folder" "$root" && ninja -C "$folder"
}
