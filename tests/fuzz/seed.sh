#!/usr/bin/env bash
# Fills the folder $1 with one small input of every format and packaging, for the fuzzer to start from.
# shellcheck source=tests/support/shell.sh
. tests/support/shell.sh

mkdir -p "$1" "$SCRATCH/a"
cd "$1"
printf '%%%%MatrixMarket matrix coordinate real general\n%% comment\n3 3 5\n1 1 4\n2 2 -1.5e-3\n3 3 1D2\n1 3 .5\n3 1 2\n' >general
printf '%%%%MatrixMarket matrix coordinate pattern symmetric\r\n2 2 2\r\n1 1\r\n2 1\r\n' >pattern
printf '%%%%MatrixMarket matrix coordinate complex hermitian\n2 2 2\n1 1 1 0\n2 1 1 -1\n' >hermitian
printf '%%%%MatrixMarket matrix array real skew-symmetric\n3 3\n1,5\n2\n3\n' >array
printf '%%%%MatrixMarket vector coordinate integer general\n2\n1 5\n2 6\n' >vector
printf '0.1000000000000000055511151231257827\n2\n3\n' >column
printf 'node,load\n1,0\n2,0.5\n3,100\n' >table
printf '# name: A\n# type: sparse matrix\n# rows: 3\n# columns: 3\n1 1 4\n2 2 5\n3 1 6\n3 3 7\n' >octave
printf ',row,col,data\n0,0,0,4\n1,1,1,(5+2j)\n' >triplets
printf '# format: col_idx;Row index;A(i,j)\n0;0;4,5\n0;1;2\n1;1;5\n' >names
printf 'Loads\n"f"\t\t"node"\n6\t\t2\n15\t\t1\n' >cells
printf '1,1, 1,1, 2.0\n2,1, 1,1, -1.0\n' >abaqus
printf '0 1 0 1\n0 0 4.0e+00\n0 1 1.0e+00\n1 1 5.0e+00\n' >hypre
printf '1 3\n1 6.0e+00\n2 1.5e+01\n3 2.4e+01\n' >hypre_vector
sed '1a % ISTL_STRUCT blocked 3 3' general >dune
printf 'Vec Object: 2\n  type: mpi\nProcess [0]\n1.5\nProcess [1]\n3.\n' >vecview
printf '%s\n' title ' 4 1 1 1 1' 'RSA 2 2 3 0' '(3I2) (3I1) (1P,3D8.2) (2(1X,F4.1))' 'F 1 0' ' 1 3 4' 122 '1.00D+00-2.0D+00 3.0-100' '  1.5   25' >boeing
printf '%s\n' title 'rhsrs case0001 r 2 1 2' '(2I2) (2I2) (2F6.2)' ' 1 3' ' 2 1' '-30.00  1.25' >boeing_rhs
/usr/bin/python3 - <<'PYTHON'
import numpy, scipy.sparse
A = scipy.sparse.csr_matrix(numpy.triu(numpy.arange(16.0).reshape(4, 4), -1))
numpy.save("dense", A.toarray())
numpy.savez("system", A=A.toarray(), b=numpy.arange(4))
numpy.savez("spare", A=A.toarray(), rhs=numpy.arange(4), title="a", x=numpy.ones(4))
for layout in A, A.tocsc(), A.tocoo(), A.todia(), A.tobsr((2, 2)):
    scipy.sparse.save_npz(layout.format, layout, compressed=False)
PYTHON
iconv -t UTF-16 general >utf16
for compressor in gzip bzip2 xz; do "$compressor" <general >"general.$compressor"; done

cp general "$SCRATCH/a/a.mtx"
cp column "$SCRATCH/a/a_b.mtx"
tar -C "$SCRATCH" -b 1 -cf archive.tar a
gzip <archive.tar >archive.tar.gzip
(cd "$SCRATCH" && zip -q -0 -r - a | cat) >archive.zip
"$JBUA" convert archive.tar system.petsc >/dev/null
"$JBUA" convert general matrix.petsc >/dev/null
cat matrix.petsc system.petsc >pmat.petsc
"$JBUA" convert column vector.petsc >/dev/null
