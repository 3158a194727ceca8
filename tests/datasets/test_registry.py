import pytest

from raggededge.datasets import data_folder, missing_files, provider_file
from raggededge.datasets.download import is_book_edition
from raggededge.datasets.registry import registered
from raggededge.errors import InputError


def place(folder, name):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(b"a later edition")
    return path


def test_folder_is_the_argument_else_the_variable_else_the_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("RAGGEDEDGE_DATA", str(tmp_path / "variable"))
    assert data_folder(tmp_path) == tmp_path
    assert data_folder() == tmp_path / "variable"
    monkeypatch.setenv("RAGGEDEDGE_DATA", "")
    assert "raggededge" in data_folder().parts


def test_a_missing_file_says_how_to_get_it_and_nothing_is_written(tmp_path):
    with pytest.raises(InputError, match=r"data fetch alfred/GDPC1\.txt.*https://.*save it as"):
        provider_file("alfred/GDPC1.txt", tmp_path / "data")
    assert missing_files(["bls", "fred_md"], tmp_path / "data") == ["bls", "fred_md"]
    assert not list(tmp_path.iterdir())


def test_another_edition_is_accepted(tmp_path):
    path = place(tmp_path, "alfred/GDPC1.txt")
    assert provider_file("alfred/GDPC1.txt", tmp_path) == path
    assert missing_files(["alfred/GDPC1.txt", "alfred"], tmp_path) == ["alfred"]


def test_a_folder_needs_all_its_files(tmp_path):
    paths = [place(tmp_path, file.name) for file in registered(["bls/chained_cpi"])]
    assert provider_file("bls/chained_cpi", tmp_path) == tmp_path / "bls" / "chained_cpi"
    paths[3].unlink()
    with pytest.raises(InputError, match=paths[3].name):
        provider_file("bls/chained_cpi", tmp_path)


def test_the_fred_md_zip_stands_in_for_the_tar(tmp_path):
    path = place(tmp_path, "fred_md/vintages.zip")
    assert provider_file("fred_md/vintages.tar.xz", tmp_path) == path


@pytest.mark.parametrize("name", ["alf", "../alfred", ""])
def test_an_unknown_name(tmp_path, name):
    with pytest.raises(InputError, match="is no provider file"):
        provider_file(name, tmp_path)


def test_every_entry_has_terms_and_an_address():
    assert all(file.terms and file.url.startswith("https://") for file in registered())


def test_checksums_match_the_pinned_files(provider_data):
    for file in registered():
        path = provider_file(file.name, provider_data)
        assert is_book_edition(file, path) or path.name == "vintages.zip", file.name
