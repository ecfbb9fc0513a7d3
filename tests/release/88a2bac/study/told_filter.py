from scipy.ndimage import gaussian_filter

from denoisebench import declare_filter


@declare_filter(grid={"size": [1, 2, 4]}, told=["sigma"], label="Gaussian blur")
def blur(image, sigma, size=2):
    return gaussian_filter(image, size * sigma / 60, axes=(0, 1), mode="mirror")
