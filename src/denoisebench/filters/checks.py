"""What each built-in filter was checked against.

Our oracle is a slow version that we wrote from the same equations. It catches a slip in the fast
code, but not a misreading of the source. Other people's code was run once, not in the tests.
"""

_ORACLE_ONLY = "only our oracle"
_CHECKS = {
    "adaptive_center_weighted_median": "our oracle; a third party's code "
    "(tariqul-islam/Mixed-Noise-CNN) has the same rule but works in place: 84% of values equal",
    "bm3d": "printed PSNR; it is the authors' own code",
    "denoise": "only our oracles of its steps",
    "dncnn": "our oracle, and printed PSNR",
    "ffdnet": "our oracle, PyTorch with the same weights, and printed PSNR",
    "ffdnet_impulse_repair": "only the checks of its two parts, `denoise` and `ffdnet`",
    "marginal_median": "our oracle, and SciPy: equal",
    "robust_local_similarity": "our oracle, and one step of the authors' code for RMS: 99.99% of "
    "values equal; not the 2015 paper",
    "robust_mean_shift": "our oracle, and the authors' code (dkusnik/RMS): at least 99.98% of "
    "values equal, after truncating as they do",
    "switching_bilateral": "our oracle; a third party's code (fachambe/ECE313_Project_"
    "ImageProcessing) differs in two choices: we triple the spatial sigma on edges, and take the "
    "nearer of the two middle medians",
    "trilateral": "our oracle, and a third party's code (AryamanIIT20/Universal_Noise_Filter): "
    "equal on a grey crop at 3x3, with their varying sigma_i removed",
    "trusted_nonlocal_means": "our oracle, and the authors' kernels (dkusnik/RAD): PSNR within "
    "0.05 dB, and 98% of values within one level",
}


def checked_against(name: str) -> str:
    return _CHECKS.get(name, _ORACLE_ONLY)
