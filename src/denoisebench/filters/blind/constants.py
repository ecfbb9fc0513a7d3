"""The constants of the restoration. docs/denoise.md names the images they were chosen on."""

from typing import NamedTuple


class BlockSearch(NamedTuple):
    blocks: int
    """The size of a group; a power of two, from 4."""
    radius: int
    sparse: bool = False
    """Whether to skip every other reference block, like the squares of a chessboard."""


class Constants(NamedTuple):
    """Intensities are on 0..255. Only the ablation and the tests use other values."""

    grain: float = 3.0
    """A sigma up to this is the photograph's own grain, and is kept."""
    full_strength: float = 5.0
    """From `grain` to this sigma, smoothing fades in."""
    unclip: bool = True
    """Whether black and white stand for the Gaussian tails beyond them."""

    passes: int = 3
    """Collaborative passes under impulses, the Wiener pass included; without them there are two."""
    extra_rounds: float = 10.0
    """Times the share of values hit: so many further passes, and so many updates of trust against
    the neighbours' mean before the first."""
    wiener: bool = True
    """Whether a Wiener pass comes last."""

    threshold: float = 2.65
    colour_threshold: float = 3.4
    """The hard thresholds in brightness and in colour, which holds less detail, in sigmas."""
    support: float = 0.65
    """The factor on a threshold in colour where brightness has passed its own."""
    rare_detail: float = 900.0
    """Fine detail is seldom strong, so what stands out of strong noise there is mostly chance, and
    would leave a weave. A squared threshold doubles where sigma times frequency, in half cycles
    per block, reaches this."""
    straight: float = 4.0
    """Blocks that overlap along a row or column share the noise of waves that are constant that
    way. The frequency of those counts this many times."""
    banding: float = 4.0
    """Sensors leave streaks of colour. This is a further factor on the squared thresholds of such
    waves in colour, under correlated noise."""
    noise_in_guide: float = 0.3
    """The Wiener pass matches on the basic estimate with this much of the noise. On a smooth one
    the best matches would overlap, and share their noise."""
    wiener_noise: tuple[float, float] = (0.74, 0.95)
    """The noise in the Wiener gains of brightness and of colour, in sigmas; below 1, since the
    basic estimate is too smooth."""
    camera_wiener_noise: tuple[float, float] = (1.3, 2.0)
    """The same for correlated noise, part of which a group's blocks have in common."""
    flat_boost: float = 3.0
    """The factor on the variance of correlated noise where a block holds nothing else. There the
    matching follows the noise itself, and so preserves it."""
    halvings: int = 1
    """How often the picture is halved and filtered again."""
    faint_detail: float = 0.1
    """Where the detail has this share of the noise's variance, a coarser scale counts half."""
    blotchy_sigma: float = 35.0
    """Noise beyond this, and correlated noise, is halved once more."""
    weave: float = 0.004
    """Beyond that sigma, the finest detail counts half where it has this share of the variance."""
    first_excess: float = 29.0
    last_excess: float = 3.4
    """Wrongly filled pixels count as further noise, whose sigma falls between these two."""
    rough_search: BlockSearch = BlockSearch(blocks=4, radius=5, sparse=True)
    """For the early hard passes under mixed noise, which only serve to detect impulses."""
    filling_search: BlockSearch = BlockSearch(blocks=8, radius=14)
    """Where filling in is the harder task: for impulses alone, and for the early passes when more
    than `heavy_rate` of the values are hit."""
    heavy_rate: float = 0.4
    searches: tuple[BlockSearch, BlockSearch] = (
        BlockSearch(16, 18),
        BlockSearch(32, 18, sparse=True),
    )
    """For the last hard pass, and for the Wiener pass."""
    short_searches: tuple[BlockSearch, BlockSearch] = (
        BlockSearch(16, 11),
        BlockSearch(16, 14, sparse=True),
    )
    """The same under impulses, whose further passes take the time."""

    misfit: float = 3.0
    """The least error of an estimate, besides the noise."""
    prior_weight: float = 1.5
    """How many adjacent pixels that least error counts as, in the local variance."""
    peer_weight: float = 0.002
    """The weight of a pair of peers, against 1 for agreeing with the estimate."""
    line_weight: float = 1e-6
    """The prior probability of a black or white line through a value."""
    peer_brightness: float = 12.0
    peer_colour: float = 5.0
    """How much peers may differ, besides the noise."""


CONSTANTS = Constants()
