"""FSIMc from the package piq as a metric: denoisebench compare ... --metrics psnr,fsim_metric.py

Needs `pip install piq`, which brings PyTorch.
"""

import numpy as np
import piq
import torch

from denoisebench import declare_metric


def as_batch(image):
    """From (H, W) or (H, W, 3) to the (1, channels, H, W) that piq takes."""
    return torch.from_numpy(np.atleast_3d(image)).permute(2, 0, 1)[None].float()


@declare_metric(higher_is_better=True, label="FSIMc")
def fsimc(clean, result):
    """Zhang, Zhang, Mou and Zhang 2011. A grey image has no chroma, so it gets plain FSIM."""
    return piq.fsim(as_batch(result), as_batch(clean), chromatic=clean.ndim == 3)
