"""A paper's experiments from Python: python compare_methods.py

It compares two methods and an ablation with two baselines, and writes the results to paper/.
The images are crops of scikit-image's photographs; put your own, or "kodak24", in their place.
"""

import numpy as np
from scipy.ndimage import gaussian_filter, median_filter
from skimage import data

import denoisebench


@denoisebench.declare_filter(
    grid={"blur": [0.3, 0.6, 1.2]}, variants={"no_trust": {"trust": False}}
)
def mine(image, blur=0.6, trust=True):
    """Replace the values that lie far from their median, then blur."""
    if trust:
        median = median_filter(image, 3, axes=(0, 1))
        image = np.where(abs(image - median) > 0.25, median, image)
    return gaussian_filter(image, blur, axes=(0, 1))


def rival(image):
    """A plain function will do, if there is nothing to tune."""
    return median_filter(image, 3, axes=(0, 1))


def crops(*names):
    return {name: getattr(data, name)()[100:196, 180:276] for name in names}


result = denoisebench.compare(
    methods={"mine": mine, "rival": rival},
    images={"colour": crops("astronaut", "chelsea", "coffee"), "grey": crops("camera", "coins")},
    noise=[
        {"sigma": 25},
        {"sigma": 10, "p": 0.1, "impulses": "uniform"},
        {"model": "poisson_gaussian", "photons": 30, "sigma": 10},
        {"model": "two_impulses", "sigma": 10, "salt_pepper": 0.25, "uniform": 0.05},
    ],
    baselines=["vector_median", "bilateral_5x5"],
    metrics=["psnr", "ssim", "ms_ssim"],
    times=True,
)

print(result.table("psnr"))  # in a notebook, `result` alone shows the table
print(result.scores.groupby("method").psnr.mean())  # a pandas DataFrame
print(result.tests(against="mine").head())

result.save("paper", against="mine")
figure = result.panels("astronaut", "M(10) U", crop=(16, 8, 64, 64), methods=["rival", "mine"])
figure.savefig("paper/close_up.pdf")
