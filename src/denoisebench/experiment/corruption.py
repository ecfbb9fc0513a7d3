"""Makes the noisy version of a named image."""

import hashlib
import json

import numpy as np

from denoisebench.core.arrays import Image, convert
from denoisebench.experiment.conditions import Given, Noise, Protocol
from denoisebench.noise import Noisy, add_noise
from denoisebench.plugins.noise_models import NoiseModel


def corrupt(clean: Image, name: str, noise: Noise, protocol: Protocol, repeat: int = 0) -> Noisy:
    """Add the noise. Repeat 0 is the seed that filters are tuned on; the others are further."""
    seed, p = noise_seed(protocol.seed, name, noise, repeat), impulse_rate(clean, noise)
    if noise.model:
        levels = 255 * model_of(noise).draw(clean, seed, dict(noise.params))
        levels = np.rint(levels) if protocol.round else levels
        noisy = levels.clip(0, 255).astype(np.uint8) if protocol.clip else np.float32(levels / 255)
        return Noisy(np.asarray(noisy), np.zeros(clean.shape, bool))
    reading: str = (
        protocol.uniform_rate if noise.impulses == "uniform" else protocol.salt_pepper_rate
    )
    if noise.per_channel and protocol.channel_hits == "correlated":
        # A hit takes one channel in three cases of four, else all: on average half of them.
        reading, p = "correlated", min(1.0, 2 * p if clean.ndim == 3 else p)
    elif noise.per_channel:
        reading = "channel"
    return add_noise(
        clean,
        noise.sigma,
        p,
        noise.impulses,
        seed,
        channel_rate={"third": p / 3, "half": p / 2, "channel": p}.get(reading),
        clip=protocol.clip,
        rounded=protocol.round,
        correlated=reading == "correlated",
        shared_gaussian=protocol.gaussian_channels == "shared" and noise.impulses == "none",
    )


def model_of(noise: Noise) -> NoiseModel:
    return (noise.source if hasattr(noise.source, "declaration") else noise.source()).declaration


def filter_input(
    given: Given, clean: Image, noisy: Image, name: str, noise: Noise, seed: int, repeat: int = 0
) -> Image:
    """The noisy image; or what a filter sees that adds Gaussian noise of its own, unclipped."""
    if given == "noisy":
        return noisy
    random = np.random.default_rng([noise_seed(seed, name, noise, repeat), 1])
    added = random.standard_normal(clean.shape, np.float32) * np.float32(noise.sigma / 255)
    return convert(clean if given == "clean_plus_noise" else noisy, np.float32) + added


def noise_seed(base_seed: int, name: str, noise: Noise, repeat: int = 0) -> int:
    """Return the seed of one noisy image. Users' stored results rely on its never changing."""
    text = json.dumps([base_seed, name, noise.name, repeat])
    return int(hashlib.sha256(text.encode()).hexdigest()[:16], 16)


def impulse_rate(clean: Image, noise: Noise) -> float:
    """The noise's p; or the rate of salt and pepper per channel whose expected RMSE it names."""
    if not noise.rmse:
        return noise.p
    values = clean.astype(np.float64)
    error_per_hit = np.mean(values**2 + (255 - values) ** 2) / 2
    return min(1.0, round(noise.rmse**2 / float(error_per_hit), 6))
