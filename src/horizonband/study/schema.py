"""Write the configuration's JSON schema and reference tables from the typed settings."""

import json
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic import BaseModel

from horizonband.data.archive import write_text
from horizonband.methods.settings import Settings
from horizonband.study.config import Config, Dataset, Experiment

MARK = "<!-- Everything below is written by `make schema`. -->"
SECTIONS: dict[str, type[BaseModel]] = {
    "Top-level keys": Config,
    "Dataset keys": Dataset,
    "Experiment keys": Experiment,
    "Method settings": Settings,
}


def generated(root: Path) -> dict[Path, str]:
    readme = root / "config/README.md"
    introduction = readme.read_text(encoding="utf-8").partition(MARK)[0]
    tables = "".join(f"\n## {title}\n\n{_table(model)}" for title, model in SECTIONS.items())
    schema = json.dumps(Config.model_json_schema(), indent=2, ensure_ascii=False)
    return {
        readme: f"{introduction}{MARK}\n{tables}",
        root / "workflow/schemas/config.schema.json": schema + "\n",
    }


def _table(model: type[BaseModel]) -> str:
    rows = ["| key | default | meaning |", "|---|---|---|"]
    for name, field in model.model_fields.items():
        default = "required" if field.is_required() else f"`{json.dumps(field.default)}`"
        kinds = (field.annotation, *get_args(field.annotation))
        choices = [c for kind in kinds if get_origin(kind) is Literal for c in get_args(kind)]
        listed = " One of " + ", ".join(f"`{c}`" for c in choices) + "." if choices else ""
        rows.append(f"| `{name}` | {default} | {field.description}{listed} |")
    return "\n".join(rows) + "\n"


if __name__ == "__main__":
    for path, text in generated(Path()).items():
        write_text(text, path)
