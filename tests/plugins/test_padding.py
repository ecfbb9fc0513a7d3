import numpy as np
import pytest

from denoisebench import declare_filter
from denoisebench.core.errors import InputError
from tests.samples import noisy


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize(("shape", "padded"), [((1, 1), (8, 8)), ((16, 21), (16, 24))])
def test_sides_are_mirrored_out_to_the_multiple_and_cropped_again(shape, padded, grey):
    seen = []

    @declare_filter(multiple_of=8)
    def inverted(image):
        seen.append(image)
        return 1 - image

    image = noisy(shape, grey)
    for call in inverted, inverted.declaration.unchecked:
        np.testing.assert_array_equal(call(image), 255 - image)
    assert [each.shape[:2] for each in seen] == [padded] * 2
    np.testing.assert_array_equal(seen[0][:, shape[1]], seen[0][:, max(shape[1] - 2, 0)])


@pytest.mark.parametrize("multiple", [0, 2.5, True, None, 10**9])
def test_a_bad_multiple_is_refused(multiple):
    with pytest.raises(InputError, match=r"multiple_of is .* whole number from 1 to 1024"):
        declare_filter(multiple_of=multiple)(lambda image: image)
