"""Where descents start for the built-in filters that have several summits.

`python -m benchmarks.starts` helps to pick them from the optima on the papers' images. They
decide only how soon and how surely a search gets to a summit; every score is measured afresh.
"""

from denoisebench.core.ranges import Params


def _table(names: str, *rows: tuple[float, ...]) -> list[Params]:
    return [dict(zip(names.split(), row, strict=True)) for row in rows]


_TRILATERAL = _table(
    "iterations road_window sigma_i sigma_j sigma_r sigma_s",
    (1, 3, 61, 17, 2.5, 0.42),
    (1, 3, 72, 44, 1.3, 0.52),
    (1, 3, 76, 17, 14, 0.41),
    (1, 3, 120, 180, 18, 1.3),
    (2, 3, 100, 56, 11, 1.3),
    (2, 3, 100, 150, 14, 0.79),
    (2, 3, 500, 140, 18, 1.3),
    (2, 5, 62, 6.3, 37, 0.37),
    (2, 5, 80, 91, 27, 0.73),
    (3, 3, 110, 150, 16, 1),
    (3, 3, 500, 400, 22, 1.4),
    (3, 5, 85, 53, 9.1, 1),
    (3, 5, 500, 200, 40, 1),
    (4, 3, 100, 63, 11, 2),
    (4, 5, 56, 5, 71, 0.41),
    (4, 5, 170, 73, 13, 1.9),
    (6, 3, 180, 52, 11, 1.1),
    (6, 5, 58, 7.7, 20, 0.59),
    (6, 5, 200, 91, 54, 5),
)
STARTS = {
    "adaptive_bilateral": _table(
        "edge_threshold iterations sigma_across sigma_r sigma_s threshold",
        (1, 6, 0.7, 28, 1.9, 19),
        (7.6, 4, 0.64, 45, 1.6, 37),
        (8, 6, 0.46, 200, 0.41, 28),
        (11, 4, 0.67, 42, 1.2, 120),
        (12, 4, 0.55, 38, 0.95, 38),
        (12, 3, 0.6, 42, 0.54, 32),
        (13, 6, 0.32, 30, 3.2, 5.7),
        (19, 3, 0.53, 34, 1, 100),
        (20, 1, 1.1, 29, 1.7, 33),
        (24, 1, 0.62, 27, 1.5, 120),
        (50, 6, 3, 200, 0.33, 24),
        (61, 6, 0.15, 200, 1.4, 4),
    ),
    "adaptive_center_weighted_median": _table(
        "cautious_passes iterations mad_weight threshold",
        (0, 2, 0.02, 0.5),
        (0, 10, 0.02, 0.5),
        (0, 10, 0.66, 0.5),
        (3, 8, 0.45, 39),
        (5, 6, 0.17, 38),
        (5, 6, 0.33, 76),
        (5, 10, 0.82, 0.5),
    ),
    "directional_weighted_median": _table(
        "decay iterations threshold",
        (0.02, 3, 400),
        (0.2, 1, 900),
        (0.2, 2, 30),
        (0.2, 10, 30),
        (0.68, 4, 510),
        (0.71, 10, 540),
        (0.8, 8, 510),
        (0.84, 6, 550),
    ),
    "nonlocal_means": _table(
        "h patch sigma window",
        (16, 3, 20, 11),
        (20, 3, 30, 11),
        (44, 3, 19, 7),
        (49, 3, 30, 11),
        (54, 3, 40, 11),
        (140, 1, 21, 11),
    ),
    "robust_mean_shift": _table(
        "alpha iterations sigma window",
        (3, 1, 27, 3),
        (3, 1, 35, 11),
        (6, 1, 27, 9),
        (6, 1, 46, 7),
        (6, 1, 49, 11),
        (9, 1, 27, 11),
    ),
    "signal_dependent_rank_ordered_mean": _table(
        "iterations threshold_1 threshold_2 threshold_3 threshold_4",
        (1, 0.5, 100, 160, 160),
        (2, 8, 20, 40, 0),
        (3, 16, 41, 77, 180),
        (4, 26, 37, 64, 100),
        (4, 49, 16, 29, 63),
        (8, 8, 20, 40, 0),
        (10, 7, 20, 49, 92),
    ),
    "switching_bilateral": _table(
        "clean_threshold edge_threshold impulse_threshold iterations sigma_r sigma_s",
        (0.5, 110, 9, 6, 22, 2.1),
        (0.5, 220, 180, 2, 26, 1.1),
        (0.5, 260, 46, 2, 33, 1),
        (0.5, 260, 54, 4, 40, 0.5),
        (0.5, 260, 59, 3, 34, 1.2),
        (0.5, 260, 120, 4, 39, 1.2),
        (4.7, 5, 10, 6, 22, 0.34),
        (6.6, 110, 84, 6, 37, 6),
        (15, 260, 38, 2, 26, 0.63),
        (18, 210, 44, 2, 33, 0.47),
        (19, 240, 31, 1, 29, 0.52),
    ),
    "trilateral": _TRILATERAL,
    "trusted_nonlocal_means": _table(
        "patch sigma sigma_i window",
        (3, 8.3, 400, 15),
        (5, 7, 38, 15),
        (5, 14, 38, 15),
        (7, 20, 45, 15),
        (9, 12, 55, 15),
    ),
    "two_stage_trilateral": _TRILATERAL,
}
