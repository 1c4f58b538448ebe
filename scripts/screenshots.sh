#!/usr/bin/env bash
# Drives the real window on a 1280 x 800 display, and saves the manual's pictures.
set -euo pipefail
scratch=$(mktemp -d -t tagscope.XXX)
trap 'kill $(jobs -p) 2>/dev/null; rm -rf "$scratch"' EXIT
mkdir -p docs/images

# Each picture starts from a new user's settings. With no PATH there is no file dialog, so paths are typed.
start() {
    # shellcheck disable=SC2046
    kill $(jobs -p) 2>/dev/null || true
    wait
    TAGSCOPE_HOME=$(mktemp -d -p "$scratch") PATH='' DBUS_SESSION_BUS_ADDRESS=disabled: target/release/tagscope "$@" &
    xdotool search --sync --onlyvisible --name '^Tagscope$' windowmove 0 0 windowfocus
    sleep 2
}
press() { for key in "$@"; do xdotool key "$key" sleep 0.4; done; }
write() { xdotool type --delay 25 -- "$1" && sleep 0.4; }
click() { xdotool mousemove "$1" "$2" sleep 0.3 click 1 sleep 0.6; }
give() { press ctrl+p && write "$1" && press Return; }
choose_demo_tag() { click 200 73 && click 200 $((104 + 30 * $1)); }
save() { xdotool mousemove 700 8 sleep 1 && import -window root -strip "docs/images/$1.png"; }

start --demo
give "light theme"
give "broken-link"
click 500 690
save inspect

start --demo
give "dark theme"
give "new link"
write "example.com/exhibition"
save write

start --demo
give "light theme"
choose_demo_tag 3
click 1238 148
click 413 661
xdotool mousemove 700 644 sleep 0.3 mousedown 1 sleep 0.3 mousemove 700 470 sleep 0.3 mouseup 1
save compare

cp assets/samples/badges.csv "$scratch"
start --demo assets/samples/badge.ron
give "light theme"
choose_demo_tag 1
press ctrl+b
click 154 183
write "$scratch/badges.csv"
press Return
save batch
