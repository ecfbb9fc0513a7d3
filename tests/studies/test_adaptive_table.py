import math

from denoisebench.jobs.results import Results
from denoisebench.workflow.planning import load_config, make_plan


def test_the_adaptive_median_stands_beside_the_salt_and_pepper_rows_but_is_no_rival():
    plan = make_plan(load_config({"images": "bundled"}))
    output, results = plan.outputs["adaptive_bilateral_psnr"], Results(plan, [])
    for psnr, scope in enumerate(output.scopes, start=30):
        record = {"psnr": psnr, "mae": 1, "ssim": 0.5, "repeats": [], "told": [], "axes": []}
        record |= {"p": 0, "params": {}, "edges": []}
        results.records |= {(s, *cell): record for s in scope.settings for cell in scope.cells}
    table = output.maker(results, *output.scopes)
    assert table.columns[-1] == "Adaptive median (not in the paper)"
    shown = [row for row in table.rows if not math.isnan(row.entries[-1].value)]
    assert shown == [row for row in table.rows if row.keys[1].endswith("% I")] != []
    for *_, rival, added in (row.entries for row in shown):
        assert (rival.value, rival.bold, added.value, added.bold) == (30, True, 31, False)
    tests = plan.outputs["claims"].scopes
    assert tests and all("adaptive_median" not in scope.settings for scope in tests)
