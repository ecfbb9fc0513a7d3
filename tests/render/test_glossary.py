import re

from denoisebench.filters.registry import built_in_filters
from denoisebench.plugins.metrics import BUILT_IN_METRICS
from denoisebench.render.glossary import glossary
from denoisebench.studies.bilateral.printed import MAE_TOLERANCE, PSNR_TOLERANCE

MEANINGS = {term: text for terms in glossary().values() for term, text in terms.items()}


def test_every_abbreviation_of_a_filter_or_a_metric_is_explained():
    labels = [each.label for each in (*built_in_filters().values(), *BUILT_IN_METRICS.values())]
    abbreviations = {word for x in labels for word in x.split() if re.search("[A-Z].*[A-Z]", word)}
    assert len(abbreviations) > 30
    assert abbreviations - {name for term in MEANINGS for name in term.split(", ")} == set()


def test_meanings_are_sentences_without_markup_which_a_page_would_show_raw():
    assert len(MEANINGS) == sum(map(len, glossary().values())) > 80
    assert [term for term, text in MEANINGS.items() if re.search(r"[*_`<\[]|[^.]$", text)] == []


def test_the_tolerances_are_those_of_the_code():
    assert f"{PSNR_TOLERANCE} dB" in MEANINGS["met"] and f"{MAE_TOLERANCE:.0%}" in MEANINGS["met"]
