import numpy as np
import pytest

from denoisebench import declare_filter, metrics
from denoisebench.core.errors import InputError
from denoisebench.core.locations import pipeline_folder
from denoisebench.filters.registry import find_filter
from denoisebench.noise import add_noise
from tests.samples import clean, noisy

HEAD = "import numpy as np\nfrom denoisebench import declare_filter\n"


def plugin(tmp_path, body, name="mine", head=HEAD):
    file = tmp_path / "my filter.py"
    file.write_text(
        f"{head}@declare_filter(grid={{'k': [1, 2]}})\ndef {name}(image, k=1):\n    {body}\n"
    )
    return find_filter(str(file))


@pytest.mark.parametrize("example", ["numpy", "skimage", "numba"])
def test_the_examples_reduce_noise(example):
    declared = find_filter(str(pipeline_folder() / "examples" / f"{example}_filter.py"))
    for grey in (False, True):
        image, reference = noisy(grey=grey, p=0.02), clean(grey=grey)
        assert metrics.psnr(reference, declared.function(image)) > metrics.psnr(reference, image)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("raise KeyError('x')", r"raised KeyError: 'x' \(line 5\)"),
        ("raise SystemExit(0)", "raised SystemExit"),
        ("image *= 0.9; return image", "changed its input"),
        ("return image * np.nan", "returned NaN"),
        ("return image[1:]", r"returned shape \(18, 23, 3\)"),
        ("return image * 255", "returned values in the range"),
        ("return image / 255", "returned values in the range"),
        ("return image.astype(np.uint8)", "returned values in the range"),
        ("return image > 0.5", "returned dtype bool"),
        ("pass", "returned NoneType"),
    ],
)
def test_a_fault_is_reported_with_file_parameters_and_cause(tmp_path, body, cause):
    image = noisy()
    with pytest.raises(InputError, match=rf"my filter.py: mine\(k=2\) {cause}"):
        plugin(tmp_path, body).function(image, k=2)
    np.testing.assert_array_equal(image, noisy())


@pytest.mark.parametrize("body", ["return image", "return np.rint(image * 255).astype(np.uint8)"])
def test_floats_and_bytes_come_back_in_the_inputs_dtype(tmp_path, body):
    image = noisy().astype(np.uint16) * 257
    np.testing.assert_array_equal(plugin(tmp_path, body).function(image), image, strict=True)


def test_files_that_cannot_be_used_are_refused(tmp_path):
    with pytest.raises(InputError, match="'bilateral' is already taken"):
        plugin(tmp_path, "return image", name="bilateral")
    with pytest.raises(InputError, match=r"my filter\.py: failed to import: ModuleNotFoundError"):
        plugin(tmp_path, "return image", head="import no_such_module\n")
    (tmp_path / "plain.py").write_text("def mine(image):\n    return image\n")
    with pytest.raises(InputError, match="declares 0 filters; put @declare_filter"):
        find_filter(str(tmp_path / "plain.py"))


def test_a_plug_in_sees_unclipped_noise_and_may_return_it(tmp_path):
    image = add_noise(clean(), 100, clip=False).image
    assert image.max() > 1.5
    np.testing.assert_array_equal(plugin(tmp_path, "return image").unchecked(image), image)


def test_a_told_parameter_needs_no_default_but_a_value():
    @declare_filter(told=["sigma"])
    def dim(image, sigma):
        return image * (1 - sigma / 100)

    np.testing.assert_allclose(dim(np.ones((2, 2)), sigma=25), 0.75)
    with pytest.raises(InputError, match="dim must be told sigma"):
        dim.declaration.check({})
    with pytest.raises(InputError, match=r"is told sigm, .* did you mean 'sigma'"):
        declare_filter(told=["sigm"])(dim)
    with pytest.raises(InputError, match="is told p, so give it a parameter"):
        declare_filter(told=["p"])(dim)
