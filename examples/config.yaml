# Your settings. To change one, remove its `# `. The manual's docs/configuration.md has every key.

# images: kodak24           # paper (the default), a public set, or a folder of your clean images
# crop: 128                 # use only a central square of this side, for a quick trial
# seed: 1                   # another draw of the noise
# baselines: [vector_median, nonlocal_means, denoise]  # the filters to rank yours among
# plugins: [my_filter.py]   # adds your filter to `denoisebench run` too
# noise:                    # replaces the papers' nine noise levels; sigma is on 0..255
#   - {sigma: 25}
#   - {sigma: 10, p: 0.1, impulses: uniform}
