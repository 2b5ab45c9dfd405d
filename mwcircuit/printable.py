"""Words from a user's file, made safe to show."""


def printable(words: str) -> str:
    """The words with a space for each character that would break a line or act on a terminal."""
    return "".join(c if c.isprintable() else " " for c in words)
