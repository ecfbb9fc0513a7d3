"""The built-in filters. Each takes an image and parameters, and returns an image like it.

An image is (H, W) or (H, W, 3), and uint8, uint16, or float in 0..1. Intensity parameters are
on the 0..255 scale whatever the dtype. Borders are mirrored without repeating the edge pixel.
"""

from denoisebench.filters.blind.denoise import denoise
from denoisebench.filters.blind.estimation.estimate import estimate_noise
from denoisebench.filters.blind.impulse_repair import with_impulse_repair
from denoisebench.filters.gaussian.bm3d import bm3d
from denoisebench.filters.gaussian.networks import dncnn, ffdnet, ffdnet_impulse_repair
from denoisebench.filters.robust.fuzzy_peer_group import fuzzy_peer_group
from denoisebench.filters.robust.impulse_ratio import estimate_impulse_ratio
from denoisebench.filters.robust.impulse_statistics import road, rold
from denoisebench.filters.robust.mean_shift import robust_mean_shift
from denoisebench.filters.robust.similarity import robust_local_similarity
from denoisebench.filters.robust.trilateral import trilateral
from denoisebench.filters.robust.trusted_nonlocal_means import trusted_nonlocal_means
from denoisebench.filters.robust.two_stage_trilateral import (
    blind_rold_threshold,
    two_stage_trilateral,
)
from denoisebench.filters.smoothing.bilateral import bilateral, trimmed_bilateral
from denoisebench.filters.smoothing.channelwise_diffusion import channelwise_diffusion
from denoisebench.filters.smoothing.diffusion import anisotropic_diffusion
from denoisebench.filters.smoothing.modified_bilateral import modified_bilateral
from denoisebench.filters.smoothing.nonlocal_means import nonlocal_means
from denoisebench.filters.smoothing.patchwise_nonlocal_means import patchwise_nonlocal_means
from denoisebench.filters.switching.adaptive_bilateral import adaptive_bilateral
from denoisebench.filters.switching.adaptive_median import adaptive_median
from denoisebench.filters.switching.bilateral_peer_group import bilateral_peer_group
from denoisebench.filters.switching.center_weighted_median import adaptive_center_weighted_median
from denoisebench.filters.switching.directional_median import directional_weighted_median
from denoisebench.filters.switching.edge_detector import edge_component
from denoisebench.filters.switching.modified_bilateral_peer_group import (
    modified_bilateral_peer_group,
)
from denoisebench.filters.switching.peer_group import peer_group
from denoisebench.filters.switching.rank_ordered_mean import signal_dependent_rank_ordered_mean
from denoisebench.filters.switching.switching_bilateral import switching_bilateral
from denoisebench.filters.vector.averaging import (
    adaptive_nearest_neighbor,
    adaptive_nearest_neighbor_multichannel,
    adaptive_nonparametric,
    fuzzy_vector_directional,
    fuzzy_vector_median,
    vector_directional,
)
from denoisebench.filters.vector.marginal import (
    arithmetic_mean,
    bayesian_median_mean,
    marginal_median,
)
from denoisebench.filters.vector.random_walk import random_walk
from denoisebench.filters.vector.selection import (
    basic_vector_directional,
    directional_distance,
    hybrid_directional,
    vector_median,
)

__all__ = [
    "adaptive_bilateral",
    "adaptive_center_weighted_median",
    "adaptive_median",
    "adaptive_nearest_neighbor",
    "adaptive_nearest_neighbor_multichannel",
    "adaptive_nonparametric",
    "anisotropic_diffusion",
    "arithmetic_mean",
    "basic_vector_directional",
    "bayesian_median_mean",
    "bilateral",
    "bilateral_peer_group",
    "blind_rold_threshold",
    "bm3d",
    "channelwise_diffusion",
    "denoise",
    "directional_distance",
    "directional_weighted_median",
    "dncnn",
    "edge_component",
    "estimate_impulse_ratio",
    "estimate_noise",
    "ffdnet",
    "ffdnet_impulse_repair",
    "fuzzy_peer_group",
    "fuzzy_vector_directional",
    "fuzzy_vector_median",
    "hybrid_directional",
    "marginal_median",
    "modified_bilateral",
    "modified_bilateral_peer_group",
    "nonlocal_means",
    "patchwise_nonlocal_means",
    "peer_group",
    "random_walk",
    "road",
    "robust_local_similarity",
    "robust_mean_shift",
    "rold",
    "signal_dependent_rank_ordered_mean",
    "switching_bilateral",
    "trilateral",
    "trimmed_bilateral",
    "trusted_nonlocal_means",
    "two_stage_trilateral",
    "vector_directional",
    "vector_median",
    "with_impulse_repair",
]
