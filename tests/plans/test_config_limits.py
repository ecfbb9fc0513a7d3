import pytest

from denoisebench.core.errors import InputError
from denoisebench.plans.config_files import read_config_file
from denoisebench.workflow.planning import load_config


def aliases(form):
    lines = (f"a{n + 1}: &a{n + 1} " + form % ", ".join([f"*a{n}"] * 9) for n in range(9))
    return "\n".join(["a0: &a0 {b: 1}", *lines])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (aliases("[%s]"), "limit of 20,000 values"),
        (aliases("{<<: [%s]}"), "limit of 20,000 values"),
        ("noise: &a [*a]", "limit of 20 levels, or holds itself"),
        ("noise: " + "[" * 2000 + "]" * 2000, "limit of 20 levels"),
        ("# comment\n" * 30_000, "limit of 250 kB"),
        ("\nvariant: 2026-13-45", "line 2: .* '2026-13-45' is no valid date; put a text in quotes"),
        ("seed: " + "9" * 5000, "line 1: .* no valid int"),
        ("seed: !!bool maybe", "no valid bool"),
        ("seed: !!int [1]", "line 1"),
        ("protocol:\n\tclip: false", "Line 2 has a tab"),
        ("seed:\xa01", "Line 1 has a no-break space"),
        ("```yaml\nseed: 1\n```", "Line 1 has a Markdown fence"),
        ("seed: !!map 1", "line 1"),
    ],
    ids=lambda text: text[:20],
)
def test_a_file_is_refused_by_name(tmp_path, text, message):
    (tmp_path / "mine.yaml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"mine.yaml.*{message}"):
        read_config_file(tmp_path / "mine.yaml")


def test_modest_aliases_work(tmp_path):
    (tmp_path / "mine.yaml").write_text("noise: [&a {sigma: 5}, {<<: *a, p: 0}]")
    assert read_config_file(tmp_path / "mine.yaml")["noise"][1] == {"sigma": 5, "p": 0}


def test_the_limits_hold_for_what_snakemake_or_a_caller_has_read():
    wide, endless = [1], []
    endless.append(endless)
    for _ in range(9):
        wide = [wide] * 9
    for noise in wide, endless:
        with pytest.raises(InputError, match=r"the config .* the limit"):
            load_config({"noise": noise})


def test_many_faults_give_a_short_message():
    with pytest.raises(InputError, match="and 90 more") as refusal:
        load_config({"noise": ["x" * 1000] * 100})
    assert len(str(refusal.value)) < 4000
