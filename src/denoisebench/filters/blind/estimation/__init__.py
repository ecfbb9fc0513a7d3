"""Measures an image's noise from the image alone, on at most 400 patches spread evenly.

1. `rates` counts both kinds of impulse.
2. `sigma` takes the Gaussian noise as white. That is final for print and under many impulses.
3. `floor` measures the power of the quietest 8x8 blocks by colour axis, frequency and brightness.
   How far it falls toward the finest frequencies tells a camera's noise from white noise.
4. `signs` judges how much of that floor is noise rather than texture.
5. `spectrum` turns it into the model's Gaussian, and adds what a camera's smoothing has hidden.
"""
