"""Which TIFF tags belong to the encoding, which to EXIF, and which cannot be copied."""

DESCRIPTION, COLOUR_MAP, XMP, PROFILE = 270, 320, 700, 34675

OF_THE_ENCODING = frozenset(
    {
        *range(254, 267),  # Size, depth, compression and colour space.
        *(273, 277, 278, 279, 280, 281, 284, 288, 289, 292, 293, 317, COLOUR_MAP),
        *(322, 323, 324, 325, 326, 327, 328, 330),  # Tiles, faxes and pyramids.
        *(332, 333, 334, 336, 338, 339, 340, 341, 347),  # Inks and samples.
        *range(512, 522),  # Old JPEG.
        *range(529, 533),  # YCbCr.
        *(32995, 32996, 32997, 32998, 50674),  # Volumes and LERC.
    }
)
"""A writer makes these anew."""

OF_EXIF = frozenset(
    {
        *(11, 269, DESCRIPTION, 271, 272, 301, 305, 306, 315, 316, 318, 319, 18246, 18249, 33432),
        *(34665, 34853, 50341),
        *range(40091, 40096),  # Windows' title, comment, author, keywords and subject.
    }
)
"""These may stand in the first directory of an EXIF block."""

UNCOPIED = {
    **dict.fromkeys((33628, 33629, 33630, 33631), "MetaMorph metadata"),
    **dict.fromkeys((34361, 34362), "FluoView metadata"),
    **dict.fromkeys((33471, 33560), "Olympus metadata"),
    34412: "Zeiss LSM metadata",
    37724: "Photoshop layers",
    43314: "NIH Image header",
    65420: "NDPI layout",
}
"""These point into the old file, or hold the old pixels."""
