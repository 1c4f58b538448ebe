#!/usr/bin/env bash
# Builds packages into target/dist: those named, or all that this system can make.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/setup.sh
umask 022

version=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
out=$PWD/target/dist
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir -p "$out"

# The licences, the manual and the samples.
documents() {
    mkdir -p "$1"
    cp -R README.md LICENSE-MIT LICENSE-APACHE docs "$1"
    mkdir "$1/assets"
    cp -R assets/samples "$1/assets"
    python3 dist/notices.py >"$1/THIRD-PARTY-NOTICES.txt"
}

linux() {
    need build linux
    cargo build --profile packaged --locked
    local root=$stage/deb cli=target/packaged/tagscope-cli name architecture linked
    local share=$root/usr/share
    name=tagscope-$version-linux-$(uname -m)
    architecture=$(dpkg --print-architecture)
    install -D -t "$root/usr/bin" target/packaged/tagscope $cli
    install -Dm644 -t "$share/applications" dist/linux/tagscope.desktop
    install -Dm644 -t "$share/metainfo" dist/linux/app.tagscope.Tagscope.metainfo.xml
    install -Dm644 -t "$share/mime/packages" dist/linux/tagscope.xml
    install -Dm644 assets/icon.svg "$share/icons/hicolor/scalable/apps/tagscope.svg"
    install -Dm644 assets/icon.png "$share/icons/hicolor/256x256/apps/tagscope.png"
    install -Dm644 -t "$share/man/man1" dist/linux/tagscope.1
    $cli manual "$share/man/man1"
    gzip -9n "$share"/man/man1/*
    $cli completions bash | install -Dm644 /dev/stdin "$share/bash-completion/completions/tagscope-cli"
    $cli completions zsh | install -Dm644 /dev/stdin "$share/zsh/vendor-completions/_tagscope-cli"
    $cli completions fish | install -Dm644 /dev/stdin "$share/fish/vendor_completions.d/tagscope-cli.fish"
    documents "$share/doc/tagscope"
    tar -czf "$out/$name.tar.gz" --owner=0 --group=0 -C "$root" --transform "s,^usr,$name," usr

    rm "$share"/doc/tagscope/LICENSE-*
    cat dist/linux/copyright LICENSE-MIT >"$share/doc/tagscope/copyright"
    printf 'tagscope (%s) stable; urgency=medium\n\n  * Release %s.\n\n -- %s  %s\n' "$version" "$version" \
        "$(sed -n 's/^Maintainer: //p' dist/linux/control)" "$(git log -1 --format=%cD 2>/dev/null || date -R)" |
        gzip -9n >"$share/doc/tagscope/changelog.gz"
    # dpkg-shlibdeps sees what is linked; the control file lists what is loaded at run time.
    install -D /dev/null "$stage/debian/control"
    linked=$(cd "$stage" && dpkg-shlibdeps -O deb/usr/bin/* 2>/dev/null | cut -d= -f2-)
    mkdir "$root/DEBIAN"
    sed -e "s/@VERSION@/$version/; s/@ARCHITECTURE@/$architecture/; s/@LINKED@/$linked/" \
        -e "s/@SIZE@/$(du -sk "$root/usr" | cut -f1)/" dist/linux/control >"$root/DEBIAN/control"
    (cd "$root" && find usr -type f -exec md5sum {} + >DEBIAN/md5sums)
    dpkg-deb --root-owner-group --build "$root" "$out/tagscope_${version}_$architecture.deb"
    lintian --allow-root --fail-on error "$out/tagscope_${version}_$architecture.deb"
}

windows() {
    need build windows
    local target=x86_64-pc-windows-gnu name=tagscope-$version-windows-x86_64
    if [[ $OSTYPE =~ msys|cygwin ]]; then
        cargo build --profile packaged --locked
        target=.
    elif [[ -d $(rustc --print target-libdir --target $target) ]]; then
        cargo build --profile packaged --locked --target $target
    else
        # With no standard library for Windows at hand, Debian's compiler builds one from source.
        need rust-source
        RUSTC_BOOTSTRAP=1 RUSTC=/usr/bin/rustc /usr/bin/cargo build -Zbuild-std --profile packaged --locked --target $target \
            --target-dir target/cross
        target=cross/$target
    fi
    documents "$stage/$name"
    cp target/$target/packaged/tagscope{,-cli}.exe "$stage/$name"
    python3 -m zipfile -c "$out/$name.zip" "$stage/$name"
}

macos() {
    need_rust
    cargo build --profile packaged --locked
    local app=$stage/Tagscope.app size
    mkdir -p "$app/Contents/MacOS" "$stage/icon.iconset"
    cp target/packaged/tagscope{,-cli} "$app/Contents/MacOS"
    documents "$app/Contents/Resources"
    sed "s/@VERSION@/$version/" dist/macos/Info.plist >"$app/Contents/Info.plist"
    for size in 16 32 128 256; do
        sips -z $size $size assets/icon.png --out "$stage/icon.iconset/icon_${size}x$size.png" >/dev/null
    done
    iconutil -c icns -o "$app/Contents/Resources/tagscope.icns" "$stage/icon.iconset"
    # Without SIGNING_IDENTITY the signature is an ad hoc one.
    codesign --force --options runtime --entitlements dist/macos/entitlements.plist --sign "${SIGNING_IDENTITY:--}" \
        "$app/Contents/MacOS/tagscope-cli" "$app"
    ditto -c -k --keepParent "$app" "$out/tagscope-$version-macos-$(uname -m).zip"
}

if (($# == 0)); then
    if [[ $(uname) == Darwin ]]; then set -- macos; else set -- linux windows; fi
fi
for system in "$@"; do
    [[ $system =~ ^(linux|windows|macos)$ ]] || { echo "Name linux, windows or macos, not $system." >&2; exit 2; }
    $system
done
ls "$out"
