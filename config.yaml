# The defaults of denoisebench; docs/configuration.md has the details.
# Edit this file, or override some keys: snakemake --configfile mine.yaml, or --config seed=7.

images: paper        # paper, bundled, a folder or glob of your own, or a public set: kodak24,
                     # mcmaster, cbsd68, set12, bsd68, and the real pairs cc15 and polyu
noisy: null          # a folder or glob of really noisy twins of your images, matched by name
set_name: null       # your images' results go to results/<set_name>; by default the folder's name
variant: null        # keeps a run apart from the usual one, in results/<set>-<variant>
paper_folder: null   # holds the papers' images; else $DENOISEBENCH_IMAGES, a cache, or a download
photograph: null     # your own noisy photograph for Figure 13 of improved_bilateral
crop: null           # use only a central square of this side
peak: null           # the white of your 16-bit or float images, such as 4095 for 12-bit data
plugins: []          # your own filters: .py files, names that installed packages offer, or
                     # folders of results made from `denoisebench export`
baselines: null      # the filters to rank yours among; by default those of the studies, and in a
                     # benchmark studies.cross_paper.baselines
comparison: null     # `denoisebench compare` sets this from its flags

benchmark: null      # true ranks studies.cross_paper.baselines and leaves out the papers' studies;
                     # by default so on public sets, on real pairs, and with tuning on other images
tune_on: null        # each_image, others (the default of a benchmark), other_half, a set or a folder
shipped_baselines: false  # a comparison may use the package's results; `compare` turns this on

seed: 0              # filters are tuned on this seed's noise ...
further_seeds: null  # ... and scored again on this many more: by default 5, in a benchmark 0
jobs_per_filter: 8   # one job per image, up to this many; larger sets are swept in batches

readings: null       # [literal, closest] on the papers' images, else [literal]; the second one
                     # goes to results/<set>/closest. configs/closest.yaml has its choices

protocol:                  # what the papers leave open; the first choice is the literal reading
  gaussian_channels: independent  # or shared: without impulses, one draw serves R, G and B
  salt_pepper_rate: pixel  # p is per pixel; or per channel a third of p, half, or all (channel);
                           # or correlated: a hit takes R, G, B or all three, equally often
  uniform_rate: pixel      # whole pixels are replaced; or channel, each with probability p
  clip: true               # clip noisy images to 0..255
  round: true              # round them to whole grey levels; false needs clip: false
  channel_hits: independent  # or correlated, for noise whose rate is given per channel
  goldhill: whole          # 720x576; or 512x512: square, the central one, or usual, the common one
  random_walk_image: whole # or top, its first 480 rows

noise:  # the main cells. salt_pepper is the papers' model I, uniform their model U.
        # Other noise is {model: speckle, variance: 0.04}; docs/plugins.md lists the models
  - {sigma: 10}
  - {sigma: 20}
  - {sigma: 30}
  - {sigma: 10, p: 0.1, impulses: salt_pepper}
  - {sigma: 20, p: 0.2, impulses: salt_pepper}
  - {sigma: 30, p: 0.3, impulses: salt_pepper}
  - {sigma: 10, p: 0.1, impulses: uniform}
  - {sigma: 20, p: 0.2, impulses: uniform}
  - {sigma: 30, p: 0.3, impulses: uniform}

# One entry per table column. `filter` defaults to the entry's name. A grid gives a parameter one
# value, a list, a geometric series {from, to, count}, or all whole numbers {from, to}; the other
# parameters keep the filter's own grid, which `denoisebench filters NAME` shows. The tuner is
# grid (every point), descent (along the grid), colony (bees), or defaults (no tuning). With
# `sample`, a costly filter is searched on a mosaic of the image and confirmed on all of it.
filters:
  bilateral_5x5:
    filter: bilateral
    label: BF 5x5
    grid: {window: 5, sigma_s: {from: 0.6, to: 8, count: 12}, sigma_i: {from: 10, to: 400, count: 13}}
  bilateral_9x9:
    filter: bilateral
    label: BF 9x9
    grid: {window: 9, sigma_s: {from: 0.6, to: 8, count: 12}, sigma_i: {from: 10, to: 400, count: 13}}
  modified_bilateral_5x5:
    filter: modified_bilateral
    label: MBF 5x5
    grid: {window: 5, h: {from: 12, to: 500, count: 30}}
  modified_bilateral_9x9:
    filter: modified_bilateral
    label: MBF 9x9
    grid: {window: 9, h: {from: 12, to: 500, count: 30}}
  bilateral_peer_group: {sample: true, grid: {window: 5}}
  modified_bilateral_peer_group: {sample: true, grid: {window: 5}}
  nonlocal_means:
    tuner: descent
    sample: true
    grid:
      window: [3, 5, 7, 11, 15, 21, 31]
      patch: [1, 3, 5, 7, 9, 13, 17, 21]
      h: [2, 3, 5, 8, 12, 18, 27, 40, 60, 90, 140, 220]
      sigma: [0, 5, 10, 15, 20, 30, 40, 55, 75, 100]
  anisotropic_diffusion:
    sample: true
    grid: {kappa: [15, 30, 60, 120, 240, 480, 1500, 6000], iterations: {from: 1, to: 30}}
  vector_median: {sample: true, grid: {window: [3, 5, 7, 9, 11]}}
  adaptive_nearest_neighbor_multichannel: {sample: true, grid: {window: [3, 5, 7, 9]}}
  fuzzy_vector_median:
    sample: true
    grid: {window: [3, 5, 7, 9], beta: [0.5, 1, 2, 4, 8, 16, 40, 200]}
  vector_directional:
    label: VDF
    sample: true
    grid: {window: [3, 5, 7, 9], keep: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.88, 1]}

  # random_walk: its rivals are the standard 3x3 forms
  random_walk: {}
  random_walk_printed: {filter: random_walk, label: RW as printed, grid: {include_center: true}}
  median_3x3: {filter: marginal_median, label: Median RGB, grid: {window: 3}}
  vector_median_l1: {filter: vector_median, label: VMF L1, grid: {window: 3, norm: l1}}
  vector_median_l2: {filter: vector_median, label: VMF L2, grid: {window: 3, norm: l2}}
  arithmetic_mean: {}
  basic_vector_directional: {}
  vector_directional_3x3: {filter: vector_directional, tuner: defaults}
  directional_distance: {}
  hybrid_directional: {}
  fuzzy_vector_directional: {}
  adaptive_nearest_neighbor: {}
  adaptive_nonparametric: {}
  bayesian_median_mean: {}

  # two_stage_trilateral
  marginal_median: {tuner: descent}
  bilateral_with_center:
    filter: bilateral
    grid: {window: 5, include_center: true, sigma_s: {from: 0.6, to: 16, count: 8}, sigma_i: {from: 20, to: 1280, count: 7}}
  trilateral: {tuner: descent, sample: true}
  two_stage_trilateral: {tuner: descent, sample: true}
  two_stage_3x3:   # the windows that the paper names
    filter: two_stage_trilateral
    label: Two-stage 3x3
    tuner: descent
    sample: true
    grid: {window: 3, road_window: 3}

  # adaptive_bilateral
  adaptive_bilateral: {tuner: colony, budget: 200, sample: true}
  adaptive_bilateral_descent: {filter: adaptive_bilateral, label: ABF by descent, tuner: descent, sample: true}
  adaptive_bilateral_unconnected:
    filter: adaptive_bilateral
    label: ABF by descent, no edge connection
    tuner: descent
    sample: true
    grid: {connect_edges: false}
  adaptive_bilateral_untuned: {filter: adaptive_bilateral, label: ABF untuned, tuner: defaults}
  signal_dependent_rank_ordered_mean: {tuner: descent, sample: true}
  adaptive_center_weighted_median: {tuner: descent}
  directional_weighted_median: {tuner: descent}
  switching_bilateral: {tuner: descent, sample: true}

  # the usual baseline under salt and pepper
  adaptive_median: {}

  # later work, and our own
  fuzzy_peer_group: {sample: true}
  robust_local_similarity: {sample: true}
  robust_mean_shift: {tuner: descent, sample: true}
  trusted_nonlocal_means: {tuner: descent, sample: true}
  denoise: {}

# The columns of each study's tables. Images go by the papers' names; other sets fill these roles.
studies:
  improved_bilateral:
    filters: [nonlocal_means, anisotropic_diffusion, vector_median,
              bilateral_5x5, modified_bilateral_5x5, bilateral_9x9, modified_bilateral_9x9]
  modified_bilateral:
    filters: [nonlocal_means, vector_median, adaptive_nearest_neighbor_multichannel,
              fuzzy_vector_median, vector_directional,
              bilateral_5x5, modified_bilateral_5x5, bilateral_9x9, modified_bilateral_9x9]
  random_walk:
    image: lena
    p: 0.04              # the literal noise: salt and pepper in this share of the channels
    noisy_rmse: 32.165   # the calibrated noise has the rate that gives the paper's noisy image
    table1: [median_3x3, vector_median_l1, vector_median_l2, random_walk, random_walk_printed]
    table2: [arithmetic_mean, vector_median_l2, basic_vector_directional, vector_directional_3x3,
             directional_distance, hybrid_directional, fuzzy_vector_directional,
             adaptive_nearest_neighbor, adaptive_nonparametric, bayesian_median_mean]
  two_stage_trilateral:
    images: [lena, barbara]
    p: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]   # uniform impulses, alone and over ...
    sigma: 15                           # ... this Gaussian noise; the paper names no level
    filters: [marginal_median, bilateral_with_center, trilateral, two_stage_trilateral,
              two_stage_3x3]
  adaptive_bilateral:
    images: [barbara, lena]
    noise:
      - {p: 0.2, impulses: salt_pepper}
      - {p: 0.6, impulses: salt_pepper}
      - {p: 0.2, impulses: uniform}
      - {p: 0.6, impulses: uniform}
      - {sigma: 15}
      - {sigma: 40}
      - {sigma: 15, p: 0.2, impulses: uniform}
      - {sigma: 15, p: 0.5, impulses: uniform}
      - {sigma: 25, p: 0.5, impulses: salt_pepper}
    filters: [signal_dependent_rank_ordered_mean, adaptive_center_weighted_median,
              directional_weighted_median, trilateral, switching_bilateral, adaptive_bilateral]
    salt_pepper_baselines: [adaptive_median]   # beside those rows; no rivals of the paper's
    convergence:   # tuners compared on the first image
      filters: [bilateral_5x5, adaptive_bilateral]
      noise: {sigma: 15, p: 0.2, impulses: uniform}
      budget: 200
      seeds: 6
  cross_paper:
    filters: [modified_bilateral_9x9, random_walk, two_stage_trilateral, adaptive_bilateral_descent,
              fuzzy_peer_group, robust_local_similarity, robust_mean_shift, trusted_nonlocal_means,
              adaptive_median, denoise]
    baselines: [vector_median, adaptive_median, bilateral_9x9, modified_bilateral_9x9,
                nonlocal_means, trusted_nonlocal_means, denoise]   # the short list of a benchmark
