#!/bin/sh
# Stands before the compiler, as Verilator's OBJCACHE, so that its run-time library is compiled once and not for each
# simulation. The command ends with "-o OBJECT SOURCE".
for word; do object=$source; source=$word; done
case $source in
  /*/verilated*.cpp) ;;
  *) exec "$@" ;;
esac
folder=$(dirname "$0")/../../.cache/verilator-objects
kept=$folder/$({ echo "$@"; cat "$source"; } | cksum | tr ' ' -).o
[ -f "$kept" ] && exec cp "$kept" "$object"
"$@" && mkdir -p "$folder" && cp "$object" "$kept.$$" && mv "$kept.$$" "$kept"
