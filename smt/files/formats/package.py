"""An Office file: a zip archive of XML parts, which find each other by relationships."""

import copy
import io
import posixpath
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from smt.core.errors import SmtError
from smt.files.formats.xmlstream import Element, read_units
from smt.files.streams import BLOCK, UNPACKING_ERRORS
from smt.files.unpacking import member_blocks, open_zip

MAX_UNPACKED = 200_000_000  # bytes, with pictures; a translated copy is held in RAM
MAX_XML = 50_000_000  # bytes of the parts that are held in RAM
MAX_PARTS = 10_000  # files in the archive; even empty ones take time and RAM
_LONGEST_NAME = 255  # characters that are kept of a relationship's id or kind


class Relationship(NamedTuple):
    """A link from one part to another."""

    id: str
    kind: str  # the last word of its type, such as `header`
    part: str


class Package:
    """Reads the parts of an Office file, within limits on their size, and repacks it.

    The sizes that the archive declares are not believed: each part is measured first.
    """

    def __init__(self, path: Path | str, name: str, suffix: str, limit: int = MAX_UNPACKED) -> None:
        self._path = Path(path)
        self.name = name
        self._suffix = suffix
        self._xml_left = MAX_XML
        with self._opened() as archive:
            self._members = {member.filename: member for member in archive.infolist()}
            if len(archive.infolist()) > MAX_PARTS:
                raise self._over(f"{MAX_PARTS:,} parts")
            self._check_size(archive, limit)
        self._spellings = {part.lower(): part for part in self._members}

    @property
    def parts(self) -> list[str]:
        return list(self._members)

    def _check_size(self, archive: zipfile.ZipFile, limit: int) -> None:
        unpacked = 0
        for member in self._members.values():
            for block in member_blocks(archive, member, self.name, BLOCK):
                unpacked += len(block)
                if unpacked > limit:
                    raise self._over(f"{limit // 10**6:,} MB unpacked")

    @contextmanager
    def _opened(self) -> Iterator[zipfile.ZipFile]:
        try:
            with open_zip(self._path, self.name) as archive:
                yield archive
        except (zipfile.BadZipFile, KeyError, *UNPACKING_ERRORS) as error:
            raise self.damaged() from error

    def damaged(self) -> SmtError:
        return SmtError(
            f"{self.name} is damaged, has a password, or is no {self._suffix} file. "
            "Save it again as one."
        )

    def _over(self, limit: str) -> SmtError:
        return SmtError(f"{self.name} is over the limit of {limit}. Split it.")

    def _blocks(self, part: str) -> Iterator[bytes]:
        with self._opened() as archive:
            yield from member_blocks(archive, archive.getinfo(part), self.name, BLOCK)

    def units(self, part: str, *names: str) -> Iterator[Element]:
        """Stream a part's outermost elements that have one of these names."""
        return read_units(self._blocks(part), f"{self.name} ({part})", names)

    def read(self, part: str) -> bytes:
        """Unpack one part. All parts that are read so count towards the limit `MAX_XML`."""
        content = io.BytesIO()
        for block in self._blocks(part):
            self._xml_left -= content.write(block)
            if self._xml_left < 0:
                raise self._over(f"{MAX_XML // 10**6} MB of XML")
        return content.getvalue()

    def relationships(self, part: str = "") -> list[Relationship]:
        """The links from a part, or from the package itself, to parts that exist."""
        folder, file = posixpath.split(part)
        listing = self._spellings.get(posixpath.join(folder, "_rels", f"{file}.rels").lower())
        if not listing:
            return []
        links = {}
        for link in self.units(listing, "relationship"):
            address = posixpath.join("/", folder, link.attributes.get("Target", ""))
            address = posixpath.normpath(address.replace("\\", "/")).lstrip("/").lower()
            if target := self._spellings.get(address) or self._spellings.get(unquote(address)):
                kind = link.attributes.get("Type", "").rpartition("/")[2][:_LONGEST_NAME]
                link_id = link.attributes.get("Id", "")[:_LONGEST_NAME]
                links[target] = Relationship(link_id, kind, target)
        return list(links.values())

    def related(self, part: str, *kinds: str) -> list[str]:
        """The parts of these kinds that a part links to."""
        return [link.part for link in self.relationships(part) if link.kind in kinds]

    def main_part(self, usual_name: str) -> str:
        """The name of the document or workbook itself."""
        parts = self.related("", "officeDocument")
        if not parts and usual_name not in self._members:
            raise self.damaged()
        return parts[0] if parts else usual_name

    def with_parts(self, changed: dict[str, bytes]) -> bytes:
        """A copy of the file in which the `changed` parts are replaced."""
        if not changed:
            return self._path.read_bytes()
        content = io.BytesIO()
        with self._opened() as archive, zipfile.ZipFile(content, "w") as new_archive:
            for part, member in self._members.items():
                entry = copy.copy(member)
                entry.file_size = 0  # it is counted anew
                with new_archive.open(entry, "w") as stream:
                    if part in changed:
                        stream.write(changed[part])
                    else:
                        stream.writelines(member_blocks(archive, member, self.name, BLOCK))
        return content.getvalue()
