"""Read a bridge file's YAML, and turn every fault into its file, line and key."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from shmflow.bridge.schema import BridgeSpec
from shmflow.bridge.spec import Spec
from shmflow.errors import BridgeFileError
from shmflow.text.encoding import WESTERN, choose_encoding, looks_garbled

Key = Sequence[str | int]

LARGEST_FILE = 8 * 10**6
"""Bytes."""
DEEPEST_NESTING = 30
MOST_REPEATED_VALUES = 1_000_000
"""By aliases. A few lines that each repeat the one before ten times would fill any memory."""

_MOST_FAULTS_SHOWN = 20
_PLAIN_MESSAGES = {
    "missing": "this is required. Add it",
    "union_tag_not_found": "kind is required. Add it",
    "string_pattern_mismatch": "a name cannot hold control characters. Remove them",
    "model_type": "keys with values are needed here",
    "model_attributes_type": "keys with values are needed here",
    "dict_type": "keys with values are needed here",
    "tuple_type": "a list is needed here",
}


class _RefusedError(yaml.MarkedYAMLError):
    """Valid YAML that is not read. Its ``problem`` ends with the remedy."""


class _Loader(yaml.SafeLoader):
    """Reads 073 as 73. YAML 1.1 would make it octal, and turn the bridge by 14°."""

    def __init__(self, content: bytes) -> None:
        self._encoding = choose_encoding(content)
        super().__init__(content.decode(self._encoding))
        self._depth = self._repeated = 0
        self._extents: dict[int, tuple[int, int]] = {}
        """By a finished node's id, its number of values and of levels, with aliases expanded."""

    def compose_node(self, parent: yaml.Node | None, index: Any) -> yaml.Node:
        event = self.peek_event()  # type: ignore[no-untyped-call]
        self._depth += 1
        self._refuse_depth(self._depth, event.start_mark)
        node = super().compose_node(parent, index)
        assert node is not None
        self._depth -= 1
        if isinstance(event, yaml.AliasEvent):
            self._count_alias(node, event.start_mark)
            return node
        pairs = node.value if isinstance(node, yaml.MappingNode) else [node.value]
        inner = [] if isinstance(node, yaml.ScalarNode) else [n for pair in pairs for n in pair]
        sizes, levels = zip((0, 0), *(self._extents[id(child)] for child in inner), strict=True)
        self._extents[id(node)] = 1 + sum(sizes), 1 + max(levels)
        if not inner and self._encoding == WESTERN and looks_garbled(str(node.value)):
            problem = "this is in an unknown code page. Save the file as UTF-8."
            raise _RefusedError(problem=problem, problem_mark=event.start_mark)
        return node

    def _count_alias(self, node: yaml.Node, mark: Any) -> None:
        if id(node) not in self._extents:
            problem = "this alias is inside what it stands for. Remove it."
            raise _RefusedError(problem=problem, problem_mark=mark)
        size, levels = self._extents[id(node)]
        self._refuse_depth(self._depth + levels, mark)
        self._repeated += size
        if self._repeated > MOST_REPEATED_VALUES:
            problem = f"aliases repeat over {MOST_REPEATED_VALUES:,} values. Use fewer."
            raise _RefusedError(problem=problem, problem_mark=mark)

    def _refuse_depth(self, depth: int, mark: Any) -> None:
        if depth > DEEPEST_NESTING:
            problem = f"this is nested over {DEEPEST_NESTING} levels deep. Check the brackets."
            raise _RefusedError(problem=problem, problem_mark=mark)

    def construct_yaml_int(self, node: yaml.ScalarNode) -> Any:
        text = str(node.value)
        return int(text) if text.lstrip("+-").isdigit() else text

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        """Keys stay as written, so 1.10 and NO can be names. A key with no value is left out."""
        self.flatten_mapping(node)
        pairs = [(str(key.value), self.construct_object(one, deep)) for key, one in node.value]
        return {key: value for key, value in dict(pairs).items() if value is not None}


_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)
_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_yaml_int)


@dataclass(frozen=True)
class Document:
    """A parsed bridge file that remembers where each key stands."""

    path: Path
    root: yaml.Node

    def fault(self, key: Key, problem: str) -> BridgeFileError:
        return BridgeFileError(self.describe(key, problem))

    def describe(self, key: Key, problem: str) -> str:
        dotted = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key)
        ending = "" if problem.endswith((".", "?")) else "."
        return f"{self.path}, line {self._line(key)}: {dotted.lstrip('.')}: {problem}{ending}"

    def beside(self, key: Key, name: str) -> Path:
        """The table that ``key`` names."""
        path = self.path.parent / name
        if not path.is_file():
            raise self.fault(key, f"there is no file {path}. Paths start at the bridge file")
        return path

    def _line(self, key: Key) -> int:
        node, line = self.root, self.root.start_mark.line
        for part in key:
            for name, marker, child in _children(node):
                if name == str(part):
                    node, line = child, marker.start_mark.line
                    break
        return line + 1


def suggestion(word: str, known: Iterable[str]) -> str:
    """A remedy for a name that is not among ``known``."""
    known = list(known)
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    if close:
        return f"Did you mean {by_lower_case[close[0]]}?"
    return f"Use one of: {', '.join(known[:30])}{', ...' if len(known) > 30 else ''}"


def read_document(path: Path) -> tuple[Document, BridgeSpec]:
    root, content = parse_yaml(path)
    if root is None or not isinstance(content, dict):
        raise BridgeFileError(
            f"{path} is not a bridge file: it holds no keys. `shmflow init` writes one."
        )
    document = Document(path, root)
    try:
        return document, BridgeSpec.model_validate(content)
    except ValidationError as error:
        faults = [describe_error(document, content, one) for one in error.errors()]
        if len(faults) > _MOST_FAULTS_SHOWN:
            faults[_MOST_FAULTS_SHOWN:] = [f"... and {len(faults) - _MOST_FAULTS_SHOWN} more."]
        raise BridgeFileError("\n".join(faults)) from None


def parse_yaml(path: Path, kind: str = "bridge file") -> tuple[yaml.Node | None, Any]:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
        if len(content) > LARGEST_FILE:
            raise BridgeFileError(
                f"{path} is over {LARGEST_FILE // 10**6} MB, too large for a {kind}. "
                "Give the path of its YAML file."
            )
        loader = _Loader(content)
        root = loader.get_single_node()
        if root is None:
            return None, None
        _refuse_repeated_keys(path, root, set())
        return root, loader.construct_document(root)
    except OSError as error:
        raise BridgeFileError(
            f"cannot read the {kind} {path}: {error.strerror}. Give the path of its YAML file."
        ) from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        if isinstance(error, _RefusedError):
            raise BridgeFileError(f"{path}{line}: {error.problem}") from None
        raise BridgeFileError(
            f"{path}{line}: not valid YAML: {error.problem}. Check indentation and brackets there."
        ) from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        reason = str(error).splitlines()[0]
        raise BridgeFileError(
            f"{path}: not valid YAML ({reason}). Save it as UTF-8 text."
        ) from None


def _children(node: yaml.Node) -> list[tuple[str, yaml.Node, yaml.Node]]:
    if isinstance(node, yaml.MappingNode):
        return [(str(key.value), key, value) for key, value in node.value]
    if isinstance(node, yaml.SequenceNode):
        return [(str(index), item, item) for index, item in enumerate(node.value)]
    return []


def _refuse_repeated_keys(path: Path, node: yaml.Node, visited: set[int]) -> None:
    """YAML would keep the last of two sensors with one name, and drop the other in silence."""
    if id(node) in visited:
        return
    visited.add(id(node))
    seen = set()
    for name, marker, child in _children(node):
        if name in seen:
            raise BridgeFileError(
                f"{path}, line {marker.start_mark.line + 1}: {name} is given twice. "
                "Remove or rename one."
            )
        seen.add(name)
        _refuse_repeated_keys(path, child, visited)


def describe_error(document: Document, content: Any, error: ErrorDetails) -> str:
    key = _written_key(content, error["loc"])
    if error["type"] == "extra_forbidden":
        return document.describe(key, f"unknown key. {_remedy_for_unknown(str(key[-1]))}")
    if error["type"] == "union_tag_invalid":
        tag, known = error["ctx"]["tag"], error["ctx"]["expected_tags"].replace("'", "")
        problem = f"{tag!r} is not known. {suggestion(tag, known.split(', '))}"
        return document.describe([*key, "kind"], problem)
    message = error["msg"].removeprefix("Value error, ")
    if message.startswith("Input should") and not isinstance(error["input"], dict | list):
        message = f"{message.removeprefix('Input ')}, but is {error['input']!r}"
    return document.describe(key, _PLAIN_MESSAGES.get(error["type"], message))


def _written_key(content: Any, location: Key) -> list[str | int]:
    """The location without the tags that pydantic adds for the branches of a union."""
    key: list[str | int] = []
    for index, part in enumerate(location):
        in_list = isinstance(content, list) and isinstance(part, int) and part < len(content)
        if in_list or (isinstance(content, dict) and part in content):
            content = content[part]
        elif index < len(location) - 1 or _is_tag(content, part):
            continue
        key.append(part)
    return key


def _is_tag(content: Any, part: str | int) -> bool:
    kind = content.get("kind") if isinstance(content, dict) else content
    return str(part).startswith("[") or part in (kind, "default")


def _remedy_for_unknown(word: str) -> str:
    classes, known = [Spec], set()
    for spec in classes:
        classes += spec.__subclasses__()
        known |= set(spec.model_fields)
    if word in known:
        return "It does not belong here; check its indentation, or remove it"
    close = difflib.get_close_matches(word.lower(), sorted(known), n=1)
    return f"Did you mean {close[0]}?" if close else "Remove it, or see docs/bridge-file.md"
