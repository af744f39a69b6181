"""The fuzzer's other side: writes sound files, and decodes mutated ones without bloomstream.

oracle.py FOLDER SEED writes the samples, prints their list, and then answers each line of stdin.
"""

import base64
import bz2
import gzip
import hashlib
import io
import json
import lzma
import math
import random
import resource
import struct
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

Sample = tuple[str, bytes, dict]
WORDS = ["", "a", "tt0111161", "né", "名前", 'a "b"', "x\ty", "back\\slash", "long " * 12]
TYPES = {
    "text": pa.string(),
    "long": pa.int64(),
    "int": pa.int32(),
    "real": pa.float64(),
    "flag": pa.bool_(),
    "list": pa.list_(pa.int32()),
    "struct": pa.struct([("a", pa.string()), ("b", pa.list_(pa.string()))]),
    "map": pa.map_(pa.string(), pa.int32()),
}
ENCODINGS = {
    "text": ["PLAIN", "DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"],
    "long": ["PLAIN", "DELTA_BINARY_PACKED", "BYTE_STREAM_SPLIT"],
    "int": ["PLAIN", "DELTA_BINARY_PACKED"],
    "real": ["PLAIN", "BYTE_STREAM_SPLIT"],
    "flag": ["PLAIN", "RLE"],
}


def value_of(kind: pa.DataType, nullable: bool = True) -> object:
    some = range(random.randrange(4))
    if nullable and random.random() < 0.15:
        return None
    if pa.types.is_map(kind):
        return [(f"k{i}", value_of(kind.item_type)) for i in some]
    if pa.types.is_list(kind):
        return [value_of(kind.value_type) for _ in some]
    if pa.types.is_struct(kind):
        return {field.name: value_of(field.type) for field in kind}
    if pa.types.is_integer(kind):
        return random.randint(-9, 2 ** random.randrange(kind.bit_width - 1))
    if pa.types.is_floating(kind):
        return random.randint(-999, 999) / 8
    return random.choice([True, False] if pa.types.is_boolean(kind) else WORDS)


def parquet_file() -> bytes:
    names = random.sample(list(TYPES), random.randint(1, 3))
    fields = [pa.field(name, TYPES[name], random.random() < 0.5) for name in names]
    rows = range(random.choice([3, 20, 150]))
    columns = [[value_of(field.type, field.nullable) for _ in rows] for field in fields]
    chosen = {name: random.choice(ENCODINGS[name]) for name in names if name in ENCODINGS}
    has_dictionary = random.random() < 0.4
    out = io.BytesIO()
    pq.write_table(
        pa.table(columns, schema=pa.schema(fields)),
        out,
        compression=random.choice(["none"] * 4 + ["snappy", "lz4", "zstd", "gzip", "brotli"]),
        use_dictionary=has_dictionary,
        column_encoding=None if has_dictionary else chosen,
        data_page_version=random.choice(["1.0", "2.0"]),
        write_page_checksum=random.random() < 0.2,
        row_group_size=random.choice([60, 1000]),
        data_page_size=64,
        write_batch_size=random.choice([16, 1000]),
        write_statistics=False,
        store_schema=False,
    )
    return out.getvalue()


def text_of(lines: int) -> bytes:
    rows = (f"k{random.randrange(999)},{random.choice(WORDS)}\n" for _ in range(lines))
    return "".join(rows).encode()


def archive_of(kind: str) -> bytes:
    members = [text_of(random.choice([2, 40])) for _ in range(3)]
    out = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(out, "w") as archive:
            for i, data in enumerate(members):
                archive.writestr(zipfile.ZipInfo(f"{i}.csv"), data, random.choice([0, 8]))
        return out.getvalue()
    with tarfile.open(fileobj=out, mode="w", format=tarfile.USTAR_FORMAT) as archive:
        for i, data in enumerate(members):
            info = tarfile.TarInfo(f"{i}.csv")
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return out.getvalue()[: 512 * 12].rstrip(b"\0").ljust(512 * 12, b"\0")


CODECS = {
    "gzip": (lambda data: gzip.compress(data, mtime=0), gzip.decompress),
    "bzip2": (bz2.compress, bz2.decompress),
    "xz": (lambda data: lzma.compress(data, preset=0), lzma.decompress),
}


def samples() -> Iterator[Sample]:
    for _ in range(150):
        yield "parquet", parquet_file(), {}
    for _ in range(30):
        data = text_of(random.choice([1, 20, 300, 9000]))
        level = random.choice([1, 3, 19])
        yield "zstd", pa.Codec("zstd", level).compress(data, asbytes=True), {}
        yield "lz4", pa.compress(data, "lz4_raw", asbytes=True), {"size": len(data)}
        yield "snappy", pa.compress(data, "snappy", asbytes=True), {"size": len(data)}
    for _ in range(4):
        yield "archives", archive_of("zip"), {"layers": ["zip"]}
        yield "archives", archive_of("tar"), {"layers": ["tar"]}
        for codec, (compress, _) in CODECS.items():
            yield "archives", compress(text_of(30)), {"layers": [codec]}
            yield "archives", compress(archive_of("tar")), {"layers": [codec, "tar"]}


def digest(data: bytes) -> str:
    return hashlib.sha1(data).hexdigest()


def cell_of(value: object, kind: pa.DataType) -> str | None:
    if value is None or pa.types.is_string(kind):
        return value
    if pa.types.is_floating(kind):
        return "NaN" if math.isnan(value) else struct.pack(">d", value).hex()
    if pa.types.is_map(kind):
        pairs = (f"{cell_of([k], TYPES['list'])[1:-1]}:{json.dumps(v)}" for k, v in value)
        return "{" + ",".join(pairs) + "}"
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def read_column(file: pq.ParquetFile, field: pa.Field) -> list | str:
    try:
        column = file.read([field.name], use_threads=False).column(0)
        column.validate(full=True)
        assert len(column) == file.metadata.num_rows
        return [cell_of(value, field.type) for value in column.to_pylist()]
    except Exception as error:  # noqa: BLE001 - any failure is a refusal
        return repr(error)[:200]


def read_parquet(data: bytes, _: dict) -> list | None:
    """Each column's values, or the reason for refusing that column."""
    try:
        file = pq.ParquetFile(io.BytesIO(data), page_checksum_verification=True)
    except (UnicodeDecodeError, pa.ArrowInvalid) as error:
        # Two other schemas that bloomstream reads: a name that is not UTF-8, and optional map keys.
        if isinstance(error, UnicodeDecodeError) or "Map keys" in str(error):
            return None
        raise
    # A mutated schema may be a sound one of other types, whose text is not worked out here.
    if any(TYPES.get(field.name) != field.type for field in file.schema_arrow):
        return None
    return [read_column(file, field) for field in file.schema_arrow]


def read_archive(data: bytes, options: dict) -> str:
    for layer in options["layers"]:
        if layer == "zip":
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                data = b"".join(archive.read(info) for info in archive.infolist())
        elif layer == "tar":
            with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
                data = b"".join(archive.extractfile(info).read() for info in archive)
        else:
            data = CODECS[layer][1](data)
    return digest(data)


def read_filter(data: bytes, options: dict) -> list[int]:
    """The hashes, the bits and the set bits of a filter, by docs/formats/bloom.md."""
    kind = options["format"]
    if kind == "guava":
        k, words = struct.unpack_from(">xBi", data)
        m, bits = 64 * words, data[6:]
    elif kind == "spark":
        k, words = struct.unpack_from(">4xi4xi", data)
        m, bits = 64 * words, data[16:]
    elif kind == "hadoop":
        k, m = struct.unpack_from(">4xixi", data)
        bits = data[13:]
    else:
        if kind == "classic":
            *fields, crc, payload = data.rstrip(b"\r\n").split(b"\t")
            header, bits = json.loads(fields[2]), base64.b64decode(payload)
            assert zlib.crc32(b"\t".join(fields) + bits) == int(crc, 16)
            k, m = header["k"], header["m"]
        else:
            header = json.loads(data)
            k, m = len(header["hash_seeds"]), header["filter_lenght"]
            bits = base64.b64decode(header["bitvector"])
        bits = bits.ljust((m + 7) // 8, b"\0")
    assert len(bits) == (m + 7) // 8
    return [k, m, int.from_bytes(bits, "little").bit_count()]


def block_reader(codec: str) -> Callable[[bytes, dict], str]:
    return lambda data, options: digest(pa.decompress(data, options["size"], codec, asbytes=True))


READERS = {
    "parquet": read_parquet,
    "zstd": lambda data, _: digest(pa.input_stream(pa.py_buffer(data), "zstd").read()),
    "lz4": block_reader("lz4_raw"),
    "snappy": block_reader("snappy"),
    "archives": read_archive,
    "filters": read_filter,
}


def main() -> None:
    folder = Path(sys.argv[1])
    random.seed(sys.argv[2])
    resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31))
    listed = []
    for number, (target, data, options) in enumerate(samples()):
        (folder / str(number)).write_bytes(data)
        listed.append({"target": target, "path": str(folder / str(number)), **options})
    print(json.dumps(listed), flush=True)
    for line in sys.stdin:
        request = json.loads(line)
        try:
            value = READERS[request["target"]](Path(request["path"]).read_bytes(), request)
            print(json.dumps({"value": value}), flush=True)
        except Exception as error:  # noqa: BLE001 - any failure is a refusal
            print(json.dumps({"refusal": repr(error)[:200]}), flush=True)


main()
