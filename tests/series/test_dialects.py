"""Two days of load, written in a random way. The writer knows what it made each row for."""

import random
from collections import Counter

import pandas as pd
import pytest
from builders import demand_from


def spelled(value, decimal, grouping):
    return f"{value:,.2f}".translate(str.maketrans({".": decimal, ",": grouping}))


def drawn_stamp(rng, delimiter):
    single = ("%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S", "%Y-%m-%dT%H:%M:%S+01:00", "%d.%m.%Y %H:%M", "%Y%m%d:%H%M")
    spaced = [["%m/%d/%Y %I:%M %p"], ["%a, %d %b %Y %H:%M"], ["%d-%b-%y %H:%M"]]
    several = (["%d/%m/%Y", "%H:%M"], ["%Y-%m-%d", "%H"], ["%Y", "%m", "%d", "%H"], [])
    return rng.choice([*([pattern] for pattern in single), *several, *([] if delimiter == " " else spaced)])


@pytest.mark.parametrize("seed", range(500))
def test_a_table_in_a_random_dialect_reads_back_with_every_row_accounted_for(seed, tmp_path):
    rng = random.Random(seed)
    delimiter, decimal = rng.choice([",", ";", "\t", "|", " "]), rng.choice(".,")
    grouping = "" if delimiter == " " else rng.choice(["", "", " ", "'", "\u00a0", "," if decimal == "." else "."])
    are_whole = rng.random() < 0.2
    truth = [round(rng.uniform(500, 2500), 0 if are_whole else 2) for _ in range(48)]
    stamp = drawn_stamp(rng, delimiter)
    has_header = stamp[-1:] == ["%H"] or rng.random() < 0.8
    has_minutes = any("%M" in part for part in stamp)
    can_be_empty = delimiter != " "
    forms = ["plain", "plain", *["total"] * bool(stamp), *["sparse"] * has_minutes, *["islands"] * has_header]
    form = rng.choice(forms)
    keys = {"unit": "MWh" if form in ("total", "sparse") else "MW"}

    start = pd.Timestamp(rng.choice(["2030-01-01", "2028-02-28", "2031-12-31", "2030-06-20"]))
    records = [(60 * hour, value, "used") for hour, value in enumerate(truth)]  # minutes, value and fate
    if form == "total":
        records = [(60 * hour, 70_000 + sum(truth[:hour]), "used") for hour in range(49)]
        dropout = rng.randrange(2, 46)
        records[dropout] = (60 * dropout, 0, "dropout")
        truth[dropout - 1] = truth[dropout] = (truth[dropout - 1] + truth[dropout]) / 2
        keys["running_total"] = True
    elif form == "sparse":
        records = sorted(records + [(60 * h + m, None, "missing") for h in range(48) for m in (15, 30, 45)])
    elif form == "islands":
        records = [record for own in records for record in (own, (own[0], 777, "filtered"))]
        keys["where"] = {"area": "BZN|MT"}
    is_jittered = form != "total" and "%S" in "".join(stamp) and rng.random() < 0.6
    has_area = form == "islands" or rng.random() < 0.3

    def cells(minutes, value, fate):
        time = start + pd.Timedelta(minutes=minutes, seconds=rng.randint(-50, 50) * is_jittered)
        number = "-" if value is None else f"{value:.0f}" if are_whole else spelled(value, decimal, grouping)
        area = ["BZN|CY" if fate == "filtered" else "BZN|MT"] * has_area
        return [*(time.strftime(part) for part in stamp), number, "12", *area]

    rows = [(cells(*record), record[2]) for record in records]
    if stamp and form == "plain" and rng.random() < 0.4:
        rows += [(row, "repeat") for row, _ in rng.sample(rows, 2)]
        rng.shuffle(rows)

    names = {0: [], 1: ["Time"], 2: ["Date", "Hour"], 4: ["Year", "Month", "Day", "Hour"]}[len(stamp)]
    label = rng.choice(["Net_load", "NET_LOAD", "netload"] + ["Net load", " Net  Load "] * can_be_empty)
    header = [[*names, label, "Temp", *["Area"] * has_area]] * has_header
    keys["column"] = "net load" if has_header else 1 + len(" ".join(stamp).split() if delimiter == " " else stamp)
    if has_header and can_be_empty and not has_area and len(stamp) < 2 and rng.random() < 0.4:  # as pandas writes it
        header, keys["column"] = [["", "1", "2"]], "1"
        rows = [(row if stamp else [str(count), *row], fate) for count, (row, fate) in enumerate(rows)]
    elif has_header and can_be_empty and rng.random() < 0.4:
        header.append([*[""] * len(names), keys.pop("unit"), "°C", *[""] * has_area])
        keys["unit"] = None
        if stamp and rng.random() < 0.5:
            header.append([*[""] * len(names), "10", "2", *[""] * has_area])
    head = [(row, "header") for row in header]
    if has_header and rng.random() < 0.3:
        middle = rng.randrange(5, 43)
        rows[middle:middle] = head
    elif rng.random() < 0.3:
        rows.insert(rng.randrange(1, 48), (rng.choice([[], [""] * len(rows[0][0])]), "empty"))
    if has_header and rng.random() < 0.3:
        days = [["Day_of_sum", "Sum"], ["2030-01-01", "5"], ["2030-01-02", "6"]]
        rows += [(row, "other_block") for row in ([], *days)]

    quote_all = delimiter != " " and rng.random() < 0.2

    def line(row):
        return delimiter.join(f'"{c}"' if quote_all or (delimiter in c and delimiter != " ") else c for c in row)

    above = rng.choice(
        [[], [("Île d'essai, 2030", "title")], [("# by", "title"), ("# a logger", "title"), ("", "empty")]]
    )
    below = rng.choice([[], [("", "empty")], [("", "empty"), ("Source: the utility, 2031", "note")]])
    below = [(text, "other_block") for text, _ in below] if rows[-1][1] == "other_block" else below
    lines = [*above, *((line(row), fate) for row, fate in [*head, *rows]), *below]
    end = rng.choice(["\n", "\r\n", "\r"])
    text = end.join(text for text, _ in lines) + end * (not lines[-1][0] or rng.random() < 0.5)
    raw = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]))

    case = demand_from(tmp_path, raw, **keys)
    assert case.system.demand_mw == pytest.approx(truth)
    report = case.series[0]
    account = {entry["reason"]: entry["rows"] for entry in report["rows_set_aside"]} | {"used": report["rows_used"]}
    if not has_header and "header" in account:  # a title as wide as the table cannot be told from a header
        account["title"] = account.get("title", 0) + account.pop("header")
    assert account == Counter(fate for _, fate in lines)
    assert report["rows_in_file"] == len(lines) == sum(account.values())
