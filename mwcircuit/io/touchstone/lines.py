"""A Touchstone file's text, sorted into options, keywords, data and comments."""

import re
from dataclasses import dataclass, field

from ... import checks
from ...errors import InputError

MAX_LINES = 20_000_000

_KEYWORDS = (
    "Version",
    "Number of Ports",
    "Two-Port Data Order",
    "Number of Frequencies",
    "Number of Noise Frequencies",
    "Reference",
    "Matrix Format",
    "Mixed-Mode Order",
    "Begin Information",
    "Network Data",
    "Noise Data",
    "End",
)


def _letters(keyword: str) -> str:
    return re.sub(r"[\s_-]", "", keyword).lower()


_SPELLINGS = {_letters(keyword): keyword for keyword in _KEYWORDS}


@dataclass
class Block:
    """Lines of one kind, each with its number in the file."""

    numbers: list[int] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)

    def add(self, number: int, text: str) -> None:
        self.numbers.append(number)
        self.texts.append(text)

    @property
    def words(self) -> list[str]:
        return " ".join(self.texts).split()


@dataclass
class Lines:
    """The parts of a file. Version 1 has no keywords, and its noise rows are among `data`."""

    options: Block = field(default_factory=Block)
    keywords: dict[str, Block] = field(default_factory=dict)
    data: Block = field(default_factory=Block)
    noise: Block = field(default_factory=Block)
    comments: Block = field(default_factory=Block)


def fault(line: int, cause: str) -> InputError:
    """An error on a line. The reader puts the file's name in front."""
    return InputError(f"line {line}: {cause}")


def quoted(text: str) -> str:
    """A piece of the file, short enough for a message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def sort(text: str) -> Lines:
    """Sort the lines of `text`, which must have an option line and data."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"it has more lines than the limit of {MAX_LINES:,}. Split the band.")
    found = Lines()
    target: Block | None = found.data
    informing = 0
    for number, whole in enumerate(text.split("\n"), 1):
        line, mark, comment = whole.partition("!")
        if mark:
            found.comments.add(number, comment)
        line = line.strip()
        if not line or (line[0] in '",;' and not line.strip('",; \t')):  # a spreadsheet's blanks
            continue
        if informing:
            informing = 0 if _letters(line).startswith("[endinformation]") else informing
        elif target is None:
            raise fault(number, "there is more after [End]. Give each network a file of its own.")
        elif line[0] == "#":
            _options(found, number, line[1:])
            target = found.noise if target is found.noise else found.data
        elif line[0] == "[":
            keyword, target = _keyword(found, number, line)
            informing = number if keyword == "Begin Information" else 0
        else:
            target.add(number, line)
    if informing:
        raise fault(informing, "[Begin Information] has no [End Information].")
    _check_complete(found, text)
    return found


def _options(found: Lines, number: int, line: str) -> None:
    """Keep the first option line. The standard ignores later ones, but not safely amid data."""
    if not found.options.texts:
        found.options.add(number, line)
    elif found.data.texts and line.lower().split() != found.options.texts[0].lower().split():
        raise fault(
            number,
            "a second, different option line stands among the data, as if two files had been "
            "joined. Give each a file of its own.",
        )


def _keyword(found: Lines, number: int, line: str) -> tuple[str, Block | None]:
    """Note a keyword. Returns it, and the block that the lines after it belong to."""
    name, closed, rest = line[1:].partition("]")
    keyword = _SPELLINGS.get(_letters(name))
    if not closed:
        raise fault(number, f"the keyword {quoted(line)} has no closing bracket.")
    if keyword is None:
        hint = checks.suggestion(name[:40], _KEYWORDS)
        raise fault(number, f"{quoted(name)} is not a keyword that can be read. {hint}")
    if keyword in found.keywords and keyword != "Begin Information":
        first = found.keywords[keyword].numbers[0]
        raise fault(number, f"[{keyword}] was already given on line {first}. Keep one.")
    found.keywords[keyword] = block = Block([number], [rest])
    if keyword in ("Network Data", "Noise Data"):
        block = found.data if keyword == "Network Data" else found.noise
        if rest.strip():
            block.add(number, rest.strip())
    elif rest.strip() and keyword not in ("Reference", "Mixed-Mode Order"):
        block = found.data
    return keyword, None if keyword == "End" else block


def _check_complete(found: Lines, text: str) -> None:
    if not found.data.texts:
        last = text.rstrip().count("\n") + 1
        if found.keywords and "Network Data" not in found.keywords:
            raise fault(last, "the file ends with no [Network Data] keyword, so it has no data.")
        empty = "" if text.strip() else " is empty: it"
        raise fault(last, f"the file{empty} ends with no data rows. Export it again.")
    first = found.data.numbers[0]
    if not found.options.texts or found.options.numbers[0] > first:
        raise fault(
            first,
            f"the option line is missing before {quoted(found.data.texts[0])}, so the frequency "
            "unit and the format are unknown. If this is Touchstone data, put a line such as "
            "'# GHz S MA R 50' above it.",
        )
