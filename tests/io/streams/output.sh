#!/usr/bin/env bash
# Output appears whole or not at all, failures to write are errors, and an input is never overwritten.
# shellcheck source=tests/support/shell.sh
. tests/support/shell.sh
mkdir "$SCRATCH/files" && cd "$SCRATCH/files"

"$JBUA" convert poisson2d:4 a.mtx >/dev/null
cp a.mtx ../original.mtx
ln a.mtx hard.mtx && ln -s a.mtx soft.mtx
for name in a.mtx ../files/a.mtx hard.mtx soft.mtx; do
  expect 2 "$JBUA" convert a.mtx "$name"
  says 'also an input'
done
expect 2 "$JBUA" convert - hard.mtx <a.mtx
says 'also an input'
cmp a.mtx ../original.mtx

expect 2 on 2 "$JBUA" convert a.mtx missing/b.mtx
says 'missing/b.mtx: cannot write: No such file'
expect 2 "$JBUA" convert a.mtx .
says 'cannot write: Is a directory'
expect 2 "$JBUA" convert a.mtx b.mtx.gz
says 'cannot write compressed'
expect 2 "$JBUA" convert a.mtx - -json
says 'not both'
if [ -c /dev/full ]; then
  expect 2 on 3 "$JBUA" convert poisson2d:200 /dev/full
  says 'cannot write: No space left'
fi

# A limit on file size stands in for a disk that fills up halfway. MPI's own files are smaller than the limit.
echo precious >old.mtx
(
  ulimit -f 16384
  expect 2 "$JBUA" convert poisson2d:400 old.mtx
  says 'old.mtx: cannot write: File too large'
)
[ "$(cat old.mtx)" = precious ] || fail "a failed write changed the old file"

# A link stays a link, and a replaced file keeps its permissions.
chmod 640 old.mtx && ln -s old.mtx link.mtx
expect 0 on 2 "$JBUA" convert a.mtx link.mtx
cmp old.mtx a.mtx
[[ -L link.mtx && $(stat -c %a old.mtx) = 640 ]] || fail "the link or the permissions are gone"

mkfifo fifo.mtx
timeout 60 cat fifo.mtx >../piped.mtx &
expect 0 "$JBUA" convert a.mtx fifo.mtx
wait
cmp ../piped.mtx a.mtx

# Stopped while it writes. The file is large enough to take a second or so.
"$JBUA" convert poisson2d:800 stopped.mtx &
until [ -n "$(find . -name '.jbua-*' -size +0 2>/dev/null)" ] || [ -e stopped.mtx ]; do
  kill -0 $!
  sleep 0.01
done
kill -TERM $! 2>/dev/null || true
wait $! 2>/dev/null || true
rm -f stopped.mtx

left=$(LC_ALL=C && shopt -s dotglob && echo *)
[ "$left" = 'a.mtx fifo.mtx hard.mtx link.mtx old.mtx soft.mtx' ] || fail "files left behind: $left"
