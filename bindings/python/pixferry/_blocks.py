"""PixBin's blocks, to and from NumPy, which is imported only when an array is needed."""

from __future__ import annotations

import io
import json
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from . import _keywords, _native
from ._errors import warn
from ._options import AnyPath

# The types that PixBin lacks, and those that hold them. The metadata's "dtype" names the former.
_HOLDERS = {"bool": "uint8", "int64": "float64", "uint64": "float64", "float16": "float32"}


class Block:
    """A block of a PixBin file: an array, a JSON value, or a list of those.

    Without a `type`, an array becomes the signal, image or volume that its shape suggests, and all else an `Object`.
    """

    def __init__(self, data: Any, type: str | None = None, metadata: Mapping[str, Any] | None = None) -> None:
        self._data = data
        self._load: Callable[[], Any] | None = None
        self.type = type
        """A pixpipe class, such as `Image2D`."""
        self.metadata = dict(metadata or {})

    @property
    def data(self) -> Any:
        """A file's block is read and verified when this is first used. Arrays have their own type and shape."""
        if load := self._load:
            self._data, self._load = load(), None
        return self._data

    def __repr__(self) -> str:
        return f"<pixferry.Block {self.type or 'of its own type'}>"


def blocks_of(project: _native.Project) -> tuple[Block, ...]:
    blocks = []
    for index, (type_name, metadata, is_list) in enumerate(json.loads(_native.describe_blocks(project))):
        block = Block(None, type_name, metadata if isinstance(metadata, dict) else None)
        block._load = partial(_decode, project, index, is_list, block.metadata.get("dtype"))
        blocks.append(block)
    return tuple(blocks)


def _decode(project: _native.Project, index: int, is_list: bool, dtype: object) -> Any:
    streams = _native.decode_block(project, index)
    values = [json.loads(stream) if isinstance(stream, str) else _array_of(stream) for stream in streams]
    if is_list or len(values) != 1:
        return values
    if isinstance(dtype, str) and dtype in _HOLDERS and getattr(values[0], "dtype", None) == _HOLDERS[dtype]:
        restored = values[0].astype(dtype)
        # Another program may have changed the values and left the name.
        return restored if dtype == "float16" or (restored == values[0]).all() else values[0]
    return values[0]


class _Shared:
    """Lends memory to NumPy, which holds this for as long as it uses that."""

    def __init__(self, memory: _native.Memory, typestr: str) -> None:
        self.memory = memory
        shape, data = tuple(memory.shape), (memory.address, False)
        self.__array_interface__ = {"version": 3, "shape": shape, "typestr": typestr, "data": data}


def _array_of(memory: _native.Memory) -> Any:
    try:
        import numpy
    except ImportError as error:
        raise ImportError("the arrays of a block need NumPy: pip install numpy") from error
    return numpy.asarray(_Shared(memory, numpy.dtype(memory.dtype).str))


def save_blocks(
    path: AnyPath,
    blocks: Iterable[Any],
    *,
    description: str | None = None,
    compress: bool = True,
    force: bool = False,
) -> None:
    """Writes a PixBin file. Each of `blocks` is a `Block` or the data for one.

    An earlier PixBin file of that name is kept as `NAME.~1~`, unless `force` is set.
    """
    if _is_array(blocks) or isinstance(blocks, (Mapping, str)):
        raise TypeError(f"expected a list of blocks, found {type(blocks).__name__}; put it in a list")
    encoded = [_encode(block if isinstance(block, Block) else Block(block)) for block in blocks]
    backups = _native.save_blocks(path, encoded, description, bool(compress), bool(force))
    warn([f"kept the old file as {backup}" for backup in backups], path)


def _encode(block: Block) -> tuple[str | None, str, bool, list[str | bytes]]:
    data = block.data
    is_list = isinstance(data, (list, tuple))
    streams = [_npy(one) if _is_array(one) else _keywords.to_json(one) for one in (data if is_list else [data])]
    return block.type, _keywords.to_json(block.metadata), is_list, streams


def _is_array(value: object) -> bool:
    return hasattr(value, "__array_interface__")


def _npy(array: Any) -> bytes:
    import numpy

    file = io.BytesIO()
    numpy.save(file, numpy.asarray(array), allow_pickle=False)
    return file.getvalue()
