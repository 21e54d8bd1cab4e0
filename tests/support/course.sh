# shellcheck shell=bash
# The samples as a course: before, the kind of its first advice, after, and flags for a run that is
# long enough to time natively.
export course=(
    'matmul interchange matmul_interchanged -DN=1000 -DROWS=600'
    'matmul_interchanged tile matmul_tiled -DN=2600 -DROWS=200'
    'two_loops fuse two_loops_fused -DN=40000000'
    'neurons split-struct neurons_split -DN=1000000 -DROUNDS=30'
    'particles split-struct particles_split -DN=4000000'
    'sparse flatten sparse_flat -DN=100000 -DROUNDS=40'
    'records reorder-fields records_reordered -DN=500000 -DROUNDS=60'
    'fft pad fft_padded -DN=1024 -DROUNDS=4'
    'stencil pad stencil_padded -DROWS=32 -DROUNDS=2000'
)
