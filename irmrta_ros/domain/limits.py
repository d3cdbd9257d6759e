"""The sizes beyond which input is refused. docs/interfaces.md lists them."""

from collections.abc import Collection, Iterable, Mapping, Sized

from irmrta_ros.core import InputError

MAX_ROBOTS = 2000
MAX_TARGETS = 2000
MAX_FEATURES = 32
MAX_NAME_LENGTH = 128
MAX_VALUES_LENGTH = 4096
MAX_PENDING_REQUESTS = 64
MAX_KEPT_ROUNDS = 256
MAX_KEPT_PAIRS = 8_000_000  # over all kept rounds, which holds them to about 256 MB
MAX_EDIT_HOLD = 60.0  # seconds
MAX_CLOCK_SPEED = 1000
MAX_RULES = 100  # in a site file, and as many again from operators
MAX_RULE_NAMES = 200
MAX_AREAS = 100  # keepout zones in a site file, and as many drawn areas


def check_size(robots: int, targets: int) -> None:
    """Raise if a fleet or a problem is too large."""
    for kind, size, limit in (("robots", robots, MAX_ROBOTS), ("targets", targets, MAX_TARGETS)):
        if size > limit:
            raise InputError(f"{size} {kind} are more than the limit of {limit}")


def check_task_count(tasks: Sized) -> None:
    """Raise if there are more tasks than can be open at once."""
    if len(tasks) > MAX_TARGETS:
        raise InputError(f"{len(tasks)} tasks are more than the limit of {MAX_TARGETS}")


def check_features(names: Collection[str]) -> None:
    """Raise if a problem has too many features, or one with a bad name."""
    if len(names) > MAX_FEATURES:
        raise InputError(f"{len(names)} features are more than the limit of {MAX_FEATURES}")
    check_texts(names)


def check_values(values: Mapping[str, str]) -> None:
    """Raise if a task's own names and texts are too long to keep and publish."""
    check_texts(values)
    if sum(len(name) + len(text) for name, text in values.items()) > MAX_VALUES_LENGTH:
        raise InputError(f"values has more than the limit of {MAX_VALUES_LENGTH} characters")


def check_pair_count(pairs: Sized) -> None:
    """Raise if there are more pairs than any allocation could have."""
    if len(pairs) > MAX_ROBOTS:
        raise InputError(f"{len(pairs)} pairs are more than the limit of {MAX_ROBOTS}")


def check_rule_count(rules: Sized) -> None:
    """Raise if there are too many rules."""
    if len(rules) > MAX_RULES:
        raise InputError(f"{len(rules)} rules are more than the limit of {MAX_RULES}")


def check_area_count(areas: Sized) -> None:
    """Raise if there are too many keepout zones, or drawn areas."""
    if len(areas) > MAX_AREAS:
        raise InputError(f"{len(areas)} areas are more than the limit of {MAX_AREAS}")


def check_rule_size(names: Sized) -> None:
    """Raise if a rule names too many robots, tasks and kinds."""
    if len(names) > MAX_RULE_NAMES:
        raise InputError(f"{len(names)} names are more than a rule's limit of {MAX_RULE_NAMES}")


def check_texts(texts: Iterable[str]) -> None:
    """Raise for a name or an id that is too long, or is not printable."""
    texts = list(texts)
    for text in texts:
        if len(text) > MAX_NAME_LENGTH:
            raise InputError(f"{text[:20]!r}... is longer than {MAX_NAME_LENGTH} characters")
    check_printable(texts)


def check_printable(texts: Iterable[str]) -> None:
    """Raise for a text that could garble a log or a terminal."""
    for text in texts:
        if not text.isprintable():
            raise InputError(f"{text!r} contains a control character")
