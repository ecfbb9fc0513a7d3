import re

from denoisebench.cli import main
from denoisebench.filters.registry import all_filters

PLUGIN = '''
from denoisebench import declare_filter
from denoisebench.core.ranges import FRACTION

@declare_filter(grid={"gain": [0.5, 1]}, ranges={"gain": FRACTION}, label="Dim", source="Me 2020")
def dim(image, gain=0.5, loud=False):
    """Darken everything."""
    return image * gain
'''


def test_lists_every_filter_with_its_source_and_parameters(capsys):
    assert main(["filters"]) == 0
    blocks = {block.split()[0]: block for block in capsys.readouterr().out.split("\n\n")}
    assert "bilateral" in blocks and list(blocks) == list(all_filters())
    for name, declared in all_filters().items():
        assert declared.source in blocks[name]
        assert re.findall(r"^  (\w+)=", blocks[name], re.MULTILINE) == list(declared.defaults)
    assert re.search("checked against +only our oracle", blocks["vector_median"])
    assert re.search("checked against .*the authors' code", blocks["robust_mean_shift"])


def test_one_filter_in_full(tmp_path, capsys):
    (tmp_path / "dim.py").write_text(PLUGIN)
    assert main(["filters", str(tmp_path / "dim.py")]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "dim (Dim)",
        "  source      Me 2020",
        "  basis       a plug-in",
        "  gain=0.5    a number of 0 or more, up to 1; grid 0.5, 1",
        "  loud=false  true or false",
        "",
        "Darken everything.",
    ]


def test_a_misspelt_name(capsys):
    assert main(["filters", "bilaterl"]) == 2
    assert "did you mean 'bilateral'" in capsys.readouterr().err
