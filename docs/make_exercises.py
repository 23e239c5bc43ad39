"""Write exercises.ipynb: solutions.ipynb with an empty cell in the place of each solution."""

import json
from pathlib import Path
from typing import Any

DOCS = Path(__file__).parent


def exercises() -> dict[str, Any]:
    notebook = json.loads((DOCS / "solutions.ipynb").read_text(encoding="utf-8"))
    cells = []
    for cell in notebook["cells"]:
        if "solution" not in cell["metadata"].get("tags", []):
            cells.append(cell)
        elif cell["cell_type"] == "code":
            cells.append(cell | {"metadata": {}, "source": ["# Your answer"]})
    return notebook | {"cells": cells}


if __name__ == "__main__":
    text = json.dumps(exercises(), indent=1, ensure_ascii=False)
    (DOCS / "exercises.ipynb").write_text(f"{text}\n", encoding="utf-8", newline="\n")
