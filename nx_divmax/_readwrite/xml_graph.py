"""What GraphML and GEXF share: declared node attributes, and how flips are written into them."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable
from typing import Any

from .contents import BEFORE, FLIPPED, Contents, Flips, Original
from .source import Source
from .values import is_whole, spell
from .xml_edit import Element, XmlEditor, unused_id
from .xml_reader import INTEGER_TYPES, Declaration, Record, XmlReader

_Holder = tuple[Declaration, Element, str]


class XmlGraph(XmlReader):
    """A format in which nodes hold values that refer to declarations."""

    type_attribute: str  # the XML attribute of a declaration that names its type

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.declarations: dict[str, dict[str, Declaration]] = {"node": {}, "edge": {}}
        self.defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        self.graph_attributes: dict[str, Any] = {}
        self.directions: set[bool] = set()
        self.directed_by_default = False

    @abstractmethod
    def declare(self, editor: XmlEditor, declarations: list[Declaration]) -> None:
        """Write declarations of node attributes."""

    @abstractmethod
    def set_value(self, editor: XmlEditor, holder: Element, text: str) -> None:
        """Replace a node's value."""

    @abstractmethod
    def add_values(self, editor: XmlEditor, node: Record, texts: dict[str, str]) -> None:
        """Give a node more values, by the ids of their declarations."""

    def read(self) -> Contents:
        """Return the first graph of the file."""
        self.parse()
        contents = self.collector.finish(self.defaults["node"], self.defaults["edge"])
        contents.directed = any(self.directions or [self.directed_by_default])
        contents.graph_attributes = self.graph_attributes
        contents.unread |= self.unread
        if len(self.directions) > 1:
            contents.unread.add("which edges are undirected")
        contents.original = Original(self.source, self.root, self.edit)
        return contents

    def declaration(self, kind: str, key: str) -> Declaration:
        """Return the declaration with an id. An undeclared id is its own name."""
        declared = self.declarations[kind]
        return declared.get(key) or declared.setdefault(key, Declaration(key, key))

    def edit(self, flips: Flips) -> bytes:
        """Return the file with only the changed values and the marks edited."""
        editor = XmlEditor(self.data)
        keys = self._prepare_declarations(editor, flips)
        default = self.defaults["node"].get(flips.attribute)
        for position, node in enumerate(self.nodes):
            holders = _by_name(node.holders)
            texts: dict[str, str | None] = {BEFORE: None, FLIPPED: "false"}
            if position in flips.after:
                old = holders[flips.attribute][2].strip() if flips.attribute in holders else ""
                old = old or ("" if default is None else spell(default))
                new = spell(flips.after[position], old)
                texts = {flips.attribute: new, BEFORE: old or None, FLIPPED: "true"}
            added = {}
            for name, text in texts.items():
                if name in holders and text is not None:
                    self.set_value(editor, holders[name][1], text)
                elif name in holders:
                    editor.remove(holders[name][1])
                elif text is not None:
                    added[keys[name]] = text
            if added:
                self.add_values(editor, node, added)
        return self.source.encode(editor.result(), entities=True)

    def _prepare_declarations(self, editor: XmlEditor, flips: Flips) -> dict[str, str]:
        """Declare the marks, retype what cannot hold its new values, and return the ids by name."""
        declared = list(self.declarations["node"].values())
        exposures = [item for item in declared if item.name == flips.attribute]
        if not all(is_whole(value) or isinstance(value, str) for value in flips.after.values()):
            for item in exposures:
                if item.type in INTEGER_TYPES and item.element:
                    editor.set_attribute(item.element, self.type_attribute, "double")
        types = {item.type for item in exposures} or {"string"}
        # Where an attribute is split in two, old values may come from either declaration.
        mixed = "string" if "string" in types else "double"
        mark_types = {BEFORE: types.pop() if len(types) == 1 else mixed, FLIPPED: "boolean"}
        keys = {item.name: item.id for item in declared}
        for item in declared:
            if item.element and mark_types.get(item.name, item.type) != item.type:
                editor.set_attribute(item.element, self.type_attribute, mark_types[item.name])
        taken = [key for kind in self.declarations.values() for key in kind]
        wanted = {flips.attribute: "string"} | mark_types
        missing = [
            Declaration(unused_id(name, taken), name, kind)
            for name, kind in wanted.items()
            if name not in keys
        ]
        if missing:
            self.declare(editor, missing)
        return keys | {item.name: item.id for item in missing}


def _by_name(holders: Iterable[_Holder]) -> dict[str, _Holder]:
    """Return, for each attribute, the element that gave the node its value."""
    blank_first = sorted(holders, key=lambda holder: bool(holder[2].strip()))
    return {holder[0].name: holder for holder in blank_first}
