#!/bin/sh
# The tests drive real programs. Install whichever is missing, or say what to install.
# With the argument "platforms", these are the programs of `make test-platforms`.
set -eu
PATH="$PATH:/usr/sbin"
has() { command -v "$1" >/dev/null 2>&1; }

missing=""
[ -n "${MOBMC_TEST_CHROMIUM:-}" ] || has chromium || has chromium-browser || has google-chrome || missing="chromium"
has pdffonts || missing="$missing poppler-utils"
if [ "${1:-}" = platforms ]; then
    if [ "$(id -u)" != 0 ] || ! has micromamba; then
        echo "These tests need root, for namespaces and chroots, and micromamba, for Pythons that Debian lacks." >&2
        exit 1
    fi
    has wine || missing="$missing wine wine64"
    has ld || missing="$missing binutils"
    has WebKitWebDriver || missing="$missing webkit2gtk-driver"
    has Xvfb || missing="$missing xvfb"
    has buildah || missing="$missing buildah"
    has debootstrap || missing="$missing debootstrap"
    has ip || missing="$missing iproute2"
    has pdflatex || missing="$missing texlive-latex-recommended"
    has xelatex || missing="$missing texlive-xetex"
    for file in luaotfload.sty:texlive-luatex lmodern.sty:lmodern; do
        kpsewhich "${file%:*}" >/dev/null 2>&1 || missing="$missing ${file#*:}"
    done
    fc-list 2>/dev/null | grep -q "Noto Sans CJK" || missing="$missing fonts-noto-cjk"
else
    [ -n "${MOBMC_TEST_FIREFOX:-}" ] || has firefox-esr || has firefox || missing="$missing firefox-esr"
    has redis-server || missing="$missing redis-server"
    has nginx || missing="$missing nginx-light"
fi
[ -n "$missing" ] || exit 0

if ! has apt-get; then
    echo "The tests need: $missing. Install them; MOBMC_TEST_CHROMIUM and MOBMC_TEST_FIREFOX can name the browsers." >&2
    exit 1
fi
echo "Installing for the tests: $missing"
as_root=""
[ "$(id -u)" = 0 ] || as_root="sudo"
$as_root apt-get update -qq
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq $missing
