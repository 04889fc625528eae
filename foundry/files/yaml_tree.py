"""YAML as a tree that remembers each value's file and line.

Every scalar stays text until the schema says what it is, so `007`, `NO` and `10:30` are never
taken for numbers or booleans.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import yaml

from foundry.model.errors import Fault, InputError, KeyPath

MAX_VALUES = 1_000_000  # with aliases written out
MAX_DEPTH = 30
_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("", "~", "null", "Null", "NULL")


@dataclass(frozen=True)
class Node:
    value: Any  # a list or a dict of Nodes, or a scalar
    file: str
    line: int | None = None

    @staticmethod
    def of(value: Any, file: str, line: int | None = None) -> "Node":
        if isinstance(value, dict):
            value = {key: Node.of(item, file, line) for key, item in value.items()}
        elif isinstance(value, list | tuple):
            value = [Node.of(item, file, line) for item in value]
        return Node(value, file, line)

    def plain(self) -> Any:
        """The data alone."""
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        if isinstance(self.value, list):
            return [node.plain() for node in self.value]
        return self.value

    def child(self, part: str | int) -> "Node | None":
        if isinstance(self.value, dict):
            return self.value.get(part)
        if isinstance(self.value, list) and isinstance(part, int) and part < len(self.value):
            found: Node = self.value[part]
            return found
        return None

    def nearest(self, key: KeyPath) -> "Node":
        """The node at `key`, or the last one on the way to it."""
        node = self
        for part in key:
            node = node.child(part) or node
        return node

    def fault(self, cause: str, remedy: str = "", key: KeyPath = ()) -> Fault:
        return Fault(cause, remedy, self.file, self.line, key)


def parse_yaml(text: str, file: str, faults: list[Fault]) -> Node:
    """Raises InputError if there is no tree to be had; lesser faults are added to `faults`."""
    try:
        return _Composer(yaml.parse(text, _PARSER), file, faults).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        tabbed = line is not None and "\t" in "".join(text.splitlines()[line - 1 : line])
        begun = f" (begun on line {error.context_mark.line + 1})" if error.context_mark else ""
        remedy = "Check the indentation, brackets and quotes there."
        cause = f"not valid YAML: {error.problem}{begun}"
        raise InputError(
            Fault(cause, "Indent with spaces, not tabs." if tabbed else remedy, file, line)
        ) from None
    except yaml.YAMLError:
        raise InputError(Fault("is not a text file", "Save it as plain YAML.", file)) from None


class _Composer:
    def __init__(self, events: Iterator[yaml.Event], file: str, faults: list[Fault]) -> None:
        self.events, self.file, self.faults = events, file, faults
        self.anchors: dict[str, tuple[Node, int, int]] = {}  # with its size and its height
        self.values = 0
        self.deepest = 0

    def document(self) -> Node:
        nodes = [
            self.node(next(self.events), 0)
            for event in self.events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
        nodes = [node for node in nodes if node.value is not None]
        if nodes[1:]:
            raise InputError(nodes[1].fault("a second document begins", "Remove the '---'."))
        return nodes[0] if nodes else Node(None, self.file, 1)

    def node(self, event: Any, depth: int) -> Node:
        here = Node(None, self.file, event.start_mark.line + 1)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise InputError(here.fault(f"alias *{event.anchor} has no anchor before it"))
            node, size, height = self.anchors[event.anchor]
            self.count(size, depth + height, here)
            return node
        values_before, deepest_before, self.deepest = self.values, self.deepest, depth
        self.count(1, depth, here)
        if event.tag and event.tag.rpartition(":")[2] not in ("str", "int", "float", "!"):
            self.faults.append(here.fault(f"the tag {event.tag} is not read", "Remove it."))
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = None if event.implicit[0] and event.value in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = list(self.items(depth + 1))
        else:
            value = self.mapping(self.items(depth + 1))
        node = Node(value, self.file, here.line)
        if event.anchor:
            self.anchors[event.anchor] = (node, self.values - values_before, self.deepest - depth)
        self.deepest = max(self.deepest, deepest_before)
        return node

    def count(self, size: int, depth: int, here: Node) -> None:
        self.values += size
        self.deepest = max(self.deepest, depth)
        if self.values > MAX_VALUES:
            cause = f"past the limit of {MAX_VALUES:,} values, with aliases written out"
            raise InputError(here.fault(cause, "Use fewer aliases, or put long series in a file."))
        if depth > MAX_DEPTH:
            raise InputError(here.fault(f"nested past the limit of {MAX_DEPTH} levels"))

    def items(self, depth: int) -> Iterator[Node]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield self.node(event, depth)

    def mapping(self, items: Iterator[Node]) -> dict[str, Node]:
        own: dict[str, Node] = {}
        inherited: dict[str, Node] = {}
        for key in items:
            node = next(items)
            sources = node.value if isinstance(node.value, list) else [node]
            if not isinstance(key.value, str):
                self.faults.append(key.fault("a key must be plain text", "Check the brackets."))
            elif key.value == "<<" and all(isinstance(item.value, dict) for item in sources):
                for source in sources:
                    inherited = source.value | inherited
            elif key.value in own:
                cause = f"duplicate key '{key.value}', first given on line {own[key.value].line}"
                self.faults.append(key.fault(cause, "Keep one of them."))
            else:
                own[key.value] = Node(node.value, self.file, key.line)
        return inherited | own
