#!/usr/bin/env bash
# Runs the fuzz targets, seeded with the samples in every format. Crashing inputs land in fuzz/artifacts.
set -euo pipefail
seconds=${1:-300}
shift || true
# cargo-fuzz's flags are nightly ones.
export RUSTC_BOOTSTRAP=1
command -v cargo-fuzz >/dev/null || cargo install cargo-fuzz --locked
cargo build --locked --no-default-features --bin tagscope-cli

seeds=target/fuzz-seeds
mkdir -p $seeds
cp assets/samples/* tests/frozen/* $seeds
for tag in ntag213 ntag216 broken classic type4 slix2 felica topaz signed; do
    for format in dump design flipper proxmark-json proxmark-eml proxmark-bin mct raw hex ndef; do
        # Not every format takes every tag.
        target/debug/tagscope-cli read --demo --demo-tag $tag --fill 00 --to $format -o "$seeds/$tag.$format" &>/dev/null || true
    done
done
for maker in fuzz/seeds/*; do
    cp "$maker" $seeds
    target/debug/tagscope-cli convert "$maker" "$seeds/$(basename "$maker").ndef" &>/dev/null || true
done

# With no unsafe code, a sanitizer would only slow the search.
targets=${*:-$(cargo fuzz list)}
for target in $targets; do
    mkdir -p "fuzz/corpus/$target"
    cargo fuzz run --sanitizer none --debug-assertions -O "$target" "fuzz/corpus/$target" $seeds -- \
        -max_total_time="$seconds" -timeout=5 -rss_limit_mb=1024 -max_len=4096
done
