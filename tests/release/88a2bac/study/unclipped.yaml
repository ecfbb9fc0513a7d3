variant: unclipped
protocol: {clip: false, round: false}
