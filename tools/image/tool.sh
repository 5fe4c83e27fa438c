#!/bin/sh
# Stands in an image's bin/ for each of OpenJDK's tools that would not work on shenvm as it is, and acts by its own name.
# The original is in lib/, the one other place from which it finds its home.
# Under any other name the script takes an image, and puts copies of itself there.
set -eu

self=$(readlink -f -- "$0")
tool=${self##*/}
home=${self%/*/*}
original=$home/lib/$tool

refuse() {
    echo "$tool: $1" >&2
    exit 1
}

# has 'NAME...' ARGUMENT...: whether an argument is one of those options.
has() {
    names=$1
    shift
    for argument; do
        case " $names " in *" ${argument%%=*} "*) return 0 ;; esac
    done
    return 1
}

# A tool that takes a process id still works on HotSpot.
refuse_shenvm_process() {
    reason=$1
    shift
    for argument; do
        pid=${argument#--pid=}
        case $pid in '' | *[!0-9]*) continue ;; esac
        library=$(sed -n '\,/libjvm\.so$,{s,^[^/]*,,p;q}' "/proc/$pid/maps" 2>/dev/null) || return 0
        if grep -qs shenvm "/proc/$pid/root$library" && [ -n "$library" ]; then
            refuse "process $pid runs on shenvm, which $reason"
        fi
        return 0
    done
}

stand_in() {
    # An image that was built earlier may have stand-ins for tools that need none any more.
    for moved in "$1"/lib/j*; do
        if grep -qs 'Stands in' "$1/bin/${moved##*/}"; then mv "$moved" "$1/bin/"; fi
    done
    for name in jconsole jhsdb jlink jpackage; do
        [ -e "$1/bin/$name" ] || continue
        [ -e "$1/lib/$name" ] || mv "$1/bin/$name" "$1/lib/$name"
        install -m 755 "$self" "$1/bin/$name"
    done
}

# Prints the folder that jlink's arguments, or the @files among them, name with --output.
find_output() {
    for argument; do
        case $argument in
        @*) sed 's/^[[:space:]]*#.*//; s/\r$//' "${argument#@}" | xargs printf '%s\n' ;;
        *) printf '%s\n' "$argument" ;;
        esac
    done | sed -n '/^--output$/{n;p;}; s/^--output=//p' | tail -n 1
}

feature_release() {
    sed -n 's/^JAVA_VERSION="\([0-9]*\).*/\1/p' "$1/release"
}

# jlink takes its VM from java.base.jmod, which holds HotSpot.
link_runtime() {
    if [ $# -gt 0 ] && ! has '-p --module-path -h --help -? --version --list-plugins' "$@"; then
        case " $*" in
        *" @"*) ;;
        *) refuse "this image has no jmods: add --module-path JDK/jmods, with a JDK $(feature_release "$home")" ;;
        esac
    fi
    output=$(find_output "$@" 2>/dev/null)
    # Only a folder that this run makes is changed.
    [ ! -e "$output" ] || exec "$original" "$@"
    "$original" "$@"
    if [ $# -eq 0 ] || has '-h --help -? --version --list-plugins --suggest-providers' "$@"; then
        return
    fi
    if [ -z "$output" ] || [ ! -f "$output/lib/server/libjvm.so" ] ||
        [ "$(feature_release "$output")" != "$(feature_release "$home")" ]; then
        echo "$tool: the new runtime runs on HotSpot: shenvm needs a JDK $(feature_release "$home") for Linux" >&2
        return
    fi
    rm -f -- "$output"/lib/server/*
    cp -- "$home/lib/server/libjvm.so" "$output/lib/server/"
    if [ -e "$output/bin/java" ]; then
        cp -- "$home/bin/shenvm" "$output/bin/"
    fi
    stand_in "$output"
}

case $tool in
jconsole)
    # Without one it prints nothing, and never ends.
    [ -n "${DISPLAY-}" ] || refuse "it needs a display, and DISPLAY is not set; jcmd works without one"
    ;;
jhsdb)
    refuse_shenvm_process "has no serviceability agent" "$@"
    ;;
jpackage)
    [ $# -eq 0 ] || has '--runtime-image --app-image -h --help -? --version' "$@" ||
        case " $*" in
        *" @"*) echo "$tool: without --runtime-image, the package holds HotSpot and not shenvm" >&2 ;;
        *) refuse "add --runtime-image with a runtime from this image's jlink; jpackage's own would hold HotSpot" ;;
        esac
    ;;
jlink)
    link_runtime "$@"
    exit
    ;;
*)
    stand_in "$1"
    exit
    ;;
esac
exec "$original" "$@"
