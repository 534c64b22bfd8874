import subprocess
import sys

import pytest

CLEAN = "month,item,quantity\n2025-01,T1,38\n2025-01,T2,31\n2025-02,T1,40\n"
ROWS = [("2025-01", "T1", 38), ("2025-01", "T2", 31), ("2025-02", "T1", 40)]
DTYPES = {
    "month": "int64",
    "day": "int64",
    "item": "object",
    "quantity": "float64",
    "line": "int64",
    "lines": "int64",
}

UNTIDY = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "sep line": "sep=^\n" + CLEAN.replace(",", "^"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "spaces and quotes": CLEAN.replace(",T1,", ', "T1", '),
    "titles": "Sales, by month\nExported:,2025-03-01\nPlant,1000\n\n" + CLEAN,
    "blank rows": CLEAN.replace("38\n", "38\n\n,,\n   \n"),
    "footers": CLEAN + "\n3 rows\nPrinted on,2025-03-01,admin\nRows:,,3\n",
    "remark": CLEAN + "Confidential\n",
    "page breaks": CLEAN.replace("31\n", "31\nPage 1 of 2\nmonth,item,quantity\n"),
    "units row": CLEAN.replace("quantity\n", "quantity\n,,pcs\n"),
    "dashes for units": CLEAN.replace("quantity\n", "quantity\n,,-\n"),
    "group names": "When,What,\n" + CLEAN,
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators under the header": CLEAN.replace("\n", ",\n").replace("y,\n", "y\n"),
}


@pytest.mark.parametrize("text", UNTIDY.values(), ids=UNTIDY)
def test_untidy_file_reads_like_the_clean_one(read, text):
    outcome = read(text)
    assert outcome.rows() == ROWS
    assert outcome.warnings == []


@pytest.mark.parametrize(
    ("encoding", "item"),
    [
        ("utf-8", "Tür 트럭"),
        ("utf-8-sig", "Tür"),
        ("utf-16", "Tür"),
        ("utf-16-le", "Tür"),
        ("utf-16-be", "Tür"),
        ("cp1252", "Türgriff"),
        ("cp1252", "AÇÃO"),
        ("cp1252", "Crème brûlée"),
        ("mac_roman", "Türgriff"),
        ("mac_roman", "Crème brûlée"),
        ("cp949", "트럭"),
    ],
)
def test_encoding_is_found(read, encoding, item):
    text = f"month,item,quantity\n2025-01,{item},3\n"
    assert read(text.encode(encoding)).rows() == [("2025-01", item, 3)]


def test_guessed_encoding_is_warned_of_until_stated(read):
    data = "month,item,quantity\n2025-01,Łódź,3\n".encode("cp1250")
    assert "encoding = " in read(data).warnings[0]
    stated = read(data, encoding="cp1250")
    assert (stated.rows(), stated.warnings) == ([("2025-01", "Łódź", 3)], [])


@pytest.mark.parametrize("encoding", ["utf-8", "klingon", "base64"])
def test_wrong_encoding_setting_is_an_error(read, encoding):
    assert "encoding = " in read(CLEAN.encode() + b"2025-03,T\xfcr,1", encoding=encoding).error


def test_stray_byte_does_not_garble_utf8(read):
    data = "month,item,quantity\n2025-01,Crème brûlée à côté,3\n".encode() + b"2025-01,T\xfcr,1"
    assert "line 3: the text is not utf-8" in read(data).error


def test_last_item_that_reads_like_a_footer_is_kept(read):
    rows = read("item,month,qty\nA,2025-01,1\n12 Lines Kit,2025-01,5\nRun by,2025-01,4").rows()
    assert len(rows) == 3


def test_errors_give_the_true_line_and_leave_the_other_rows(read):
    outcome = read(
        'Title\n\nMonth,SKU,Qty,Note\n2025-01,T1,1,"two\nlines"\n\n2025-02,T1,12 pcs,\n'
        "2025-13,T1,5,\n2025-04,,5,\n2025-05,T1,7,\n"
    )
    assert sorted(error[:52] for error in outcome.errors) == [
        'sales.csv, line 7: "Qty" is "12 pcs", which is not a',
        'sales.csv, line 8: "Month" is "2025-13", which is no',
        'sales.csv, line 9: "SKU" is blank, and every row wit',
    ]
    assert outcome.frame["line"].tolist() == [4, 10]


def test_repeats_of_one_error_are_capped(read):
    errors = read("month,item,quantity\n" + "2025-01,T1,x\n" * 100).errors
    assert len(errors) == 6
    assert "and 95 more" in errors[-1]


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("2025-03,T1,1,234", "it has 4 fields"),
        ("2025-03;T1;5", "not separated like"),
        ('2025-03,"T1,5\n2025-04,T1,6', "not closed"),
        ('2025-03,"T1,5\n2025-04,"T1",6', "not closed"),
        ("2025-0", "not a date"),
    ],
)
def test_broken_line_is_refused(read, line, problem):
    error = read(f"{CLEAN}{line}\n").errors[0]
    assert "line 5" in error
    assert problem in error


def test_line_cut_short_is_warned_of(read):
    assert "line 5" in read(CLEAN + "2025-03,T1").warnings[0]


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (b"", "empty"),
        (b",,\n\n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (b"<html><table></table></html>", "web page"),
        (b"PK\x03\x04 cut off", "damaged"),
        (b"PAR1 cut off", "damaged"),
        (b"2025-01,T1,3\n2025-02,T1,4\n", "no row names the columns"),
    ],
)
def test_unreadable_file_gives_an_error_and_an_empty_frame(read, content, problem):
    outcome = read(content)
    assert problem in outcome.error
    assert outcome.frame.empty
    assert outcome.frame.dtypes.astype(str).to_dict() == DTYPES


@pytest.mark.parametrize("header", ["month,item,quantity", "item,2025-01,2025-02\n"])
def test_header_alone_is_an_empty_table(read, header):
    outcome = read(header)
    assert outcome.rows() == []
    assert outcome.frame.dtypes.astype(str).to_dict() == DTYPES


def test_missing_file_is_an_error(read, tmp_path):
    assert "cannot be opened" in read(tmp_path / "gone.csv").error


@pytest.mark.parametrize(
    ("module", "limit"),
    [("file_types", "MAX_FILE_BYTES"), ("delimited", "MAX_ROWS"), ("delimited", "MAX_COLUMNS")],
)
def test_file_over_a_limit_is_refused(read, monkeypatch, module, limit):
    monkeypatch.setattr(f"data_contracts.reading.formats.{module}.{limit}", 2)
    assert "at most 2 can be read" in read(CLEAN).error


@pytest.mark.parametrize(
    ("written", "item"),
    [
        *((name, name) for name in ("007", "NA", "1e3", "</script>", "[bold]", "'tis", "TRUE")),
        *((f"'{name}", name) for name in ("=1+1", "+A", "-A", "@A")),
        ('"=""007"""', "007"),
        (" Cafe\u0301\xa0", "Caf\xe9"),
    ],
)
def test_item_names_stay_text(read, written, item):
    assert read(f"month,item,quantity\n2025-01-01,{written},3\n").rows() == [("2025-01", item, 3)]


def test_case_tells_items_apart(read):
    assert len(read("month,item,quantity\n2025-01,MCLAREN,1\n2025-01,Mclaren,2\n").rows()) == 2


def test_import_loads_no_heavy_library():
    script = "import sys, data_contracts.reading; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"prefect", "great_expectations", "duckdb", "scipy", "numba"} & set(loaded)
