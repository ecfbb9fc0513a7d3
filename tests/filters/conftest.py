from itertools import pairwise

import h5py
import numpy as np
import pytest

from denoisebench.core.fingerprint import file_digest
from denoisebench.datasets import public

CHANNELS = {
    "ffdnet": {
        "FFDNet_gray.mat": (5, 4),
        "FFDNet_color.mat": (13, 12),
        "FFDNet_Clip_gray.mat": (5, 4),
        "FFDNet_Clip_color.mat": (13, 12),
    },
    "dncnn": {"GD_Gray_Blind.mat": (1, 1), "GD_Color_Blind.mat": (3, 3)},
}


def write_network(path, layers):
    """As MATLAB 7.3 stores a MatConvNet network: axes reversed, and no trailing axis of 1."""
    with h5py.File(path, "w", userblock_size=512) as file:
        entries = []
        for number, (kernel, bias) in enumerate(layers):
            for kind in ("relu", "conv")[not number :]:
                entry = file.create_group(f"#refs#/{kind}{number}")
                entry["type"] = np.array([[ord(letter)] for letter in kind], np.uint16)
                entries.append([entry.ref])
            stored = {"kernel": kernel.T if bias.size > 1 else kernel.T[0], "bias": bias[None]}
            parts = [file.create_dataset(f"#refs#/{n}{number}", data=stored[n]) for n in stored]
            entry.create_dataset("weights", data=[[x.ref] for x in parts], dtype=h5py.ref_dtype)
        file.create_dataset("net/layers", data=entries, dtype=h5py.ref_dtype)


@pytest.fixture
def weights(tmp_path, monkeypatch):
    """Small random networks in place of the real ones. Returns their layers by file."""
    folder, random, networks = tmp_path / "data" / "weights", np.random.default_rng(0), {}
    folder.mkdir(parents=True)
    for network, files in CHANNELS.items():
        for name, (inputs, outputs) in files.items():
            networks[name] = [
                (
                    random.normal(0, 0.1, (3, 3, *pair)).astype("f4"),
                    random.random(pair[1], "f4") / 2,
                )
                for pair in pairwise([inputs, 6, 7, outputs])
            ]
            write_network(folder / name, networks[name])
        lines = (f"{file_digest(folder / name)}  {name}\n" for name in files)
        (tmp_path / f"{network}.sha256").write_text("".join(lines))
    monkeypatch.setattr(public, "HASHES", tmp_path)
    monkeypatch.setenv("DENOISEBENCH_DATA", str(folder.parent))
    monkeypatch.setenv("DENOISEBENCH_OFFLINE", "1")
    return networks
