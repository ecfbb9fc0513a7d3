"""Notes on many files, in which what holds for several is said once."""

from pathlib import Path

from denoisebench.images.slips import Hint

_MOST_LINES = 12


class FileNotes:
    def __init__(self) -> None:
        self._files: dict[str, dict[Path, str | Hint]] = {}

    def add(self, file: Path, *notes: str | Hint) -> None:
        for note in notes:
            kind = note.remedy if isinstance(note, Hint) else note
            self._files.setdefault(kind, {})[file] = note

    def lines(self) -> list[str]:
        """Return the notes, the hints first."""
        lines, groups = [], [list(files.items()) for files in self._files.values()]
        for (file, note), *others in sorted(groups, key=lambda g: not isinstance(g[0][1], Hint)):
            rest = f"{len(others)} more files" if len(others) > 1 else others and others[0][0]
            more = f" (likewise {rest})" if rest else ""
            lines.append(f"{file}: {note}{more}")
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES:] = [f"and {len(lines) - _MOST_LINES} more notes of these kinds"]
        return lines
