"""Properties that every built-in filter must have."""

from itertools import product

import numpy as np
import pytest

from denoisebench import metrics
from denoisebench.core.errors import InputError
from denoisebench.core.ranges import POSITIVE
from denoisebench.filters.registry import built_in_filters
from denoisebench.kernels.scoring import Scorer
from denoisebench.noise import add_noise
from tests.samples import clean, noisy

# Those that need weights or a package are tested with made-up ones, in `gaussian/`.
FILTERS = {name: each for name, each in built_in_filters().items() if not each.prepare}
MEASURING_THE_WHOLE_IMAGE = {"denoise", "two_stage_trilateral"}


@pytest.fixture(params=FILTERS)
def declared(request):
    return FILTERS[request.param]


@pytest.mark.parametrize("grey", [False, True])
def test_defaults_reduce_noise_and_spare_the_input(declared, grey):
    image = noisy((48, 48), grey, sigma=20, p=0.02)
    before, reference = image.copy(), clean((48, 48), grey)
    result = declared.function(image)
    assert (result.shape, result.dtype) == (image.shape, image.dtype)
    assert metrics.psnr(reference, result) > metrics.psnr(reference, image)
    np.testing.assert_array_equal(image, before)


@pytest.mark.parametrize(
    ("dtype", "white"), [(np.uint16, 65535), (">u2", 65535), (np.float32, 1), (np.float64, 1)]
)
def test_every_dtype_gives_the_same_picture(declared, dtype, white):
    image = noisy()
    result = declared.function((image * float(white) / 255).astype(dtype))
    assert result.dtype == np.dtype(dtype)
    np.testing.assert_allclose(result / white * 255, declared.function(image), atol=0.51)


@pytest.mark.parametrize("sigma", [50, 500])
def test_unclipped_noise_is_taken_and_reduced(declared, sigma):
    reference = clean((48, 48))
    image = add_noise(reference, sigma, clip=False, rounded=False).image
    result = declared.function(image)
    assert 0 <= result.min() <= result.max() <= 1
    assert metrics.psnr(reference, result) > metrics.psnr(reference, image)


def test_strided_and_read_only_arrays(declared):
    view = noisy((30, 40)).transpose(1, 0, 2)[::-2, :, ::-1]
    view.flags.writeable = False
    np.testing.assert_array_equal(declared.function(view), declared.function(view.copy()))


@pytest.mark.parametrize("shape", [(1, 1), (1, 1, 3), (1, 7, 3), (2, 2), (20, 3, 3)])
@pytest.mark.parametrize("level", [0, 77, 255])
def test_flat_images_of_any_size_stay_flat(declared, shape, level):
    image = np.full(shape, level / 255)
    np.testing.assert_allclose(declared.function(image), image, atol=1e-3)


def test_extreme_parameters_give_finite_output_and_bad_ones_an_error(declared):
    image = noisy(impulses="salt_pepper") / 255
    image[:4] = 0
    assert np.isfinite(declared.function(image)).all()
    for name in (name for name, valid in declared.ranges.items() if valid == POSITIVE):
        for value in (1e-300, 1e-4, 1e300):
            assert np.isfinite(declared.function(image, **{name: value})).all(), (name, value)
        for value in (0, -1, np.nan):
            with pytest.raises(InputError, match=f"{name} is .* above 0"):
                declared.function(image, **{name: value})


@pytest.mark.parametrize(
    ("image", "cause"),
    [
        (np.full((4, 4), np.nan), "NaN"),
        (np.full((4, 4), 200.0), "divide by 255"),
        (np.zeros((4, 4, 4), np.uint8), "shape"),
        (np.zeros((0, 4), np.uint8), "shape"),
        (np.zeros((4, 4), np.int64), "dtype"),
        (np.broadcast_to(np.uint8(0), (20_000, 20_000)), "limit"),
    ],
)
def test_bad_images_are_refused(declared, image, cause):
    with pytest.raises(InputError, match=cause):
        declared.function(image)


def test_threads_do_not_change_the_result(declared, monkeypatch):
    image, results = noisy((400, 30)), []
    for threads in ("1", "3"):
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        results.append(declared.function(image / 255))
    np.testing.assert_array_equal(*results)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("grey", [False, True])
def test_unset_memory_never_reaches_the_result(declared, grey, monkeypatch):
    def poisoned(make):
        def call(*arguments, **options):
            array = make(*arguments, **options)
            if array.dtype == np.float32:
                array.fill(np.nan)
            return array

        return call

    image = noisy((70, 37), grey)
    expected = declared.function(image)
    monkeypatch.setattr(np, "empty", poisoned(np.empty))
    monkeypatch.setattr(np, "empty_like", poisoned(np.empty_like))
    np.testing.assert_array_equal(declared.function(image), expected)


@pytest.mark.parametrize("name", sorted(FILTERS.keys() - MEASURING_THE_WHOLE_IMAGE))
def test_rows_of_tiles_leave_no_seams(name):
    """Cropping moves the cuts between tiles, and must change nothing away from the border."""
    function, image = FILTERS[name].function, noisy((420, 20)) / 255
    np.testing.assert_allclose(function(image)[80:], function(image[50:])[30:], atol=1e-5)


@pytest.mark.parametrize("name", [name for name, each in FILTERS.items() if each.sweep])
@pytest.mark.parametrize("grey", [False, True])
def test_a_shared_sweep_scores_like_single_calls(name, grey):
    declared, image, reference = FILTERS[name], noisy((360, 21), grey), clean((360, 21), grey)
    axes = {each: declared.grid[each][1::2] for each in declared.sweep.slower}
    axes[declared.sweep.parameter] = declared.grid[declared.sweep.parameter][:6]
    points = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    params = declared.defaults | {each: [point[each] for point in points] for each in axes}
    scores = declared.sweep.score(Scorer(reference), image, **params)
    for point, errors in zip(points, scores, strict=True):
        difference = declared.function(image, **point) - reference.astype(float)
        assert errors == pytest.approx((np.sum(difference**2), np.abs(difference).sum()), rel=2e-4)


@pytest.mark.parametrize("declared", built_in_filters().values(), ids=built_in_filters())
def test_is_documented(declared):
    assert declared.source
    assert declared.basis != "user"
    for name in declared.defaults:
        assert name in declared.function.__doc__
