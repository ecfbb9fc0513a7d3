# All filters on small crops: snakemake --configfile configs/quick.yaml
variant: quick
crop: 48
further_seeds: 2
jobs_per_filter: 1
noise:
  - {sigma: 20}
  - {sigma: 20, p: 0.2, impulses: salt_pepper}
  - {sigma: 20, p: 0.2, impulses: uniform}
studies:
  random_walk:
    table2: [vector_median_l2, basic_vector_directional, adaptive_nearest_neighbor]
  two_stage_trilateral: {p: [0.2, 0.6]}
  adaptive_bilateral:
    noise: [{sigma: 15, p: 0.2, impulses: uniform}, {sigma: 15, p: 0.6, impulses: uniform}]
    convergence: {budget: 60, seeds: 3}
    filters: [signal_dependent_rank_ordered_mean, trilateral, switching_bilateral, adaptive_bilateral]
  cross_paper:
    filters: [modified_bilateral_9x9, random_walk, two_stage_trilateral, denoise]
