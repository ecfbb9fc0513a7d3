images: photos
benchmark: true
tune_on: other_half
noise: [{sigma: 20}, {sigma: 10, p: 0.1, impulses: salt_pepper}, {p: 0.2, impulses: uniform}]
studies: {cross_paper: {baselines: [median_3x3]}}
