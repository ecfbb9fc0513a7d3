"""What every other folder uses: errors, limits, arrays, parameter ranges, files and hashes."""
