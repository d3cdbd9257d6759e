"""What all the editor's pages share: the file, and what has been found of it."""

from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

from irmrta_ros.core import InputError
from irmrta_ros.files.site_document import SiteDocument
from irmrta_ros.maps.layers import SiteLayers
from irmrta_ros.maps.picture import png
from irmrta_ros.system.site_check import WHOLE_SITE, Findings, SiteChecker, keep_sound, records


class EditorState:
    """For the event loop's thread. Pictures and checks are made on another, one at a time.

    Attributes:
        unreadable: Why the file cannot be read just now, as while someone else edits it.
        pictures: How many `layers` there have been.
    """

    def __init__(self, path: Path) -> None:
        self.document, self._checker = SiteDocument(path, keep_sound), SiteChecker(path.parent)
        self.findings, self.unreadable, self.pictures = Findings(), "", 0
        self.layers, self._png = self._paint(self.document.root)
        self._painted = _areas(self.document.root)
        self._checked: dict[str, Any] | None = None
        self._worker = ThreadPoolExecutor(1)
        self._painting: Future[tuple[SiteLayers, bytes]] | None = None
        self._checking: Future[Findings] | None = None

    @property
    def checked(self) -> bool:
        """Whether the `findings` are of the file as it is."""
        return self._checked is self.document.root and not self._checking

    def ground(self) -> bytes:
        """The walls, hazards and keepouts, as a PNG."""
        return self._png

    def keep_up(self) -> None:
        """Take in changes of the file and finished work, and begin what is due."""
        try:
            self.document.read()
            self.unreadable = ""
        except InputError as error:
            self.unreadable = str(error)
        root = self.document.root
        if self._painting and self._painting.done():
            if not self._painting.exception():  # or the check will tell why
                (self.layers, self._png), self.pictures = self._painting.result(), self.pictures + 1
            self._painting = None
        if self._checking and self._checking.done():
            finished, self._checking = self._checking, None
            failure = finished.exception()
            self.findings = Findings({WHOLE_SITE: str(failure)}) if failure else finished.result()
        if root is not self._checked and not self._checking:
            if (areas := _areas(root)) != self._painted:
                self._painted, self._painting = areas, self._worker.submit(self._paint, root)
            self._checked, self._checking = root, self._worker.submit(self._checker.check, root)

    def _paint(self, root: dict[str, Any]) -> tuple[SiteLayers, bytes]:
        layers = self._checker.layers(root)
        return layers, png(layers)


def _areas(root: dict[str, Any]) -> object:
    """All that the picture depends on."""
    files = [node for node in root.values() if isinstance(node, str)]
    return files, records(root, "hazards"), records(root, "keepout_zones")
