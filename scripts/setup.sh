# shellcheck shell=bash
# Installs what a job needs. Sourced by ./dev and dist/package.sh.

RUST_VERSION=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
export PATH=$PATH:$HOME/.cargo/bin

# Debian's names for each group of packages.
packages() {
    case $1 in
    build) echo build-essential pkg-config libpcsclite-dev ca-certificates ;;
    window) echo pcscd libccid zenity libgl1 libegl1 libgl1-mesa-dri libfontconfig1 fonts-dejavu-core \
        libx11-xcb1 libxcursor1 libxi6 libxkbcommon0 libxkbcommon-x11-0 libwayland-client0 libwayland-egl1 ;;
    test) echo vsmartcard-vpcd iproute2 python3 ;;
    display) echo xvfb xauth xdotool imagemagick ;;
    lint) echo shellcheck python3-venv ;;
    bench) echo python3-venv time ;;
    fuzz) echo python3 ;;
    linux) echo python3 dpkg-dev lintian ;;
    windows) echo python3 gcc-mingw-w64-x86-64 ;;
    rust) echo rustc-web cargo-web ;;
    rust-source) echo rustc-web cargo-web rust-web-src ;;
    esac
}

apt_install() {
    local package missing=() as_root=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing: ${missing[*]}"
    if ((EUID)); then
        command -v sudo >/dev/null || { echo "That needs root, and there is no sudo. Install them, then try again." >&2; exit 1; }
        as_root=(sudo)
    fi
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

has_rust() {
    local minor
    minor=$(cargo --version 2>/dev/null | cut -d. -f2) && ((minor >= ${RUST_VERSION#1.}))
}

need_rust() {
    has_rust && return
    if command -v rustup >/dev/null; then
        echo "Installing: Rust $RUST_VERSION, with rustup"
        rustup toolchain install "$RUST_VERSION" --profile minimal --component clippy,rustfmt
        export RUSTUP_TOOLCHAIN=$RUST_VERSION
    elif command -v apt-cache >/dev/null &&
        dpkg --compare-versions "$(apt-cache policy cargo-web | sed -n 's/ *Candidate: //p')" ge "$RUST_VERSION"; then
        # shellcheck disable=SC2046
        apt_install $(packages rust)
    fi
    has_rust || { echo "Tagscope needs Rust $RUST_VERSION or later. Install it from https://rustup.rs, or on Debian 12 add the security updates to apt, then try again." >&2; exit 1; }
}

need() {
    local group wanted=()
    for group in "$@"; do
        read -ra wanted <<<"${wanted[*]:-} $(packages "$group")"
    done
    if command -v apt-get >/dev/null; then
        apt_install "${wanted[@]}"
    elif [[ $(uname) == Linux ]]; then
        echo "This system has no apt, so nothing is installed. It needs its own versions of: ${wanted[*]}"
        echo "  Fedora: gcc pkgconf pcsc-lite-devel pcsc-lite-ccid zenity libxkbcommon-x11 mesa-dri-drivers"
        echo "  Arch:   base-devel pcsclite ccid zenity libxkbcommon-x11 mesa"
    fi
    need_rust
}

has_display() {
    [[ $(uname) != Linux || -n ${DISPLAY:-}${WAYLAND_DISPLAY:-} ]]
}

# Keeps the virtual reader's port off the network.
on_own_network() {
    local as_root=()
    ((EUID == 0)) || as_root=(--map-root-user)
    # shellcheck disable=SC2016
    unshare --net "${as_root[@]}" sh -c 'PATH=$PATH:/usr/sbin:/sbin; ip link set lo up && exec "$@"' sh "$@"
}

on_own_display() {
    env -u WAYLAND_DISPLAY xvfb-run -a -s "-noreset -screen 0 1280x800x24" "$@"
}
