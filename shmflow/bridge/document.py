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

Key = Sequence[str | int]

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


class _Loader(yaml.SafeLoader):
    """Reads 073 as 73. YAML 1.1 would make it octal, and turn the bridge by 14°."""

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
    root, content = _parse(path)
    if root is None or not isinstance(content, dict):
        raise BridgeFileError(
            f"{path} is not a bridge file: it holds no keys. `shmflow init` writes one."
        )
    document = Document(path, root)
    try:
        return document, BridgeSpec.model_validate(content)
    except ValidationError as error:
        faults = [_describe(document, content, one) for one in error.errors()]
        if len(faults) > _MOST_FAULTS_SHOWN:
            faults[_MOST_FAULTS_SHOWN:] = [f"... and {len(faults) - _MOST_FAULTS_SHOWN} more."]
        raise BridgeFileError("\n".join(faults)) from None


def _parse(path: Path) -> tuple[yaml.Node | None, Any]:
    try:
        loader = _Loader(path.read_bytes())
        root = loader.get_single_node()
        if root is None:
            return None, None
        _refuse_repeated_keys(path, root, set())
        return root, loader.construct_document(root)
    except OSError as error:
        raise BridgeFileError(
            f"cannot read the bridge file {path}: {error.strerror}. Give the path of its YAML file."
        ) from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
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


def _describe(document: Document, content: Any, error: ErrorDetails) -> str:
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
