# The closest reading: what gives the papers' printed numbers. A default run on the papers' images
# makes it beside the literal one. `denoisebench run --configfile closest` makes this one alone.
#
# Each choice holds keys of the config. A match shows that the tables behave as if a choice had
# been made, not that the authors made it. `snakemake causes` undoes each alone; so does a config
# with `choices: {NAME: null}`. G is Gaussian noise; I and U add salt and pepper or uniform impulses.
variant: closest
readings: [closest]

choices:
  # Malik and Smolka: the noise, the images and their borders
  shared_gaussian:
    label: In the G rows one draw serves R, G and B
    fitted_on: LENA
    protocol: {gaussian_channels: shared}
  correlated:   # the best of many models, but no explanation: the I rows stay partly open
    label: A salt-and-pepper hit takes R, G, B or all three
    fitted_on: LENA
    protocol: {salt_pepper_rate: correlated}
  uniform_channel:
    label: Uniform impulses hit each channel on its own
    fitted_on: LENA
    protocol: {uniform_rate: channel}
  usual_goldhill:   # where the common grey 512x512 Goldhill lies in the picture
    label: GOLDHILL is its usual 512x512 crop
    fitted_on: nothing
    seen_on: goldhill
    protocol: {goldhill: usual}
  border_replicate:   # the first row of PEPPERS is false colour, so the border matters there
    label: Borders are replicated
    fitted_on: PEPPERS
    seen_on: peppers
    filters:
      vector_median: {border: replicate}
      adaptive_nearest_neighbor_multichannel: {border: replicate}
      fuzzy_vector_median: {border: replicate}
      vector_directional: {border: replicate}
      bilateral_5x5: {border: replicate}
      bilateral_9x9: {border: replicate}
      modified_bilateral_5x5: {border: replicate}
      modified_bilateral_9x9: {border: replicate}

  # Malik and Smolka: the filters
  even_window:   # offsets -2 to +1 for "5x5"
    label: BF has a 4x4 or 8x8 window, with its centre
    fitted_on: LENA
    filters:
      bilateral_5x5: {filter: trimmed_bilateral}
      bilateral_9x9: {filter: trimmed_bilateral}
  tied_sigma_i:   # the best of five rules
    label: In the G rows BF has sigma_i = 4 sigma
    fitted_on: LENA
    filters:
      bilateral_5x5: {under: {none: {by_sigma: {sigma_i: {10: 40}}}}}
      bilateral_9x9: {under: {none: {by_sigma: {sigma_i: {10: 40}}}}}
  center:   # makes up for the noise model rather than explains anything
    label: In the I rows MBF 5x5 includes its centre
    fitted_on: LENA
    filters:
      modified_bilateral_5x5: {under: {salt_pepper: {grid: {include_center: true}}}}
  demo_nlm:   # as the online demo of Buades, Coll and Morel, which adds noise to what it is given
    label: NLM is patchwise, and adds its own noise in the G and U rows
    fitted_on: nothing in the G and U rows; in the I rows LENA, with a constant per cell
    filters:
      nonlocal_means:
        filter: patchwise_nonlocal_means
        label: NLM
        grid: null
        by_sigma: {sigma: {10: 10}}
        under:
          none: {given: clean_plus_noise}
          uniform: {given: noisy_plus_noise}
          salt_pepper: {by_sigma: {sigma: {10: 18.5, 20: 32.7, 30: 46}}}
  channelwise_diffusion:
    label: AD runs per channel, with a black border and in the I rows a fixed kappa
    fitted_on: LENA
    filters:
      anisotropic_diffusion:
        filter: channelwise_diffusion
        label: AD
        grid: {zero_border: true}
        under: {salt_pepper: {grid: {kappa: 122}}}
  median_windows:
    label: VMF is 9x9 with a black border, and 3x3 in the U rows
    fitted_on: LENA
    filters:
      vector_median:
        under:
          none: {border: zero, grid: {window: 9}}
          salt_pepper: {border: zero, grid: {window: 9}}
          uniform: {grid: {window: 3}}
  untuned_rivals:
    label: ANNMF, FVMF and VDF are 3x3 and mostly not tuned
    fitted_on: LENA
    filters:
      adaptive_nearest_neighbor_multichannel: {grid: {window: 3}}
      fuzzy_vector_median: {tuner: defaults}
      vector_directional: {tuner: defaults, under: {salt_pepper: {tuner: grid, grid: {window: 3}}}}

  # The random-walk paper
  top_rows:   # RMSE^2 / NMSE in its Table 1 is the mean square of that crop
    label: The random-walk paper's image is the top 480 rows of LENA
    fitted_on: the ratio of two printed columns
    protocol: {random_walk_image: top}
  correlated_hits:   # at the rate that gives the printed RMSE of the noisy image
    label: Its impulses take R, G, B or all three
    fitted_on: the I rows of Malik and Smolka; kept since it gives this paper's lead too
    protocol: {channel_hits: correlated}
