"""Collaborative filtering of groups of similar 8x8 blocks, in the manner of BM3D.

A group's DCT and Haar coefficients are shrunk, each by its own variance: by hard thresholds that
fall from pass to pass, and at last by Wiener gains. The axes are opponent colours, or for white
noise the picture's principal colours. These steps depart from BM3D, mostly to leave fewer traces:

- A colour's threshold is lower where brightness has passed its own, or colour would bleed across
  edges.
- The Wiener pass transforms each quarter of a block apart. That avoids ringing, and errors of the
  first pass that the same transform would repeat.
- Away from edges, the low frequencies come from the picture filtered at a smaller size, which
  removes blotches wider than a block.
- Thresholds rise with frequency, most for waves along rows or columns, against a weave and a
  sensor's streaks.
- Correlated noise is shrunk harder in flat areas, where the matching follows it and so keeps it.
"""
