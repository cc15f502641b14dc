"""Sheets as brokers, Excel, pandas and R write them are read as they were meant, or refused."""

import csv
import io
import re
import warnings
from pathlib import Path

import numpy as np
import pytest

from solver import ScenarioError, load_basket, plan
from solver.cli import main
from solver.trading.basket_file import headings, read_basket

SHEETS = Path(__file__).with_name("sheets")
HEAD = "name,shares,volatility,impact"
TWO = f"{HEAD}\nALD,200000,0.6,1e-5\nBIR,80000,0.9,2e-5\n"
PRICED = "name,shares,price,volatility,impact\nALD,200000,40,0.6,1e-5\nBIR,80000,65,0.9,2e-5\n"
THREE = f"{HEAD}\nOil,1500,0.5,0.001\nGas,1200,0.4,0.002\nAir,400,0.2,0.004\n"


def beside(text, *columns):
    """The sheet with more columns. Each is its heading and its cells, parted by slashes."""
    added = zip(*(column.split("/") for column in columns), strict=True)
    lines = zip(text.splitlines(), added, strict=True)
    return "".join(",".join([line, *cells]) + "\n" for line, cells in lines)


def correlated(value):
    return beside(TWO, f"ALD/1/{value}", f"BIR/{value}/1")


@pytest.fixture
def read(tmp_path):
    """Reads a file of SHEETS by its name, or the text of one."""

    def read(source):
        if "\n" not in source:
            return read_basket(SHEETS / f"{source}.csv")
        (tmp_path / "basket.csv").write_text(source, "utf-8")
        return read_basket(tmp_path / "basket.csv")

    return read


def assert_same(basket, meant, order=slice(None)):
    assert np.array(basket.names)[order].tolist() == list(meant.names)
    assert (basket.price is None) == (meant.price is None)
    for term in ("shares", "impact", "power", "spread", "drift", "permanent_impact"):
        np.testing.assert_allclose(getattr(basket, term)[order], getattr(meant, term), rtol=1e-14)
    np.testing.assert_allclose(basket.covariance[order][:, order], meant.covariance, rtol=1e-14)


SHORT_BIR = TWO.replace("80000", "-80000")
READ = {  # the sheet, what it means, and what the notes must say
    "side-column": ("side-column", "side-column.right", "sides from column 2"),
    "percent": ("percent-volatility", "percent-volatility.right", "2% of 150 is 3"),
    "german-remark": ("german-remark", "german-remark.right", "decimal comma.*column 5 (Notiz)"),
    "comma-in-remark": (
        "comma-in-remark",
        f"{HEAD}\nOil,1500,1.25,1e-6\nGas,1200,2.1250,2e-6",
        "Left out column 5 (note)",
    ),
    "spread-in-bp": ("spread-in-bp", beside(PRICED, "spread/0.02/0.052"), "5 bp of 40 is 0.02"),
    "pandas-index": ("pandas-index", correlated(0.54), "names from column 1"),
    "ticker-heading": ("ticker-heading", correlated(0.54), "names from column 1 (Ticker)"),
    "broker": (
        "broker",
        PRICED.replace("200000", "2000").replace("80000", "800"),
        "row 1 (Positions.*row 6 (Cash.*row 7 (Account Total).*(Description).*(Mkt Val",
    ),
    "date-column": ("date-column", TWO, "Left out column 1 (date)"),
    "excel-accounting": ("excel-accounting", "excel-accounting.right", "dash as 0 in row 4"),
    "r-na-triangle": ("r-na-triangle", correlated(0.3), "^$"),
    "r-make-names": (
        "r-make-names",
        correlated(0.3).replace("ALD", "ABC-B").replace("BIR", "0005.HK"),
        "Matched column 6 (ABC.B) and column 7 (X0005.HK)",
    ),
    "lakh": ("lakh", f"{HEAD}\nALD,200000,0.6,1e-5", "^$"),
    "float32-diagonal": ("float32-diagonal", correlated(0.54), "by up to 6e-08"),
    "orders": (beside(TWO, "Side/SELL/Buy"), SHORT_BIR, "Sell liquidates a long"),
    "S beside B": (beside(TWO, "Action/S/B"), SHORT_BIR, "Sell liquidates a long"),
    "S beside L": (beside(TWO, "Long-Short/L/S"), SHORT_BIR, "Short position has negative"),
    "sides as a position": (beside(TWO, "Position/long/short"), SHORT_BIR, "sides from"),
    "sides and signs agree": (beside(SHORT_BIR, "side/Long/Short"), SHORT_BIR, "sides from"),
    "a rating": (beside(TWO, "Analyst rating/Buy/Sell"), TWO, "Left out column 5"),
    "a holding period": (beside(TWO, "Term/Long/Short"), TWO, "Left out column 5"),
    "share classes": (beside(TWO, "Type/A/B"), TWO, "Left out column 5"),
    "a unit in the heading": (
        beside(PRICED, "Drift %/0.1/-0.2", "spread（bps）/5/8"),
        beside(PRICED, "drift/0.04/-0.13", "spread/0.02/0.052"),
        "0.1% of 40 is 0.04.*5 bp of 40",
    ),
    "some rows in percent": (PRICED.replace("0.6", "1.5%"), PRICED, "row 2 .*other rows are in"),
    "no price": (TWO.replace("0.6", "60%"), TWO, "60% as 0.6 in money.*add a column 'price'"),
    "one currency": (
        beside(PRICED.replace(",40,", ",40 USD,").replace("0.9", "$0.9"), "Currency/USD/usd"),
        PRICED,
        "Left out column 6",
    ),
    "a minus behind": (TWO.replace("80000", "80000-"), SHORT_BIR, "^$"),
    "a bare total": (TWO + "Summe,280000,,\n", TWO, "row 4 (Summe), as totals"),
    "a nameless total": (SHORT_BIR + ",120000,,\n", SHORT_BIR, "row 4, as totals"),
    "a repeated header": (TWO.replace("BIR", f"{HEAD}\nBIR"), TWO, "row 3 (name)"),
    "a footnote": (TWO + "Prices are delayed, and may be wrong.\n", TWO, "row 4 (Prices"),
    "a remark of two lines": (
        beside(TWO, 'note/"Bought 1,000,000 in May,\n2,500,000 in June"/x'),
        TWO,
        "2 lines as row 2",
    ),
    "correlations by ticker": (
        beside(TWO.replace("ALD", "Alder").replace("BIR", "Birch"), "Ticker/ALD/BIR")
        .replace("Ticker", "Ticker,ALD,BIR")
        .replace("ALD\n", "ALD,1\n")
        .replace("2e-5,BIR", "2e-5,BIR,0.5,1"),
        correlated(0.5),
        "names from column 5.*Left out column 1",
    ),
    "an asset named like a term": (
        beside(TWO.replace("BIR", "Drift"), "ALD/1/0.5", "Drift/0.5/1"),
        beside(TWO.replace("BIR", "Drift"), "ALD/1/0.5"),
        "^$",
    ),
    "that term after its correlations": (
        beside(TWO.replace("BIR", "Power"), "ALD/1/0.5", "Power/0.5/1", "power/1.5/1.6"),
        beside(TWO.replace("BIR", "Power"), "power/1.5/1.6", "ALD/1/0.5"),
        "^$",
    ),
    "orders in Spanish": (beside(TWO, "Lado/Venta/Compra"), SHORT_BIR, "Sell liquidates"),
    "kinds of account": (beside(SHORT_BIR, "Type/Margin/Short"), SHORT_BIR, "Left out column 5"),
    "no shorts": (beside(TWO, "Short?/No/No", "Size/L/S"), TWO, "Left out column 5"),
    "a title of headings": ("Symbol,Qty,volatility\n" + TWO, TWO, "row 1 .*above the header"),
    "a title with sides": ("Long/short fund\n" + TWO, TWO, "row 1 .*above the header"),
    "a hash": (TWO.replace("BIR", "#BIR"), TWO.replace("BIR", '"#BIR"'), "Kept row 3"),
    "French Excel": (
        "Name;Shares;Price;Volatility;Impact\nALD;200\u202f000;40,00\xa0€;1,500\xa0%;1,00E-05\n"
        "BIR;80\u202f000;65,00\xa0€;0,90\xa0€;2,00E-05\n",
        PRICED,
        "1.5% of 40 is 0.6",
    ),
    "Swiss Excel": (
        "Name;Shares;Price;Volatility;Impact\nALD;200’000;CHF 40.00;0.6;1.00E-05\n"
        "BIR;80'000;Fr. 65.00;0.9;2.00E-05\n",
        PRICED,
        "^$",
    ),
    "more correlations than assets": (
        beside(correlated(0.5), "CED/0.1/0.2"),
        correlated(0.5),
        "Left out column 7 (CED)",
    ),
}


@pytest.mark.parametrize(("sheet", "meant", "note"), READ.values(), ids=READ)
def test_a_sheet_is_read_as_it_was_meant_and_the_notes_say_how(read, sheet, meant, note):
    basket, notes = read(sheet)
    assert_same(basket, read(meant).basket)
    assert re.search(note.replace("(", r"\(").replace(")", r"\)"), " ".join(notes))


@pytest.mark.parametrize(
    ("sheet", "figure", "known"),
    [
        ("side-column", "expected_cost", 20_878),
        ("percent-volatility", "cost_deviation", 371_861),
        ("grand-total.right", "expected_cost", 75_927),
        ("german-remark", "expected_cost", 239_601),
    ],
)
def test_the_plan_has_the_known_figure(read, sheet, figure, known):
    assert round(getattr(plan("block-trade", basket=read(sheet).basket), figure)) == known


REFUSED = {
    "grand-total": "row 4.*sums the others",
    "total-on-top": "row 2.*sums the others",
    "open-quote": r"row 2 \(line 2\): a quote is not closed",
    "ditto-marks": r"row 3 \(line 3\): a quote is not closed",
    "two-currencies": "row 3.*JPY, but row 2 has USD",
    THREE + "Iomlán,3100,1.1,0.007": "row 5.*sums the others",
    THREE + "Iomlán,3100,0.367,0.00233": "row 5.*sums the others",
    THREE + "Gesamt,3100,0.31,0.0011": "row 5.*sums the others",
    THREE + "Grand Total,9999,1,1": "row 5.*sums the others",
    THREE.replace("Air", "Energy total,2700,0.3,0.001\nAir"): "row 4.*sums the others",
    THREE.replace("Gas,", "Gas,-") + "Total,3100,1,1": "row 5.*sums the others",
    f"{HEAD}\nALD,100,0.6,1e-5\nTotal,100,0.6,1e-5": "row 3.*sums the others",
    TWO + "Yekun,280000,1.5,3e-5\nOrta,140000,0.75,1.5e-5": "row 4.*sums the others",
    THREE.replace("Oil", "Energy,2700,0.9,0.003\nOil"): "row 2.*sums the others",
    "Short positions\n" + TWO.replace("BIR", "Long positions\nBIR"): "row 1.*side of other rows",
    beside(TWO, "Book/Long equity/Short equity"): "column 5.*seems to give the side",
    beside(TWO, "Action/SLD/BOT"): "column 5.*seems to give the side",
    beside(TWO, "Dir/1/-1"): "column 5.*seems to give the side",
    beside(TWO, "Short Qty/0/80000"): "column 5.*seems to give the side",
    beside(TWO, "Mkt Val/8000000/-5200000"): "column 5.*seems to give the side",
    beside(TWO, "Type/Margin/Short"): "row 2.*not 'Margin'",
    beside(TWO, "Valuta/EUR/SEK"): "'EUR' and 'SEK'",
    beside(PRICED, "spread (¢)/2/3"): "Did you mean 'spread'",
    PRICED.replace("volatility", "Volatility.."): "no column 'volatility'",
    '"name"\t"shares"\t"volatility"\t"impact"\n"1"\t"A"\t1\t1\t1': "col.names = NA",
    TWO + "CED,280000,,": "row 4.*the cell is empty",
    TWO + "CED,NA,NA,NA": "row 4.*not a number",
    TWO + "CED;500;0.5;1e-5": "row 4.*the cell is empty",
    TWO.replace("BIR", "Short positions\nBIR"): "row 3.*side of other rows",
    beside(TWO, "side/Long/Shrot"): "row 3.*not 'Shrot'",
    beside(TWO, "side/Long/"): "row 3.*the side must be",
    beside(TWO, "side/1/2"): "row 2.*the side must be",
    beside(TWO, "side/S/S"): "Short or Sell",
    beside(TWO, "side/Buy/Short"): "row 3.*mixes positions",
    beside(SHORT_BIR, "side/Long/Long"): "row 3.*contradicts the sign",
    beside(SHORT_BIR, "side/Short/Short"): "row 2.*contradicts the sign",
    beside(SHORT_BIR, "side/Sell/Sell"): "row 3.*contradicts the sign",
    beside(TWO, "side/Long/Short", "action/Buy/Sell"): "row 2.*contradicts column 5",
    beside(TWO, "Kierunek/Long/Short"): "column 5.*seems to give the side",
    beside(TWO, "is_short/FALSE/TRUE"): "column 5.*seems to give the side",
    beside(TWO, "ccy/GBP/GBp"): "'GBP' and 'GBp'",
    beside(TWO, "Multiplier/1/50"): "would not be applied",
    beside(TWO, "spread (ticks)/1 tick/2 ticks"): "Did you mean 'spread'",
    beside(TWO, "gamma/1e-6/2e-6"): "Did you mean 'permanent_impact'",
    beside(TWO, "Alder/1/0.5", "Birch/0.5/1"): "looks like correlations",
    beside(TWO, "correlation/0.5/0.5"): "under each asset's name",
    beside(TWO, "Last/1/2", "Close/3/4"): "could each be 'price'",
    beside(PRICED, "spread (bp)/5/0.1%"): "row 3.*not in the unit of its heading",
    TWO.replace("2e-5", "3 bp"): "row 3.*basis points",
    TWO.replace("80000", "$80000"): "row 3.*not a number of shares",
    TWO.replace("shares", "shares (000s)"): "no column 'shares'",
    TWO.replace("0.9", "-"): "row 3.*not a number",
    f"{HEAD},note\nOil,1,500,0.5,0.001\nGas,900,0.4,0.002,x": "row 2.*is 1,500 one number",
    beside(THREE, 'note/"a/"b"/c'): r"row 2 \(line 2\): a quote",
    'name,shares,note,volatility,impact\nA,1,",0.5,0.1\nB,2,",0.4,0.2': r"\(line 2\): a quote",
}


@pytest.mark.parametrize(("sheet", "message"), REFUSED.items(), ids=range(len(REFUSED)))
def test_a_sheet_that_could_be_misread_is_refused(read, sheet, message):
    with pytest.raises(ScenarioError, match=message):
        read(sheet)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (TWO + "Total,50000,0.7,1e-5", "Kept row 4 (Total) as an asset"),
        (TWO + "Account Total,50000,0.7,1e-5", "Kept row 4 (Account Total) as an asset"),
        (f"{HEAD}\nNET,0,1,1\nOil,0,2,1\nGas,0,2,2", "Kept row 2 (NET) as an asset"),
        (f"{HEAD}\nA,100,1,1\nB,200,2,2\nC,300,3,3", "Kept row 4 (C) as an asset"),
        (TWO + "Total SA,280000,0.7,1e-5", ""),
        (TWO + "CED,280000,0.7,1e-5", ""),
        (f"{HEAD}\nA,100,1,1\nB,200,1,1\nC,300,1,1", ""),
        (beside(TWO + "Total,280000,1.5,3e-5", "ALD/1/0/0", "BIR//1/0", "Total///1"), ""),
    ],
    ids=range(8),
)
def test_an_asset_that_resembles_a_total_is_kept(read, text, note):
    basket, notes = read(text)
    assert len(basket) == 3 and "".join(notes).partition(". ")[0] == note


def test_twins_that_rounding_made_impossible_get_nearly_their_plan(read):
    basket, (note,) = read("rounded-twins")
    assert plan("block-trade", basket=basket).expected_cost == pytest.approx(61_587, rel=2e-3)
    assert "nearest valid matrix, none by more than 0.0001" in note


@pytest.mark.parametrize("style", [".2f", ".4f", ".3g", ".6g", ".0%"])
def test_fifty_stocks_over_42_days_are_read_but_not_with_a_wrong_entry(read, style):
    random = np.random.default_rng(0)
    true = np.corrcoef(random.normal(size=(50, 42)) + random.normal(size=42))

    def sheet():
        cells = [[f"S{n}", *(format(value, style) for value in row)] for n, row in enumerate(true)]
        terms = "".join(f"S{n},{n + 1}00,1,1\n" for n in range(50))
        return beside(f"{HEAD}\n{terms}", *map("/".join, cells))

    basket, (note,) = read(sheet())
    digits = 2 if "%" in style else int(style[1])
    assert np.linalg.eigvalsh(basket.covariance).min() > -1e-12 and "nearest valid" in note
    assert np.abs(basket.covariance - true).max() < 10.0**-digits
    true[30, 7] = true[7, 30] = true[30, 7] - 0.6
    with pytest.raises(ScenarioError, match="impossible"):
        read(sheet())


def test_zeros_that_are_written_count_as_digits(read):
    def sheet(high, low):
        return beside(THREE, f"Oil/1/{high}/{high}", f"Gas//1/{low}", "Air///1")

    assert "nearest valid" in read(sheet("0.9", "0.61")).notes[0]
    with pytest.raises(ScenarioError, match="impossible"):
        read(sheet("0.900", "0.610"))


REMARKS = [
    *("", "core", "Stand 16.03.2026", "tranches 1,2", "1.5", "2,5", "1.000.000", "2026-03-16"),
    *('5" disks', "a;b", "line one\nline two", "€3", "¥400", "12%", "Total", "short of cash", "NA"),
]


@pytest.mark.parametrize("seed", range(40))
def test_remarks_extra_columns_and_the_order_of_rows_never_change_a_plan(read, seed):
    random = np.random.default_rng(seed)
    size, delimiter = int(random.integers(2, 7)), str(random.choice(list(",;\t")))
    mark = "." if delimiter == "," else str(random.choice(list(".,")))
    names = [f"Asset {n}" for n in range(size)]
    numbers = {
        "shares": [f"{n:,}" for n in random.integers(-300_000, 300_000, size)],
        "volatility": [f"{n:.3f}" for n in random.uniform(1, 3, size)],
        "impact": [f"{n:.2e}" for n in random.uniform(1e-6, 1e-4, size)],
    }
    if seed % 2:
        matrix = np.corrcoef(random.normal(size=(size, 30)))
        numbers |= {name: [f"{n:.4f}" for n in matrix[k]] for k, name in enumerate(names)}
    style = str.maketrans(".,", ".," if mark == "." else ",.")
    columns = [["name", *names]]
    columns += [[head, *(n.translate(style) for n in cells)] for head, cells in numbers.items()]

    def basket(columns, order):
        head, *rows = zip(*columns, strict=True)
        text = io.StringIO()
        writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
        writer.writerows([head, *(rows[n] for n in order)])
        return read(text.getvalue()).basket

    plain = basket(columns, range(size))
    for heading in random.choice(["note", "Sector", "Date", "Mkt Val", "ID", "Weight"], 3, False):
        extra = [heading, *random.choice(REMARKS, size)]
        columns.insert(random.integers(len(columns) + 1), extra)
    order = random.permutation(size)
    changed = basket(columns, order)
    assert_same(changed, plain, np.argsort(order))
    before, after = (plan("block-trade", basket=each).shares for each in (plain, changed))
    np.testing.assert_allclose(after, before[:, order], atol=1e-4)


def test_python_gets_the_notes_as_warnings_from_its_own_line():
    with pytest.warns(UserWarning, match=r"date-column.csv: Left out column 1 \(date\)") as caught:
        plan("block-trade", basket=SHEETS / "date-column.csv")
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="error"):
        load_basket("example")
        load_basket(SHEETS / "side-column.right.csv")


def test_the_command_says_what_it_read(capsys):
    with warnings.catch_warnings(action="error"):
        assert main(["plan", "block-trade", "--basket", str(SHEETS / "excel-accounting.csv")]) == 0
    assert capsys.readouterr().out.splitlines()[:3] == [
        "Read 3 assets: 1 long, 1 short, 1 with no position. "
        "Volatility is 0.845% to 1.5% of the price.",
        "Read a dash as 0 in row 4 of column 2 (shares).",
        "",
    ]


@pytest.mark.parametrize(("start", "size"), [("", 50), (TWO, 5)])
def test_a_huge_line_is_refused_before_it_is_split(read, monkeypatch, start, size):
    seen = []
    monkeypatch.setattr(headings, "plain_key", lambda cell: seen.append(cell) or cell)
    with pytest.raises(ScenarioError, match=f"line {start.count(chr(10)) + 1} has over"):
        read(start + "a," * (size * 500_000) + "\n")
    assert "a" not in seen


def test_the_passes_over_a_file_do_not_grow_with_its_columns(read, monkeypatch):
    passes, reader = [], csv.reader
    monkeypatch.setattr(csv, "reader", lambda *a, **k: passes.append(1) or reader(*a, **k))
    read(beside(TWO, "note/a/b"))
    few = len(passes)
    read(beside(TWO, *(f"note {n}/a/b" for n in range(300))))
    assert len(passes) == 2 * few
