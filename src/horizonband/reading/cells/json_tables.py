"""The table in a JSON document or in JSON Lines, wherever it is nested."""

import json
import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from horizonband.errors import InputError, listing
from horizonband.reading.cells.limits import check_area
from horizonband.reading.cells.workbooks import as_text

Record = dict[str, Any]
# Numbers stay text, so that a long id keeps its digits beside a blank.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=lambda digits: as_text(float(digits)))
_NET_DATE = re.compile(r"/Date\((-?\d{1,12}|[1-8]\d{12})(?:([-+][01]\d)([0-5]\d))?\)/")


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(\{\s*["}]|\[\s*([\[{"\]]|-?\d[\d.eE+-]*\s*,|null))', text[:1000]))


def read_json(text: str, member: str | None) -> tuple[pd.DataFrame, str | None]:
    """Text under the records' keys, and the table's path if there were several."""
    try:
        document = _parse(text)
        if _is_cube(document):
            raise InputError("this JSON keeps its times apart from its values. Export it as CSV")
        tables = {path: records for path, records in _tables(document, "") if records}
        if not tables and isinstance(document, dict) and _own(document):  # JSON Lines of one line
            tables = {"": [_own(document)]}
        path = _choose(tables, member)
        records = tables[path]
        check_area(len(records), len(set().union(*records)), sum(map(len, records)))
        cells = pd.json_normalize(records).set_axis(range(1, len(records) + 1))
        cells = cells.loc[:, ~cells.map(lambda cell: isinstance(cell, list)).any()]
        table = cells.map(_cell, na_action="ignore").astype("string[pyarrow]")
        "".join(table).encode()
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except UnicodeError:
        raise InputError("the JSON holds half of a character pair") from None
    return table.fillna(""), path if len(tables) > 1 else None


def _cell(value: Any) -> str:
    """OData and .NET write a time as /Date(1709510400000)/, perhaps with its offset."""
    text = str(value).strip()
    if not (found := text.startswith("/Date(") and _NET_DATE.fullmatch(text)):
        return text
    time = pd.Timestamp(int(found[1]), unit="ms")
    return (
        time.tz_localize("UTC").tz_convert(found[2] + ":" + found[3]) if found[2] else time
    ).isoformat()


def _parse(text: str) -> Any:
    try:
        return _DECODER.decode(text)
    except ValueError as error:
        line = getattr(error, "lineno", 1)
    try:  # JSON Lines, if it starts with a whole document
        _DECODER.raw_decode(text.lstrip())
    except ValueError:
        raise InputError(f"the JSON is damaged or cut off in line {line}") from None
    records = []
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        try:
            records += [_DECODER.decode(line)] if line.strip() else []
        except ValueError:
            raise InputError(f"the JSON is damaged or cut off in line {number}") from None
    return records


def _is_cube(document: Any) -> bool:
    """JSON-stat and SDMX."""
    if not isinstance(document, dict):
        return False
    parts = [document, *(part for part in document.values() if isinstance(part, dict))]
    return any({"dimension", "dataSets"} & part.keys() for part in parts)


def _choose(tables: dict[str, list[Record]], member: str | None) -> str:
    if not tables:
        raise InputError("the JSON holds no table")
    if member in tables:
        return member
    if member and len(tables) > 1:
        raise InputError(f"the JSON has no table '{member}'; there are {listing(tables)}")
    longest = max(map(len, tables.values()))
    rivals = [path for path, records in tables.items() if len(records) > max(longest / 50, 2)]
    rivals = [path for path in rivals if _has_numbers(tables[path][-1])] or rivals
    if len(rivals) > 1:
        raise InputError(f"the JSON holds the tables {listing(rivals)}", "Choose one with --member")
    return rivals[0] if rivals else max(tables, key=lambda path: len(tables[path]))


def _has_numbers(record: Record) -> bool:
    return any(re.search(r"\d", str(value)) for value in record.values())


def _tables(node: Any, path: str) -> Iterator[tuple[str, list[Record]]]:
    """Each table under a node, with the keys that lead to it."""
    if isinstance(node, list):
        yield from _in_list(node, path)
    elif isinstance(node, dict):
        yield from _in_object(node, path)


def _in_list(items: list[Any], path: str) -> Iterator[tuple[str, list[Record]]]:
    if all(isinstance(item, dict) for item in items):
        yield path, [record for item in items for record in _records(item)]
    elif all(isinstance(item, list) and _is_plain(item) for item in items):
        is_header = len(items) > 1 and not any(re.match(r"-?\d", str(cell)) for cell in items[0])
        yield path, _under(items[0], items[1:]) if is_header else _under([], items)
    elif _is_plain(items):
        if not path:  # further in, its times would lie somewhere else
            yield path, [{"y": item} for item in items]
    else:
        for place, item in enumerate(items):
            yield from _tables(item, f"{path}.{place}".lstrip("."))


def _in_object(node: Record, path: str) -> Iterator[tuple[str, list[Record]]]:
    lists = {key: value for key, value in node.items() if isinstance(value, list) and value}
    names = next(
        (lists[key] for key in ("columns", "column_names", "labels") if key in lists), None
    )
    body = lists.get("data") or lists.get("rows")
    if names and body and all(isinstance(row, list) for row in body):
        labels = [name.get("name") if isinstance(name, dict) else name for name in names]
        records = _under(labels, body)
        for record, label in zip(records, lists.get("index", []), strict=False):
            record["index"] = label
        yield path, records
    elif _keyed_by_times(node):
        yield path, [{"date": key, **_own(value)} for key, value in node.items()]
    elif node and all(_keyed_by_times(column) for column in node.values()):
        times = dict.fromkeys(key for column in node.values() for key in column)
        rows = ({name: column.get(key) for name, column in node.items()} for key in times)
        yield path, [{"index": key, **row} for key, row in zip(times, rows, strict=True)]
    else:
        columns = {key: value for key, value in lists.items() if _is_plain(value)}
        longest = max(map(len, columns.values()), default=0)
        columns = {key: value for key, value in columns.items() if len(value) == longest}
        if len(columns) > 1 or (len(columns) == len(node) == 1 and not path):
            yield path, _under(list(columns), list(zip(*columns.values(), strict=True)))
        for key, value in node.items():
            yield from _tables(value, f"{path}.{key}".lstrip("."))


def _records(item: Record) -> list[Record]:
    """One record, or one for each row of a table inside it, such as a series' points."""
    own = _own(item)
    if not any(isinstance(value, list) for value in item.values()):
        return [own]
    if not own and (cells := _by_place(item)):
        return [cells]
    inner = max((records for _, records in _in_object(item, "inner")), key=len, default=[])
    if len(inner) < 3:
        return [own]
    return [{key: own[key] for key in own if key not in inner[0]} | record for record in inner]


def _by_place(item: Record) -> Record:
    """A row that is only lists of cells such as {"value": 3}, whose names stand elsewhere."""
    if len(item) == 1 and "f" not in item:  # a lone list is a series, but for BigQuery's fields
        return {}
    cells = {
        f"{key} {place}": cell
        for key, row in item.items()
        for place, cell in enumerate(row if isinstance(row, list) else [], 1)
    }
    if not all(isinstance(cell, dict) and len(cell) == 1 for cell in cells.values()):
        return {}
    return {name: value for name, cell in cells.items() for value in cell.values()}


def _own(value: Any) -> Record:
    """A record without the lists in it."""
    if not isinstance(value, dict):
        return {"value": value}
    return {key: cell for key, cell in value.items() if not isinstance(cell, list)}


def _under(names: list[Any], rows: list[Any]) -> list[Record]:
    width = max(map(len, rows), default=0)
    labels = [*map(str, names), *(f"column {at + 1}" for at in range(len(names), width))]
    return [dict(zip(labels, row, strict=False)) for row in rows]


def _is_plain(items: list[Any]) -> bool:
    return not any(isinstance(item, dict | list) for item in items)


def _keyed_by_times(node: Any) -> bool:
    return isinstance(node, dict) and bool(node) and all(key[:1].isdigit() for key in node)
