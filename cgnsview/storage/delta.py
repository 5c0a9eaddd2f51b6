"""Encodes the difference between an edited tree and its saved tree as JSON and files of raw values.

A node is the path of an unchanged node of that file, or an object. Data is that "of" a node of the file,
or a "type" and "shape" with "hex" digits or a "file", or "values" at "positions" over other "base" data,
or a weighted sum of "terms".
"""

import os
from pathlib import Path
from typing import Any

import numpy as np

from cgnsview.storage.resolver import Files, LinkOrigin, LinkScope, Position, Resolver
from cgnsview.tree.arrays import DTYPES, Array, MemoryArray, PatchedArray
from cgnsview.tree.edits import replace
from cgnsview.tree.node import Link, Node
from cgnsview.tree.place import Place
from cgnsview.tree.weighted_sum import WeightedSumArray

_INLINE_BYTES = 1024
_PATCH = ("positions", "values")


class DeltaWriter:
    """Encodes one root after another against `base`, writing each new array once."""

    def __init__(self, base: Node | None, folder: Path) -> None:
        self.base = base
        self._folder = folder
        self._paths: dict[object, str] = {}
        self._encoded: dict[Array, dict[str, Any]] = {}
        self._used: dict[Array, dict[str, Any]] = {}
        for place in Place(base).walk(follow_links=False) if base else ():
            self._paths[place.node] = place.path
            if not place.node.link:
                self._paths[place.node.data] = self._paths[place.node.origin] = place.path
        self._paths.pop(None, None)

    def encode(self, root: Node) -> Any:
        self._used = {}
        return self._node(root)

    def remove_unused(self) -> None:
        self._encoded = self._used
        used_names = {name for fields in self._used.values() for name in _file_names(fields)}
        for path in self._folder.glob("*.values"):
            if path.name not in used_names:
                path.unlink()

    def _node(self, node: Node) -> Any:
        if node in self._paths:
            return self._paths[node]
        if node.link:
            beside = node.origin and node.origin.beside
            return {
                "name": node.name,
                "link": [node.link.file, node.link.path],
                "beside": beside and str(beside),
            }
        return {
            "name": node.name,
            "label": node.label,
            "data": None if node.data is None else self._data(node.data),
            "children": [self._node(child) for child in node.children],
            "error": node.error,
            "stored_as": self._paths.get(node.origin),
        }

    def _data(self, data: Array) -> dict[str, Any]:
        if data in self._paths:
            return {"of": self._paths[data]}
        if isinstance(data, WeightedSumArray):
            terms = [[weight, self._data(array)] for weight, array in data.terms]
            return {"terms": terms, "offset": data.offset, "type": data.data_type, "shape": data.shape}
        fields = self._encoded.get(data) or self._used.get(data)
        if isinstance(data, PatchedArray):
            fields = fields or {
                "positions": self._values(MemoryArray(data.positions)),
                "values": self._values(MemoryArray(data.values)),
            }
            self._used[data] = fields
            return fields | {"base": self._data(data.base)}
        self._used[data] = fields = fields or self._values(data)
        return fields

    def _values(self, data: Array) -> dict[str, Any]:
        fields = {"type": data.data_type, "shape": data.shape}
        if data.nbytes <= _INLINE_BYTES:
            return fields | {"hex": data.read().tobytes("F").hex()}
        name = f"{os.urandom(8).hex()}.values"
        with (self._folder / name).open("wb") as file:
            for _, values in data.chunks():
                file.write(values.tobytes())
        return fields | {"file": name}


def _file_names(fields: dict[str, Any]) -> list[str]:
    parts = (fields["positions"], fields["values"]) if "positions" in fields else (fields,)
    return [part["file"] for part in parts if "file" in part]


def apply_delta(delta: Any, base: Node, folder: Path, file: Path | None) -> Node:
    """The tree that `delta` describes, given the tree `base` of `file`."""
    stored = Place(base)
    links: list[str] = []

    def node(fields: Any, parent: str | None) -> Node:
        if isinstance(fields, str):
            return stored.at(fields).node
        path = "" if parent is None else f"{parent}/{fields['name']}"
        if "link" in fields:
            links.append(path)
            origin = LinkOrigin(fields["beside"] and Path(fields["beside"]), None, None, None)
            return Node(fields["name"], "", link=Link(*fields["link"]), origin=origin)
        saved_place = fields["stored_as"] and stored.find(fields["stored_as"])
        return Node(
            fields["name"],
            fields["label"],
            fields["data"] and array(fields["data"]),
            [node(child, path) for child in fields["children"]],
            error=fields["error"],
            origin=saved_place.node.origin if saved_place and not saved_place.node.link else None,
        )

    def array(fields: dict[str, Any]) -> Array:
        if "of" in fields:
            data = stored.at(fields["of"]).node.data
            if data is None:
                raise ValueError(f"{fields['of']} no longer has values")
            return data
        if "terms" in fields:
            terms = [(weight, array(term)) for weight, term in fields["terms"]]
            return WeightedSumArray(terms, fields["offset"], fields["type"], tuple(fields["shape"]))
        if "base" in fields:
            return PatchedArray(array(fields["base"]), *(array(fields[key]).read() for key in _PATCH))
        raw = (
            bytes.fromhex(fields["hex"])
            if "hex" in fields
            else (folder / Path(fields["file"]).name).read_bytes()
        )
        return MemoryArray(np.frombuffer(raw, DTYPES[fields["type"]]).reshape(fields["shape"], order="F"))

    root = node(delta, None)
    resolver, scope = Resolver(Files()), LinkScope(root, file)
    for path in links:
        root = replace(root, path, resolver.link(Place(root).at(path).node, Position(scope, path)))
    return root
