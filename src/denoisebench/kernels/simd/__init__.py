"""The vector operations that kernels are written in.

A kernel is written for one pixel and runs on 16 neighbouring ones, as values of type `Lanes`.
A tile holds a region of the image and its mirrored margin as flat planes, so a neighbour is a
fixed offset. This is a whole 3x3 mean filter:

    @kernel
    def mean(pixels, span, offsets, result):
        for p in range(*span):                     # p advances by 16
            total = zero_like(load(pixels, p))
            for offset in offsets:
                total += load(pixels, p + offset)  # 16 pixels, grey or colour
            store(result, p, total / len(offsets))

    def stage(tile):
        result = tile.like_pixels()
        mean(tile.pixels, tile.span(1), tile.offsets(1), result)
        return result

    smooth = map_tiles(stage, image, margin=1)

Kernels check no bounds, so the margin must cover every offset.

Each module here defines its operations in NumPy, which is how they run under
`NUMBA_DISABLE_JIT=1`. The module of the same name in `lowering` compiles them to LLVM vector
instructions. A new operation needs both.
"""
