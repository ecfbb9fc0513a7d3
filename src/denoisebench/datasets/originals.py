"""The papers' test images: how to recognise them, and where to download them.

Their licences are unclear, so the project ships neither them nor any picture made from them.
"""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from denoisebench.core.fingerprint import file_digest
from denoisebench.datasets.downloads import HOST

_SIPI = f"{HOST}/greyhill/testimg/f112e60c0406b0122601a4a70b8300ba13ff31b2/testimg/misc"
_JULIA = f"{HOST}/JuliaImages/TestImages.jl/e6010ed73b376ffb2c0c7d2e67a6842092054424/images"
_MACQUEEN = (
    f"{HOST}/skythomp16/MacQueen-Color-Quantization/64258fe449df8c7d0b7776b0bb40f7d132885e19"
)
_KAIR = f"{HOST}/cszn/KAIR/fc1732f4a4514e42ce15e5b3a1e18c828af47a1e"
_PEPPERS_FILE = "676c21edcc56b517ebd54764d6026d2befe7e15014ec3f0c9e6f2ce1d9ad74bf"


@dataclass(frozen=True)
class Original:
    file_name: str
    pixel_hash: str
    downloads: dict[str, str]
    """The SHA-256 of the file at each address."""
    other_names: tuple[str, ...] = ()


ORIGINALS = {
    "lena": Original(
        "lena.tiff",
        "01f8ff0e23a809255ae52a9857a7aeb0f89d92610205fef29c36c3d359ac3339",
        {
            f"{_SIPI}/4.2.04.tiff": (
                "c056da23302d2fb0d946e7ffa11e0d94618224193ff6e2f78ef8097bb8a3569b"
            ),
            f"{_JULIA}/lena_color_512.tif": (
                "5424a860d9d2c84cf910f8aa4ea74a3fb64b2b0ab5187468559aaa9126c58426"
            ),
        },
        ("4.2.04", "lenna", "lena_color_512"),
    ),
    "peppers": Original(
        "peppers.tiff",
        "a18d4e9adaa8677dbf9d454680ace6000767e81a349ddbebf988670d1623bb85",
        {f"{_SIPI}/4.2.07.tiff": _PEPPERS_FILE, f"{_JULIA}/peppers_color.tif": _PEPPERS_FILE},
        ("4.2.07", "peppers_color"),
    ),
    "goldhill": Original(
        "goldhill.ppm",
        "4f707587aeab8cee3c70918de29ec65d799f2477a760e1f0211475f5233c3eff",
        {
            f"{_MACQUEEN}/images/goldhill.ppm": (
                "99a545c3d36c799f5f8d77644d2d8a10888fe706775af1f5fa638ebc50a59925"
            )
        },
    ),
    "barbara": Original(
        "barbara.png",
        "79f36e2eeecf465a6e14b7c547969bb8c3bf5ab8e832205b95ba040fe012e927",
        {
            f"{_KAIR}/testsets/set12/09.png": (
                "764b8a2748cc7ad381cccc047c5e512cb528c197ba86adb83aa339e8932e66c0"
            )
        },
    ),
}


def is_original(name: str, path: Path) -> bool:
    """Whether a file holds the usual version of this image, in whatever lossless format."""
    if file_digest(path) in ORIGINALS[name].downloads.values():
        return True
    from denoisebench.images.reading import read_image

    return hashlib.sha256(read_image(path).tobytes()).hexdigest() == ORIGINALS[name].pixel_hash
