"""Basket files, as spreadsheets save them, and the command that plans them."""

import csv
import re

import numpy as np
import pytest

from solver import Basket, ScenarioError, load_basket, plan
from solver.cli import main
from tests.solver.test_baskets import THREE

pytestmark = pytest.mark.filterwarnings("ignore:basket.csv")

PLAIN = """name,shares,volatility,impact,A,B,C
A,1.5,0.5,0.5,1,0.7,0.3
B,0,0.4,0.1,0.7,1,-0.2
C,-1,0.3,0.2,0.3,-0.2,1
"""
GERMAN = PLAIN.replace(",", ";").replace(".", ",")
REVERSED = "\n".join(",".join(line.split(",")[::-1]) for line in PLAIN.splitlines())
LOWER = PLAIN.replace(",0.7,0.3\n", "\n").replace("1,-0.2\n", "1,\n")
UPPER = PLAIN.replace("0.7,1,", ",1,").replace("0.3,-0.2,1", ",,")


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "basket.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_basket(path)

    return read


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        GERMAN,
        REVERSED,
        LOWER,
        UPPER,
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        GERMAN.replace(";", "\t").encode("utf-16"),
        re.sub(r"[^;\n]+", r'"\g<0>"', GERMAN).replace(";", ","),
        PLAIN.replace("name,shares", " Name , SHARES").replace(",A,B", ",a,b"),
        'My "book, March;;\n;;;\n\n' + GERMAN.replace("\nB", "\n;;;;;;\n\nB") + ";;;\n",
        '"Shares, by name"\n' + PLAIN.replace("\n", ",,\n"),
        "sep=;\n" + GERMAN,
        PLAIN.replace("\n", ",Sold in Q3\n").replace("C,Sold in Q3", "C,Remarks"),
        PLAIN.replace("0.7", "70%").replace("C,-1", "C,(1)").replace("-0.2", "−2E-1"),
    ],
    ids=range(14),
)
def test_each_way_of_saving_gives_the_same_basket(read, content):
    basket, expected = read(content), Basket(**THREE)
    assert basket.names == ("A", "B", "C")
    for name in ("shares", "impact", "covariance", "power", "spread"):
        np.testing.assert_allclose(getattr(basket, name), getattr(expected, name), rtol=1e-14)


@pytest.mark.parametrize(
    ("text", "shares"),
    [
        (PLAIN.replace("1.5", "1.500"), 1.5),
        (PLAIN.replace("1.5", '"1,500"'), 1500),
        (GERMAN.replace("1,5", "1.500"), 1500),
        (GERMAN.replace("1,5", "1,500"), 1.5),
        (GERMAN.replace("1,5", "1 500 000"), 1.5e6),
    ],
)
def test_the_other_numbers_settle_what_a_separator_means(read, text, shares):
    assert read(text).shares[0] == shares


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("0.1,0.7", "0.1,0.6"), r"row 2, column 6 \(B\).*0.6 in row 3.*asymmetric"),
        (PLAIN.replace("-0.2", "-0.9"), r"row 4, column 6 \(B\).*impossible"),
        (UPPER.replace("-0.2", "-0.9"), r"row 3, column 7 \(C\).*impossible"),
        (PLAIN.replace("0.7", "1.7"), r"row 2, column 6 \(B\).*from -1 to 1"),
        (PLAIN.replace("0.7,1,", "0.7,0.16,"), r"row 3, column 6 \(B\).*must be 1"),
        (LOWER.replace("0.3,-0.2", "0.3,"), r"row 4, column 6 \(B\).*is missing"),
        (UPPER.replace("-0.2", ""), r"row 3, column 7 \(C\).*is missing"),
        ("Title\n\n" + PLAIN.replace("\nC", "\na"), r"row 6, column 1 \(name\).*from row 4"),
        (PLAIN.replace("0,0.4", "0,"), r"row 3, column 3 \(volatility\): the cell is empty"),
        (PLAIN.replace("0.4", "#N/A"), r"row 3, column 3 .*not a number"),
        (PLAIN.replace("0.4", "-0.4"), r"row 3, column 3 .*must be a number from 0"),
        (PLAIN.replace("1.5", "1,5"), r"row 2, column 8: .*needs quotes"),
        (PLAIN.replace(",C\n", ",sprad\n"), r"row 1, column 7 .*Did you mean 'spread'"),
        (PLAIN.replace(",C\n", ",Shares\n"), r"row 1, column 7 .*repeated"),
        (PLAIN.replace("impact", "eta"), "no column 'impact'"),
        ("name;shares;volatility;impact\nA;1.500;1;1", "may mean 1500 or 1.5000"),
        (PLAIN + "Total,0.5,1.2,0.8", r"row 5, column 1 .*sums the others"),
        (PLAIN.partition("\n")[0], "no rows"),
        ("", "needs a header"),
        (b"PK\x03\x04", "workbook"),
        ("name,shares,volatility,impact\n" + "".join(f"{n},1,1,1\n" for n in range(5001)), "5,000"),
    ],
    ids=range(21),
)
def test_a_fault_is_refused_with_its_place(read, text, message):
    with pytest.raises(ScenarioError, match=message):
        read(text)


def test_correlations_may_be_absent_or_singular_and_a_name_may_be_a_heading(read):
    apart = read("name,shares,volatility,impact\nA,1,2,1\nB,1,3,1")
    assert apart.covariance.tolist() == [[4, 0], [0, 9]]
    twins = read("name,shares,volatility,impact,Impact,B\nImpact,1,2,1,1,1\nB,-1,2,1,1,1")
    best = plan("default", basket=twins)
    assert (best.expected_cost, best.cost_deviation) == pytest.approx((2 / 5, 0), abs=1e-7)


def test_the_command_writes_the_plan_with_names_that_stay_text(tmp_path, capsys):
    names = {"A": "=1+1", "B": '"Müller, @Co"', "C": "0005"}
    source, out = tmp_path / "basket.csv", tmp_path / "schedule.csv"
    source.write_text(re.sub("[ABC]", lambda name: names[name[0]], PLAIN), "utf-8")
    assert main(["plan", "?horizon=5", "--basket", str(source), "--out", str(out)]) == 0
    assert "Held Müller, @Co" in capsys.readouterr().out
    head, *rows = csv.reader(out.read_text("utf-8-sig").splitlines())
    assert head[1::2] == ["shares =1+1", "shares Müller, @Co", "shares 0005"]
    held = np.array(rows, dtype=float)[:, 1::2]
    np.testing.assert_array_equal(held, plan("?horizon=5", basket=source).shares)
    assert main(["plan", "default", "--basket", str(source), "--out", str(source)]) == 2
