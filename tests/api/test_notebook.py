"""Only a real kernel shows that a step from a cell compiles and reaches the workers, and that results display."""

import base64

import pytest
from folders import ROOT

nbclient = pytest.importorskip("nbclient")
nbformat = pytest.importorskip("nbformat")

NOTEBOOK = ROOT / "examples" / "step_to_comparison.ipynb"


class Client(nbclient.NotebookClient):
    """Notes the cells that show a progress bar, which is gone from their outputs once the call ends."""

    def process_message(self, msg, cell, cell_index):
        if "<progress" in msg["content"].get("data", {}).get("text/html", ""):
            cell.metadata["showed_progress"] = True
        return super().process_message(msg, cell, cell_index)


@pytest.mark.slow
def test_the_example_shows_tables_pictures_and_progress(tmp_path):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in cells), "commit the notebook without outputs"
    Client(notebook, timeout=180, resources={"metadata": {"path": tmp_path}}).execute()

    def cell_with(call):
        return next(cell for cell in cells if call in cell.source)

    def shown(call):
        return next(output.data for output in cell_with(call).outputs if output.output_type == "execute_result")

    for call in ("iq.solve(", "iq.tune(", "iq.compare("):
        assert "<table>" in shown(call)["text/html"]
        assert cell_with(call).metadata.get("showed_progress")
        assert "<progress" not in str(cell_with(call).outputs)
    assert "is valid" in shown("iq.verify(")["text/html"]
    assert "Failed runs" not in shown("iq.compare(")["text/html"]
    for call in ("tuning.plot()", "comparison.plot()"):
        assert base64.b64decode(shown(call)["image/png"]).startswith(b"\x89PNG")
