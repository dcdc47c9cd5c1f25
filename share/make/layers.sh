#!/usr/bin/env bash
# Fails on an include that goes up a floor of src/, and on files that call each other in a circle.
#
#   layers.sh [OBJECT...]   from the project's root. share/doc/internals.md draws the floors.
set -u -o pipefail

# The floors of the plugin and of the program, each from the top. A floor includes its own headers and those below it.
stacks='ksp pc method krylov cycle operator kernel spectrum base; cli io base'

check_includes() {
  grep -rnE '^ *# *include +"' src | awk -F'"' -v stacks="$stacks" '
    BEGIN {
      for (s = split(stacks, stack, ";"); s > 0; s--)
        for (low = split(stack[s], floors, " "); low > 0; low--)
          for (high = 1; high <= low; high++) below[floors[high], floors[low]] = 1
    }
    function refuse(why) { print place[1] ":" place[2] ": includes " $2 ", " why; failed = 1 }
    {
      split($1, place, ":"); depth = split(place[1], from, "/"); to_depth = split($2, to, "/")
      if ($2 ~ /\.\./ || !((from[2], to[1]) in below)) refuse("which is not on its floor or below")
      else if (to[1] == "method" && to_depth > 2 && (depth < 4 || from[3] != to[2])) refuse("the inside of a method")
    }
    END { exit failed }' >&2
}

# An edge runs from each object to those that define what it uses. tsort names the files of a circle, and fails.
check_calls() {
  nm -AP "$@" | awk '
    $3 == "U" { uses[$1, $2] = 1 }
    $3 ~ /^[TDRB]$/ { home[$2] = $1 }
    END { for (use in uses) { split(use, part, SUBSEP); if (part[2] in home) print part[1], home[part[2]] } }' | tsort >/dev/null
}

check_includes && { [ $# = 0 ] || check_calls "$@"; }
