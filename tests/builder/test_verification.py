import os
from types import SimpleNamespace

import pandas as pd

from paper_replications.builder.verification import verify_study

CODE = """\
import os, pathlib
print("Growth", pathlib.Path(os.environ["RAGGEDEDGE_DATA"], "gdp.txt").read_text())"""


def test_verify_notices_new_data_and_update_settles_it(runner, write_page):
    page = write_page("paper_replications/toy/replication", "# Toy", CODE)
    gdp = runner.data / "gdp.txt"
    row = {"exhibit": "Text", "item": "growth", "published": "2.5", "tolerance": "0.05"}
    study = SimpleNamespace(
        name="toy",
        folder=page.path.parent,
        results=lambda data: (data / "gdp.txt").read_text(encoding="utf-8"),
        scorecard=lambda ours: pd.DataFrame([row | {"ours": ours, "status": "close", "note": ""}]),
    )

    def verify(update=False):
        return verify_study(study, [gdp], runner, update)

    assert ["does not exist" in line for line in verify()] == [True, True]
    assert verify(update=True) == []
    assert verify() == []

    committed = page.record.read_bytes()
    gdp.write_text("3.10", encoding="utf-8")
    scorecard, record = verify()
    assert scorecard.startswith("scorecard.csv") and "3.10" in scorecard
    assert "'2.50' is now '3.10' (after 'Growth')" in record
    assert page.record.read_bytes() == committed
    assert verify(update=True) == verify() == []
    assert "RAGGEDEDGE_CACHE" not in os.environ
