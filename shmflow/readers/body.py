"""The rows under a text table's header, as cells."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from shmflow.readers.cells import looks_whole
from shmflow.readers.header import Header
from shmflow.readers.source import Lines, read_lines
from shmflow.text.layout import SPACES, is_missing, split

_ROWS_COMPARED = 200


@dataclass(frozen=True)
class Body:
    header: Header
    channels: Collection[int]
    time: Sequence[int]
    """The columns that are read."""

    def lines(self, size: int, notes: list[str]) -> Iterator[Lines]:
        """The lines under the header, less whatever may have been cut off at the end."""
        header = self.header
        recent: list[str] = []
        last, count = header.end, 0
        for lines in read_lines(header.path, size, header.delimiter, header.encoding):
            above = int(np.searchsorted(lines.numbers, header.end, side="right"))
            lines = replace(lines, texts=lines.texts[above:], numbers=lines.numbers[above:])
            recent = (recent + lines.texts[-_ROWS_COMPARED:])[-_ROWS_COMPARED:]
            if lines.texts and lines.unfinished:
                lines = self._mend_end(lines, recent[:-1], notes)
            if lines.texts:
                self._refuse_ambiguous_blanks(lines, last)
                last, count = int(lines.numbers[-1]), count + len(lines.texts)
                yield lines
            if lines.unfinished:
                break  # what a logger adds from now on would start in the middle of a row
        if not self.time and (blank := last - header.end - count):
            notes.append(f"blank lines are skipped and take no time ({blank} of them)")

    def without_headers(self, lines: Lines) -> tuple[Lines, list[int]]:
        """Without repeated headers, whose lines are given too, and comments among timed rows."""
        repeated = np.array([self.header.repeats(text) for text in lines.texts])
        kept = ~repeated
        if self.time:
            kept &= [not self._is_comment(text) for text in lines.texts]
        texts = [lines.texts[place] for place in np.flatnonzero(kept)]
        rest = replace(lines, texts=texts, numbers=lines.numbers[kept])
        return rest, lines.numbers[repeated].tolist()

    def _is_comment(self, text: str) -> bool:
        if text.startswith("#"):
            return not is_missing(split(text, self.header.delimiter)[0])
        return not text.strip(self.header.delimiter + ' "')

    def _refuse_ambiguous_blanks(self, lines: Lines, previous: int) -> None:
        """In a lone column with no times, a blank line may be an empty cell, or just blank."""
        if len(self.header.names) > 1:
            return
        numbers = np.append(previous, lines.numbers)
        if (before_blank := numbers[:-1][np.diff(numbers) > 1]).size:
            problem = (
                "this blank line may be a missing sample, which moves every later time. "
                "Write NaN if it is one, else delete it."
            )
            raise self.header.refusal(problem, 0, int(before_blank[0]) + 1)

    def _mend_end(self, lines: Lines, earlier: list[str], notes: list[str]) -> Lines:
        """Keep what is certain of a last line with no line end: 12.5 may be the start of 12.57."""
        delimiter, last = self.header.delimiter, len(self.header.names) - 1
        text, number = lines.texts[-1], lines.numbers[-1]
        cells = split(text, delimiter)
        if len(cells) > last and not text.count('"') % 2:
            above = [split(line, delimiter)[-1] for line in earlier]
            if len(cells) > last + 1 or self._last_cell_is_safe(text, cells[-1], above):
                return lines
            if last and last in self.channels:
                notes.append(
                    f"line {number} has no line end, so its last value "
                    f"({self.header.names[last]}) may be cut off and is left out"
                )
                start = text[: text.rindex(cells[-1])] if cells[-1] in text else text
                mended = start + ("NaN" if delimiter == SPACES else "")
                return replace(lines, texts=[*lines.texts[:-1], mended])
        notes.append(f"line {number} has no line end, so it may be cut off and is left out")
        return replace(lines, texts=lines.texts[:-1], numbers=lines.numbers[:-1])

    def _last_cell_is_safe(self, text: str, cell: str, above: list[str]) -> bool:
        last = len(self.header.names) - 1
        if last not in self.channels and last not in self.time:
            return True
        if not cell:  # a row can do without a sample, but not without its time
            return last in self.channels
        return text.endswith('"') or looks_whole(cell, above)
