# The field's protocol for Gaussian noise: denoisebench compare my_filter.py --configfile gaussian
# The noise is neither clipped nor rounded. Results are, and are scored with their borders.
images: kodak24
variant: gaussian
benchmark: true
protocol: {clip: false, round: false}
noise:
  - {sigma: 15}
  - {sigma: 25}
  - {sigma: 50}
studies:
  cross_paper:
    baselines: [anisotropic_diffusion, bilateral_9x9, modified_bilateral_9x9, nonlocal_means,
                trusted_nonlocal_means, denoise]
