from pathlib import Path

from denoisebench.cli import main
from denoisebench.workflow.planning import load_config


def test_the_short_config_changes_nothing_until_its_lines_are_uncommented(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    defaults = load_config()
    assert main(["init"]) == 0
    assert load_config() == defaults

    _, _, *lines = Path("config.yaml").read_text().splitlines()
    assert len(lines) <= 10
    Path("config.yaml").write_text("\n".join(line.removeprefix("# ") for line in lines))
    edited = load_config()
    assert (edited.images, edited.seed, len(edited.noise)) == ("kodak24", 1, 2)
    assert set(edited.baselines) <= set(edited.filters)
    assert all(Path(plugin).is_file() for plugin in edited.plugins)
