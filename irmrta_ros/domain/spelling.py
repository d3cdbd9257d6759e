"""The rule for letter case: it never matters where a robot, a task or a rule refers to a word."""

from collections.abc import Collection, Iterable


def folded(words: Iterable[str]) -> frozenset[str]:
    """Words in a form that can be compared."""
    return frozenset(map(str.casefold, words))


def spelt_as_in(known: Collection[str], word: str) -> str:
    """The known word that `word` means; itself if there is none."""
    if word in known:
        return word
    return next((other for other in known if other.casefold() == word.casefold()), word)
