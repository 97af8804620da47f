"""HDF5 files lead to no other file, and only sound types reach the HDF5 library."""

import shutil

import h5py
import numpy as np
import pytest

import pysosdt as ps
from tests.files.samples import DATA, assert_same


def external_link(group, name, other):
    group[name] = h5py.ExternalLink(str(other), "/b")


def soft_link(group, name, other):
    group.file["#way"] = h5py.ExternalLink(str(other), "/")
    group[name] = h5py.SoftLink("/#way/b")


def external_storage(group, name, other):
    group.create_dataset(name, (1, 6), "u1", external=[(str(other), 0, 6)])


def virtual_dataset(group, name, other):
    layout = h5py.VirtualLayout((1, 6), float)
    layout[:] = h5py.VirtualSource(str(other), "b", (1, 6))
    group.create_virtual_dataset(name, layout)


def filter_plugin(group, name, other):
    group.create_dataset(name, (1, 6), float, compression=32015, allow_unknown_filter=True)


def damaged_complex_type(group, name, other):
    """h5py takes the first part for a long double, which overlaps the second and overruns the array."""
    odd = h5py.h5t.IEEE_F64LE.copy()
    odd.set_ebias(1)
    pair = h5py.h5t.create(h5py.h5t.COMPOUND, 16)
    pair.insert(b"real", 0, odd)
    pair.insert(b"imag", 8, h5py.h5t.IEEE_F64LE)
    h5py.h5d.create(group.id, name.encode(), pair, h5py.h5s.create_simple((1, 6)))


@pytest.mark.parametrize(
    ("sample", "parent", "name"), [("real_v73_h5py.mat", "/", "b"), ("real_octave_hdf5.mat", "b", "value")]
)
@pytest.mark.parametrize(
    ("replace", "cause"),
    [
        (external_link, "HDF5 link"),
        (soft_link, "HDF5 link"),
        (external_storage, "in another file"),
        (virtual_dataset, "in another file"),
        (filter_plugin, "filter other than gzip"),
        (damaged_complex_type, "unexpected type"),
    ],
)
def test_refused(sample, parent, name, replace, cause, tmp_path):
    other = shutil.copyfile(DATA / "real_v73_h5py.mat", tmp_path / "other.mat")
    with h5py.File(shutil.copyfile(DATA / sample, tmp_path / "p.mat"), "r+") as file:
        del file[parent][name]
        replace(file[parent], name, other)
    with pytest.raises(ps.InputError, match=cause):
        ps.load_problem(tmp_path / "p.mat")


def test_classes_given_as_python_strings(tmp_path):
    def respell(_, node):
        if "MATLAB_class" in node.attrs:
            node.attrs["MATLAB_class"] = np.bytes_(node.attrs["MATLAB_class"]).decode()

    with h5py.File(shutil.copyfile(DATA / "diag_v73.mat", tmp_path / "p.mat"), "r+") as file:
        file.visititems(respell)
    assert_same(ps.load_problem(tmp_path / "p.mat"), ps.load_problem(DATA / "diag_v73.mat"))
