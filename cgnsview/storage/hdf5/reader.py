"""Reads the groups of an HDF5 file as CGNS nodes."""

import functools
import math
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from cgnsview.storage import stored
from cgnsview.storage.handle import Handle
from cgnsview.storage.hdf5 import objects
from cgnsview.storage.hdf5.checksum import CAN_VERIFY
from cgnsview.storage.hdf5.footprint import Footprint
from cgnsview.storage.hdf5.headers import Headers
from cgnsview.storage.hdf5.library import Library, LibraryArray
from cgnsview.storage.hdf5.messages import Unusual
from cgnsview.storage.hdf5.objects import DATA, NODE_ATTRIBUTES, NODE_MEMBERS, Dataset, Group
from cgnsview.storage.hdf5.superblock import read_superblock
from cgnsview.storage.quirks import Quirk
from cgnsview.storage.record import Entry, Extras, Record, Source
from cgnsview.tree.arrays import DATA_TYPES, DTYPES, Array, MemoryArray
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Link
from cgnsview.tree.text import decode
from cgnsview.tree.values import MAX_DIMENSIONS, to_array

_INCOMPLETE = "part of it is missing, since "
_NO_FLAGS = Quirk("missing-flags", "It has no 'flags' attribute")
_UNTRACKED = Quirk("untracked-order", "Its HDF5 group does not record the order of its children")


class Hdf5Source(Source):
    container = "hdf5"

    def __init__(self, handle: Handle, path: Path, base: int) -> None:
        super().__init__(handle, path)
        self.superblock = read_superblock(handle, base)
        self.library = Library(handle, max(self.superblock.end, handle.file_version.size))
        is_parsed = self.superblock.is_usual and CAN_VERIFY
        self._headers = Headers(handle.read, base, handle.read_ahead) if is_parsed else None
        extension = self.superblock.extension
        if self._headers and extension is not None and self._headers.has_cache_image(extension):
            self._headers = None
        self._reversed = True
        # Whether every node so far is stored in a form that a full save would keep.
        self._is_standard = True

    @property
    def footprint(self) -> Footprint | None:
        """The space of the objects read so far. None if a full save would store one of them differently."""
        if self._headers and self._is_standard and self._headers.footprint.is_standard:
            return self._headers.footprint
        return None

    def root(self) -> Record:
        record = Record(self, "", "", (self.superblock.root,))
        group = self.describe(self.superblock.root, "")
        if not isinstance(group, Group):
            raise ReadError("its root is not a group")
        self._list(record, group)
        record.label = str(group.attributes.get("label") or "")
        if group.damage and not record.listing:
            raise ReadError(group.damage)
        record.error = group.damage and f"the root is damaged: {_INCOMPLETE}{group.damage}"
        self._reversed = objects.OLD_VERSION not in group.members
        try:
            self.version = self._text(record, group, objects.VERSION)
        except ReadError:
            self.version = ""  # It only says which HDF5 wrote the file.
        if not group.tracks_order:
            record.note(Quirk("untracked-order", "The file does not record the order of its nodes"))
        absent = [name for name in (objects.FORMAT, objects.VERSION) if name not in group.members]
        if objects.OLD_VERSION in group.members:
            absent = [name for name in absent if name != objects.VERSION]
        if absent and not group.damage:
            names = " or ".join(f"'{name}'" for name in absent)
            record.note(Quirk("missing-root-dataset", f"The root has no HDF5 dataset {names}", tuple(absent)))
        if not self._has_standard_root(record, group):
            self._is_standard = False
        if (size := self.handle.file_version.size) < self.superblock.end:
            record.note(Quirk("cut-off", f"The file has {size:,} of its {self.superblock.end:,} bytes"))
        return record

    def _has_standard_root(self, record: Record, group: Group) -> bool:
        attributes = [group.attributes.get(key) for key in ("name", "label", "type")]
        if attributes != [objects.ROOT_NAME, objects.ROOT_LABEL, "MT"] or group.odd_attributes:
            return False
        try:
            return self._reversed and self._text(record, group, objects.FORMAT) == objects.LITTLE_ENDIAN
        except ReadError:
            return False

    def entries(self, record: Record) -> list[Entry]:
        return record.listing

    def fill(self, record: Record) -> bool:
        group = self.describe(record.addresses[-1], record.path)
        if not isinstance(group, Group):
            return False
        self._list(record, group)
        stated = _read_attributes(record, group)
        if record.listing and not group.tracks_order:
            record.note(_UNTRACKED)
        if stated != group.attributes.get("type"):
            self._is_standard = False
        address = group.members.get(DATA)
        if stated == "LK":
            record.link = self._link(record, group)
        elif address is not None:
            record.only_data_damaged = not group.damage
            record.data = self._array(record, DATA, address, stated)
        if group.damage:
            record.quirks = ()
            raise ReadError(_INCOMPLETE + group.damage)
        actual = "LK" if record.link else record.data.data_type if record.data is not None else "MT"
        if stated and stated != actual:
            record.stated_type = stated
            contents = f"{actual} values" if record.data is not None else "no values"
            record.note(
                Quirk("type-mismatch", f"Its 'type' attribute says {stated}, but it holds {contents}")
            )
        return True

    def read_ahead(self, addresses: Iterable[int]) -> None:
        super().read_ahead(self.superblock.base + address for address in addresses)

    def extras(self, record: Record) -> Extras | None:
        # The extras of a damaged header are dropped, since the user has accepted the loss.
        if record.error and not record.only_data_damaged:
            return None
        group = self.describe(record.addresses[-1], record.path)
        assert isinstance(group, Group)
        members = {
            name: member if isinstance(member, Link) else None
            for name, member in group.members.items()
            if name not in NODE_MEMBERS and (record.link or not record.child(name))
        }
        copied = [name for name, link in members.items() if link is None]
        has_values = DATA in group.members and not record.error
        data_bytes = self.handle.file_version.size // 10 if copied else 0
        image = self.library.ask("extras", record.path, has_values, copied, data_bytes=data_bytes)
        return Extras(image, members)

    def describe(self, address: int, path: str) -> Group | Dataset | None:
        if self._headers:
            try:
                return self._headers.describe(address)
            except Unusual:
                self._is_standard = False
        return self.library.describe(path)

    def _list(self, record: Record, group: Group) -> None:
        listing: list[Entry] = []
        for name, target in group.members.items():
            if name in NODE_MEMBERS:
                continue
            if name.startswith(" "):
                record.has_extras = True
            elif isinstance(target, Link) and not target.file and not target.path.startswith("/"):
                listing.append((name, Link("", f"{record.path}/{target.path}")))
            else:
                listing.append((name, target))
        if listing:
            record.listing = listing
        if not NODE_ATTRIBUTES.issuperset(group.attributes):
            record.has_extras = True

    def _link(self, record: Record, group: Group) -> Link:
        if objects.LINK_PATH in group.members:
            file, path = (self._text(record, group, name) for name in (objects.LINK_FILE, objects.LINK_PATH))
            if group.members.get(objects.LINK) != objects.hdf5_link(Link(file, path)):
                self._is_standard = False
            return Link(file, path)
        self._is_standard = False
        link = group.members.get(objects.LINK)
        if not isinstance(link, Link):
            raise ReadError("it is a link, but does not say to what")
        return link

    def _text(self, record: Record, group: Group, name: str) -> str:
        address = group.members.get(name)
        data = None if address is None else self._array(record, name, address, "C1")
        return "" if data is None else decode(data.read_flat(0, min(data.size, 8192)).tobytes())

    def _array(self, record: Record, name: str, address: int | Link, stated: str) -> Array | None:
        path = f"{record.path}/{name}"
        dataset = None if isinstance(address, Link) else self.describe(address, path)
        if not isinstance(dataset, Dataset):
            raise ReadError(f"its '{name}' is not a dataset")
        dtype, shape, values, stored_bytes, has_attributes, chunking, fill_value = dataset
        if chunking and name == DATA:
            record.chunking = chunking
        if has_attributes:
            record.has_extras = True
        if len(shape) > MAX_DIMENSIONS:
            raise ReadError(f"it claims {len(shape)} dimensions")
        shape = (shape[::-1] if self._reversed else shape) or (1,)
        if dtype.kind in "OS" and dtype.itemsize > 1:
            return self._strings(path, dataset)
        data_type = _data_type(dtype, stated)
        size = math.prod(shape)
        if fill_value is not None:
            fill_value = fill_value.view("S1") if data_type == "C1" else fill_value.astype(DTYPES[data_type])
            if name == DATA:
                record.fill_value = fill_value
        if not size or (values is None and not stored_bytes):
            return stored.unwritten(record, data_type, shape, fill_value)
        array: Array
        if values is None:
            stored.refuse_absurd(data_type, shape, min(stored_bytes, self.handle.file_version.size))
            array = LibraryArray(record, data_type, shape, self.library, path, dataset.shape)
            return MemoryArray(array.read()) if stored.is_small(data_type, size) else array
        length = size * dtype.itemsize
        if length > stored_bytes:
            raise ReadError(f"it claims {size:,} values, but the file holds {stored_bytes:,} bytes for it")
        if data_type == "C1":
            if dtype.kind != "i":
                self._is_standard = False
            dtype = DTYPES["C1"]
        if dtype != DTYPES[data_type] or not dataset.shape:
            self._is_standard = False
        if isinstance(values, list):
            if not stored.is_small(data_type, size):
                for extent in values:
                    self.handle.require(*extent)
                return stored.PlainArray(record, data_type, shape, dtype, values)
            values = b"".join(self.handle.read(offset, min(count, length)) for offset, count in values)[
                :length
            ]
        elif isinstance(values, int):
            if not stored.is_small(data_type, size):
                self.handle.require(values, length)
                return stored.PlainArray(record, data_type, shape, dtype, [(values, length)])
            values = self.handle.read(values, length)
        return stored.SmallArray(values, dtype, data_type, shape)

    def _strings(self, path: str, dataset: Dataset) -> Array | None:
        """HDF5 strings, which scripts write where CGNS has an array of characters."""
        stored.refuse_absurd("C1", (dataset.dtype.itemsize, *dataset.shape), 0)
        values = self.library.read(path)
        if values.size == 1:
            return to_array(bytes(values.flat[0]))
        names = values.astype("S")
        return to_array(names.T, width=max(32, names.dtype.itemsize))


def _read_attributes(record: Record, group: Group) -> str:
    """Set the record's label and flags, note its quirks, and return the `type` attribute."""
    attributes = group.attributes
    name, label, stated = attributes.get("name"), attributes.get("label"), attributes.get("type")
    if name is None or label is None or stated is None:
        keys = tuple(key for key in ("name", "label", "type") if attributes.get(key) is None)
        missing = " or ".join(f"'{key}'" for key in keys)
        record.note(Quirk("missing-attribute", f"It has no {missing} attribute", keys))
    if name != record.name and isinstance(name, str):
        record.stated_name = name
        record.note(Quirk("name-mismatch", f"Its 'name' attribute says '{name}'"))
    for key in group.odd_attributes:
        misread = (key,) if key in group.variable_attributes else ()
        record.note(
            Quirk("attribute-form", f"Its '{key}' attribute is not a fixed-length scalar string", misread)
        )
    flags = attributes.get("flags")
    if not isinstance(flags, int):
        record.note(_NO_FLAGS)
    elif flags != 1:
        record.flags = flags
    if isinstance(label, str):
        record.label = label.rstrip(" ")
        if record.label != label:
            record.note(Quirk("attribute-form", "Its 'label' attribute is padded with blanks", ("label",)))
    return stated.strip().upper() if isinstance(stated, str) else ""


@functools.lru_cache(256)
def _data_type(dtype: np.dtype, stated: str) -> str:
    """The type that holds the dataset's values without loss. For bytes, the `type` attribute decides."""
    if dtype.itemsize == 1 and dtype.kind in "iuS":
        if stated == "B1" or (dtype.kind == "u" and stated != "C1"):
            return "B1"
        return "I4" if stated in ("I4", "I8") and dtype.kind == "i" else "C1"
    data_type = DATA_TYPES.get(dtype) or DATA_TYPES.get(dtype.newbyteorder("="))
    if data_type is None and dtype.itemsize < 4 and dtype.kind in "biuf":
        return "R4" if dtype.kind == "f" else "I4"
    if data_type is None:
        raise ReadError(f"its values are of a type that CGNS does not have ({dtype})")
    return data_type
