# Whether MBF beats BF on real pairs: denoisebench run real_noise_claim --configfile real_noise
# A camera's noise is fainter than the papers', so the grids reach further down.
images: cc15
variant: real_noise
filters:
  bilateral_5x5: {grid: {sigma_i: {from: 2, count: 19}}}
  bilateral_9x9: {grid: {sigma_i: {from: 2, count: 19}}}
  modified_bilateral_5x5: {grid: {h: {from: 2, count: 44}}}
  modified_bilateral_9x9: {grid: {h: {from: 2, count: 44}}}
