import json
import math

import numpy as np
import pytest

from denoisebench.jobs import results
from denoisebench.render.published import Published
from denoisebench.render.table import Entry, Row, Table
from denoisebench.render.table_formats import to_csv, to_markdown


def test_a_table_reads_the_same_after_being_stored():
    entries = [Entry(np.int64(3), 0, bold=True), Entry(math.nan), Entry(math.inf, on_edge=True)]
    entries.append(Entry(1.5, published=Published(1.25, "12.5", doubtful=True)))
    table = Table(("Image",), list("abcd"), [Row(("caf\udce9",), entries)], ["A note."], ("b",))
    stored = Table.from_json(table.to_json().encode())
    assert to_csv(stored, "", True) == to_csv(table, "", True)
    assert to_markdown(stored.for_readers(), "", True) == to_markdown(table.for_readers(), "", True)


@pytest.mark.parametrize("content", [[float("inf"), 0.1 + 0.2, 5.0, 5, None], "caf\udce9"])
def test_results_are_read_back_exactly(content):
    assert repr(results._parse(json.dumps(content).encode())) == repr(content)
