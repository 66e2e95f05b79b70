"""Each notebook runs from top to bottom in a real kernel."""

import re
from pathlib import Path

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient

FOLDER = Path(__file__).parents[1] / "notebooks"


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_and_shows_each_plot_once(path, tmp_path, monkeypatch):
    notebook = nbformat.read(path, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in code), "clear the outputs before committing"
    for cell in notebook.cells:
        for link in re.findall(r"\]\((\.\./[^)#]+)", cell.source):
            assert (FOLDER / link).exists()

    for variable in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(variable, str(tmp_path / "jupyter"))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    # With no folders to search, the kernel is this interpreter and not one that the user has registered.
    kernel = AsyncKernelManager(ip="127.0.0.1", kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    NotebookClient(notebook, kernel, timeout=300).execute(cwd=str(tmp_path), cleanup_kc=True)

    for cell in code:
        shown = [kind for output in cell.outputs for kind in output.get("data", {})]
        assert shown.count("image/png") == cell.source.count(".plot"), cell.source
        assert not any("Warning" in output.get("text", "") for output in cell.outputs), cell.source
    assert any("text/html" in output.get("data", {}) for output in code[0].outputs + code[1].outputs)
