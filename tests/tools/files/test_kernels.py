from fractions import Fraction

import numpy as np
import pytest

from liteconv.cores import DesignError
from liteconv.cores.text import parse_matrix
from liteconv.tools.files.kernels import find_matrix, read_matrix


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_encoding(tmp_path, encoding):
    (tmp_path / "k.csv").write_bytes("Schärfen;\r\n0,5;\u20132\r\n3;4\r\n".encode(encoding))
    assert read_matrix(tmp_path / "k.csv") == parse_matrix("1/2 -2; 3 4")


def test_a_csv_line_is_a_row_and_a_typed_one_a_column(tmp_path):
    for name in ("k.CSV", "k.txt"):
        (tmp_path / name).write_text("1;2;1\n")
    assert read_matrix(tmp_path / "k.CSV").shape == (1, 3)
    assert read_matrix(tmp_path / "k.txt").shape == (3, 1)


@pytest.mark.parametrize(
    "array, text",
    [
        (np.array([[1, -2], [3, 4]], np.int8), "1 -2; 3 4"),
        (np.asfortranarray(np.array([[1, -2], [3, 4]], ">i4")), "1 -2; 3 4"),
        (np.array([[0.1, 0.375], [1e-5, 4]]), "0.1 0.375; 1e-5 4"),
        (np.array([2.0**-16, 0.5], np.float32), "1/65536 1/2"),
        (np.array([True, False]), "1 0"),
        (np.ones((1, 1, 3)), "1 1 1"),
        (np.ones((2, 3, 1, 1)), "1 1 1; 1 1 1"),
        (np.array(3), "3"),
    ],
)
def test_npy_gives_what_its_text_gives(tmp_path, array, text):
    np.save(tmp_path / "k.npy", array)
    assert read_matrix(tmp_path / "k.npy") == parse_matrix(text)


@pytest.mark.parametrize(
    "array, cause",
    [
        (np.ones((2, 2, 2)), "two dimensions"),
        (np.ones((65, 1)), "limit of 64x64"),
        (np.array([np.nan]), "finite"),
        (np.array([1 << 40]), "limit of 32 bits"),
        (np.array([[{}]]), "not numbers"),
    ],
)
def test_bad_npy(tmp_path, array, cause):
    np.save(tmp_path / "k.npy", array)
    with pytest.raises(DesignError, match=f"k.npy.*{cause}"):
        read_matrix(tmp_path / "k.npy")


@pytest.mark.parametrize(
    "data, cause",
    [
        (b"1 2\n3 x\n5 6", "k.txt, line 2: "),
        (b"1" + b" " * 2**20, "limit of 1 MB"),
        (b"PK\x03\x04....", "save the matrix alone as CSV"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    ],
    ids=["line", "large", "workbook", "binary"],
)
def test_bad_text_files(tmp_path, data, cause):
    (tmp_path / "k.txt").write_bytes(data)
    with pytest.raises(DesignError, match=cause):
        read_matrix(tmp_path / "k.txt")


def test_text_is_told_from_paths(tmp_path):
    for name in ("my kernel", "1"):
        (tmp_path / name).write_text("7")
    (tmp_path / "sharpen").mkdir()
    assert find_matrix("my kernel", tmp_path).rows == ((Fraction(7),),)
    for text in (
        "1",
        "1/9",
        "1.5e3",
        "1.e3",
        "gaussian:5:1.4",
        "sharpen",
        "[1 2]/3",
        "np.ones((2,2)).T",
        "1 " * 3000,
    ):
        assert find_matrix(text, tmp_path) == text
    for text in ("k.txt", "kernels/blur", "../k", "my taps.csv", "/no/such"):
        with pytest.raises(DesignError, match="does not exist"):
            find_matrix(text, tmp_path)
