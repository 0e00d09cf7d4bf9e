#!/usr/bin/env bash
# Tries both ways of installing Chirpline from the committed sources: `cargo install --git`, and the
# tarball and the .deb of `cargo xtask dist`. Each runs `hil` from an empty folder, with an empty
# cache and every checkout deleted. The .deb is unpacked, not installed.
#
# Usage: tests/installs.sh [cargo|dist]...
set -euo pipefail

repository=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset CARGO_TARGET_DIR CHIRPLINE_BOARD

# Runs a binary in an empty folder, with a cache of its own.
run() {
    local binary=$1
    shift
    echo "\$ ${binary#"$scratch"/} $*"
    (cd "$(mktemp -d -p "$scratch")" && XDG_CACHE_HOME="$binary.cache" "$binary" "$@")
}

try_cargo() {
    git clone --quiet "$repository" "$scratch/source"
    # A Cargo home of its own holds Cargo's checkout, so that this can be deleted too.
    local home=${CARGO_HOME:-$HOME/.cargo} entry
    mkdir "$scratch/cargo-home"
    for entry in registry config.toml; do
        if [[ -e $home/$entry ]]; then ln -s "$home/$entry" "$scratch/cargo-home/"; fi
    done
    CARGO_HOME="$scratch/cargo-home" cargo install --quiet --root "$scratch/cargo" \
        --git "file://$scratch/source" chirpline
    rm -rf "$scratch/source" "$scratch/cargo-home"

    run "$scratch/cargo/bin/chirpline" hil --quick --board model
    run "$scratch/cargo/bin/chirpline" setup
    run "$scratch/cargo/bin/chirpline" hil --quick --board virtual
}

try_dist() {
    git clone --quiet "$repository" "$scratch/source"
    (cd "$scratch/source" && cargo xtask dist)
    mkdir "$scratch/tarball"
    tar -xzf "$scratch"/source/target/dist/*.tar.gz -C "$scratch/tarball" --strip-components=1
    dpkg-deb --extract "$scratch"/source/target/dist/*.deb "$scratch/deb"
    rm -rf "$scratch/source"

    local prefix
    for prefix in "$scratch/tarball" "$scratch/deb/usr"; do
        test -s "$prefix/share/man/man1/chirpline.1"
        test -s "$prefix/share/bash-completion/completions/chirpline"
        run "$prefix/bin/chirpline" hil --quick --board model
        run "$prefix/bin/chirpline" hil --quick --board virtual
        # A package brings its firmware and its fabric, so nothing may have been built.
        test -z "$(find "$prefix/bin" -path '*.cache/*' -name target)"
    done
}

if (($# == 0)); then set -- cargo dist; fi
for way in "$@"; do
    case $way in
    cargo) try_cargo ;;
    dist) try_dist ;;
    *)
        echo "usage: $0 [cargo|dist]..." >&2
        exit 2
        ;;
    esac
    echo "The $way install works."
done
