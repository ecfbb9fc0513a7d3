# The reading that comes closest to both Tables 1 of Malik and Smolka, chosen on LENA's PSNR:
#   snakemake improved_bilateral modified_bilateral --configfile configs/closest.yaml
# docs/causes.md gives the rule. This file is the output of
#   python -m denoisebench.causes.closest results/reference/causes/trials.csv
variant: closest
protocol: {gaussian_channels: shared, salt_pepper_rate: correlated, uniform_rate: channel}
filters:
  vector_median:
    under:
      none:
        border: zero
        grid:
          window: [9]
      salt_pepper:
        border: zero
        grid:
          window: [9]
      uniform:
        grid:
          window: [3]
  bilateral_5x5:
    under:
      none: {border: unfiltered}
      salt_pepper:
        border: unfiltered
        grid:
          include_center: [true]
      uniform:
        border: unfiltered
        grid:
          include_center: [true]
  bilateral_9x9:
    under:
      none:
        grid:
          sigma_i: [10, 25, 50, 100]
      salt_pepper:
        grid:
          include_center: [true]
      uniform:
        grid:
          include_center: [true]
  adaptive_nearest_neighbor_multichannel:
    under:
      none:
        grid:
          window: [3]
      salt_pepper:
        grid:
          window: [3]
      uniform:
        grid:
          window: [3]
  fuzzy_vector_median:
    under:
      none: {tuner: defaults}
      salt_pepper: {tuner: defaults}
      uniform: {tuner: defaults}
  vector_directional:
    under:
      none: {tuner: defaults}
      salt_pepper:
        grid:
          window: [3]
      uniform: {tuner: defaults}
  nonlocal_means:
    under:
      salt_pepper: {tuned_on: gaussian}
      uniform: {tuned_on: gaussian}
  modified_bilateral_5x5:
    under:
      salt_pepper:
        grid:
          include_center: [true]
