"""Load seeded mutations of the samples. Each must give a problem or a one-line InputError.

    python -m tests.files.fuzz [MUTATIONS_PER_SAMPLE] [SEED]

It runs under a cap on memory, and on the time for each file. After a crash, the last file is left in the
folder that the first line of output names.
"""

import faulthandler
import gc
import gzip
import random
import re
import resource
import sys
import tempfile
import warnings
from pathlib import Path

import pysosdt as ps
from tests.files.samples import DATA

SAMPLES = [
    "complex_octave_binary.mat",
    "complex_octave_text.mat",
    "complex_v6.mat",
    "complex_v73_chunked.mat",
    "complex_v73_h5py.mat",
    "diag_octave_binary.mat",
    "diag_octave_hdf5.mat",
    "diag_octave_text.mat",
    "diag_v6.mat",
    "diag_v73.mat",
    "real_octave_hdf5.mat",
    "real_octave_text_range.mat",
    "real_v4_flatK.mat",
    "real_v6_big_endian.mat",
    "real_v7.mat",
    "real_v73_h5py_wrapped.mat",
    "sdpa_braces.dat-s",
    "sdpa_comments.dat-s",
]
WORDS = [b"", b"0", b"-1", b"2.5", b"1e9", b"1000000000", b"-1000000000", b"1e999", b"NaN", b"Inf", b"9" * 30]
INTEGERS = [0, 1, 2, 8, 255, 2**16, 10**9, 2**31 - 1, 2**31, 2**32 - 1]


def mutate(data, rng):
    """Make one change. Positions favour the bytes that are not padding."""
    at = next((k for k in rng.choices(range(len(data)), k=4) if data[k]), rng.randrange(len(data)))
    length = rng.randint(1, 64)
    match rng.randrange(9):
        case 0:
            return data[: at + 1]
        case 1:
            return data[: at + 1] + data[at + length :]
        case 2:
            return data[: at + length] + data[at:]
        case 3 | 4 if data.isascii() and (numbers := list(re.finditer(rb"[-\d.]+", data))):
            number = rng.choice(numbers)
            return data[: number.start()] + rng.choice(WORDS) + data[number.end() :] + b"\n"
        case 3 | 4 | 5:
            at -= at % rng.choice([1, 4])
            return data[:at] + rng.choice(INTEGERS).to_bytes(4, "little") + data[at + 4 :]
        case 6:
            return data[:at] + bytes([data[at] ^ 1 << rng.randrange(8)]) + data[at + 1 :]
    return data[:at] + rng.randbytes(1) + data[at + 1 :]


def mutations(name, count, seed):
    original = (DATA / name).read_bytes()
    for k in range(count):
        rng, data = random.Random(f"{name} {seed} {k}"), original
        for _ in range(rng.choice([1, 1, 2, 4])):
            data = mutate(data, rng)
        yield mutate(gzip.compress(data, 1, mtime=0), rng) if k % 50 == 49 else data


def loads(path):
    faulthandler.dump_traceback_later(30, exit=True)
    try:
        return isinstance(ps.load_problem(path), ps.Problem)
    except ps.InputError as error:
        assert str(error).startswith(str(path)) and str(error).isprintable(), error
        return False
    finally:
        faulthandler.cancel_dump_traceback_later()


def main(count=1000, seed=0):
    resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
    faulthandler.enable()
    warnings.simplefilter("error")
    folder = Path(tempfile.mkdtemp())
    print(folder, flush=True)
    for name in SAMPLES:
        path, loaded = folder / name, 0
        for data in mutations(name, count, seed):
            path.write_bytes(data)
            loaded += loads(path)
        gc.collect()  # it walks the heap, and so meets damage that a C library did quietly
        path.unlink()
        print(name, loaded, "loaded", count - loaded, "refused", flush=True)
    folder.rmdir()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
