"""Read a model file, and write a copy of it with other parameter values."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TypeVar

import yaml
from pydantic import ValidationError

from shmflow.bridge.document import Document, Key, describe_error, parse_yaml, suggestion
from shmflow.errors import BridgeFileError, ShmflowError
from shmflow.modelling.frame_schema import FrameSpec
from shmflow.text.encoding import choose_encoding

__all__ = ["ModelFile", "read_model_file"]

_MOST_FAULTS_SHOWN = 20
T = TypeVar("T")


class ModelFile:
    """A valid model file, as it was when read."""

    def __init__(self, document: Document, spec: FrameSpec) -> None:
        self.document, self.spec, self.path = document, spec, document.path
        self.fault = document.fault
        content = self.path.read_bytes()
        self._text = content.decode(choose_encoding(content))
        self._refuse_shared_values()

    def named(self, key: Key, name: str, known: Mapping[str, T], what: str) -> T:
        if name not in known:
            remedy = suggestion(name, known) if known else "Add it"
            raise self.fault(key, f"there is no {what} {name!r}. {remedy}")
        return known[name]

    def beside(self, key: Key, name: str) -> Path:
        path = self.path.parent / name
        if not path.is_file():
            raise self.fault(key, f"there is no file {path}. Paths start at the model file")
        return path

    def write_copy(self, path: Path, values: Mapping[str, float]) -> None:
        """Comments and layout are kept, and the copy's paths lead to the same tables."""
        edits: dict[Key, str] = {
            ("parameters", name, "value"): repr(float(value)) for name, value in values.items()
        }
        if path.resolve().parent != self.path.resolve().parent:
            for key, name in self._tables():
                moved = os.path.relpath((self.path.parent / name).resolve(), path.resolve().parent)
                edits[key] = json.dumps(moved, ensure_ascii=False)
        try:
            text = self._edited(edits)
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("x", encoding="utf-8", newline="") as file:
                file.write(text)
        except OSError as error:
            raise ShmflowError(f"cannot write {path}: {error.strerror}. Name another.") from None

    def _refuse_shared_values(self) -> None:
        """Now, and not when an update has been computed and cannot be saved."""
        seen = set()
        for name in self.spec.parameters:
            key = ("parameters", name, "value")
            start = self._node(key).start_mark.index
            if start in seen:
                raise self.fault(key, "a value cannot be shared by an alias. Write each one out")
            seen.add(start)

    def _tables(self) -> Iterator[tuple[Key, str]]:
        for name, segment in self.spec.segments.items():
            files: dict[Key, str | None] = {
                ("nodes",): segment.nodes,
                ("stresses",): segment.stresses,
            }
            for group, part in segment.parts.items():
                files["parts", group, "stiffness"] = part.stiffness
                files["parts", group, "mass"] = part.mass
            yield from ((("segments", name, *key), file) for key, file in files.items() if file)

    def _edited(self, edits: Mapping[Key, str]) -> str:
        spans = {}
        for key, new in edits.items():
            node = self._node(key)
            start, end = node.start_mark.index, node.end_mark.index
            anchor = re.match(r"(&\S+\s+)?", self._text[start:end])
            spans[start + (anchor.end() if anchor else 0), end] = new
        text = self._text
        for (start, end), new in sorted(spans.items(), reverse=True):
            text = text[:start] + new + text[end:]
        return text

    def _node(self, key: Key) -> yaml.Node:
        node = self.document.root
        for part in key:
            node = {str(name.value).strip(): child for name, child in node.value}[str(part)]
        return node


def read_model_file(path: Path) -> ModelFile:
    root, content = parse_yaml(path, "model file")
    if root is None or not isinstance(content, dict):
        raise BridgeFileError(f"{path} is not a model file: it holds no keys. See docs/frames.md.")
    document = Document(path, root)
    try:
        return ModelFile(document, FrameSpec.model_validate(content))
    except ValidationError as error:
        faults = [describe_error(document, content, one) for one in error.errors()]
        message = "\n".join(faults[:_MOST_FAULTS_SHOWN]).replace("bridge-file.md", "frames.md")
        raise BridgeFileError(message) from None
