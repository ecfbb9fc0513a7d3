"""What a TIFF page holds besides its pixels."""

from tifffile import TIFF as TIFF_TABLES

from denoisebench.images.containers import exif, tiff_tags
from denoisebench.images.containers.directories import LONG8, POINTER_KINDS, Dialect, Tag
from denoisebench.images.formats import TIFF
from denoisebench.images.metadata import Block, Metadata

_SOFTWARE = 305
_GROUPS = {
    **dict.fromkeys((33550, 33922, 34264, 34735, 34736, 34737, 42112, 42113), "GeoTIFF tags"),
    **dict.fromkeys((33723, 34377), "IPTC and Photoshop data"),
    **dict.fromkeys((50838, 50839), "ImageJ metadata"),
    297: "",  # The page's number.
}
_READ_ELSEWHERE = (exif.ORIENTATION, *exif.RESOLUTION_TAGS, tiff_tags.XMP, tiff_tags.PROFILE)


def read_metadata(dialect: Dialect, tags: list[Tag]) -> Metadata:
    """`tags` lack those of the encoding, and descriptions that lay out a stack."""
    of_exif, blocks, notes = [], [], []
    for tag in tags:
        if tag.code in _READ_ELSEWHERE or (tag.code, tag.data) == (_SOFTWARE, b"tifffile.py\0"):
            continue
        name = f"TIFF tag {TIFF_TABLES.TAGS.get(tag.code, str(tag.code))}"
        if tag.code in tiff_tags.OF_EXIF:
            of_exif += [tag] if tag.data.strip(b"\0") else []
        elif tag.code in tiff_tags.UNCOPIED or tag.kind in POINTER_KINDS or tag.kind >= LONG8:
            notes.append(f"dropped: its {tiff_tags.UNCOPIED.get(tag.code, name)}")
        else:
            blocks.append(Block(_GROUPS.get(tag.code, name), TIFF, tag))
    return Metadata(
        exif.assemble(of_exif, dialect.order) if of_exif else None,
        next((tag.data.rstrip(b"\0") for tag in tags if tag.code == tiff_tags.XMP), None),
        exif.resolution_of(dialect, tags),
        blocks=tuple(blocks),
        notes=tuple(notes),
    )
