"""The Python package, beside the program that GPUFIT names, or else the one on the PATH."""

import csv
import html
import os
import pickle
import re
import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import gpufit_fisheries as gf
import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[2]
TROUT = ROOT / "data/examples/trout.csv"
pytestmark = pytest.mark.filterwarnings("ignore::gpufit_fisheries.GpufitWarning")


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def trout():
    return pd.read_csv(TROUT)


def program(*words):
    call = [os.environ.get("GPUFIT", "gpufit"), *words]
    return subprocess.run(call, check=True, capture_output=True).stdout.decode()


def assert_same_tables(result, folder):
    assert sorted(result.tables) == sorted(path.stem for path in Path(folder).glob("*.csv"))
    for name in result.tables:
        table = getattr(result, name)
        header, *rows = csv.reader(Path(folder, f"{name}.csv").read_text("utf-8").splitlines())
        assert list(table.columns) == header and len(table) == len(rows)
        for place, cells in enumerate(zip(*rows, strict=True)):
            column = table.iloc[:, place]
            if column.dtype.kind in "if":
                np.testing.assert_equal(
                    list(column), [float(x.replace("NA", "nan")) for x in cells]
                )
            else:
                assert tuple(column.fillna("NA")) == cells


def test_the_main_job_and_assess_give_the_programs_tables_and_write_nothing(trout):
    with pytest.warns(gf.GpufitWarning, match="intervals"):
        main = gf.fit(model="asmr3", replicates=1000)
    assessed = gf.assess(trout, adult_length=160)
    assert os.listdir() == []
    assert (main.verdict, assessed.verdict) == ("doubtful", "sound")
    assert main.estimates.estimate.dtype == float and main.replicates.replicate.dtype == np.int64
    assert "intervals" in set(main.doubts.check) and assessed.doubts.empty
    program("--model", "asmr3", "--replicates", "1000", "--out", "main")
    program("assess", "--data", TROUT, "--adult-length", "160", "--out", "trout")
    assert_same_tables(main, "main")
    assert_same_tables(assessed, "trout")
    assert_same_tables(gf.read("trout"), "trout")


def test_every_command_is_a_function():
    names = set(re.findall(r"^  ([a-z-]+) ", program("--help"), re.MULTILINE)) - {"completion"}
    assert len(names) > 10
    assert all(callable(getattr(gf, name.replace("-", "_"))) for name in names)
    assert program("--version").split()[1] == gf.__version__


def test_two_trips_give_lincoln_and_petersens_estimate():
    dates = pd.to_datetime(["2020-05-01"] * 100 + ["2020-06-01"] * 80)
    caught = pd.DataFrame({"chip": [*range(1, 101), *range(81, 161)], "date": dates})
    result = gf.fit(caught, "robust", capture="~trip", columns={"tag": "chip"})
    assert result.abundance.total[0] == pytest.approx(100 * 80 / 20, abs=1e-3)


def test_the_types_of_a_frames_columns_change_nothing(trout):
    expected = gf.fit(TROUT, "cjs").estimates
    codes = pd.factorize(trout.tag)[0]
    dates = pd.to_datetime(trout.date)
    for changed in [
        trout.assign(tag=codes + 2**62, date=dates),
        trout.assign(tag=codes + 1e15, date=dates.dt.date),
        trout.assign(date=(dates + pd.Timedelta(hours=23)).dt.tz_localize("Etc/GMT+8")),
        trout.convert_dtypes().astype({"tag": "category"}),
        trout.set_index("tag"),
    ]:
        pd.testing.assert_frame_equal(gf.fit(changed, "cjs").estimates, expected)


def test_missing_values_are_blanks(trout):
    trout.loc[::7, "tag"] = None
    trout.loc[::9, "length"] = np.nan
    trout.to_csv("trout.csv", index=False)
    expected = gf.fit("trout.csv", "cjs").files["estimates.csv"]
    for frame in (trout, trout.convert_dtypes()):
        assert gf.fit(frame, "cjs").files["estimates.csv"] == expected


def test_bad_input_names_its_row(trout):
    trout = trout.astype({"length": object}).assign(remark="").iloc[10:].copy()
    trout.loc[11, "remark"] = "two\nlines"
    trout.loc[14, "length"] = "long"
    with pytest.raises(gf.InputError, match=r'(?s)data, row 5 \(index 14\).*missing = "long"'):
        gf.fit(trout, "cjs")
    assert list(gf.fit(trout, "cjs", skip_bad_rows=True).left_out.row) == [5]
    with pytest.raises(ValueError, match="did you mean --replicates"):
        gf.fit(model="cjs", replicats=3)
    with pytest.raises(gf.InputError, match="cannot read the file"):
        gf.check("absent.csv")
    with pytest.raises(gf.InputError):
        gf.check(pd.DataFrame())


def test_shards_merge_and_results_are_kept():
    whole = gf.fit(model="petersen", replicates=20)
    gf.fit(model="petersen", replicates=20, shard="0/2", out="a, ø")
    gf.fit(model="petersen", replicates=20, shard="1/2").save(Path("鮭"))
    merged = pickle.loads(pickle.dumps(gf.merge(["a, ø", Path("鮭")])))
    pd.testing.assert_frame_equal(merged.estimates, whole.estimates)
    with pytest.raises(AttributeError, match="there are .*estimates"):
        _ = whole.estimate


def test_a_notebook_shows_the_report():
    result = gf.fit(model="petersen")
    assert "<svg" in result.report
    assert html.unescape(re.search('srcdoc="([^"]*)"', result._repr_html_())[1]) == result.report
    assert gf.fit(model="petersen", no_report=True)._repr_html_() is None


def test_threads_may_each_run_a_fit():
    def draws(seed):
        return gf.fit(model="cjs", replicates=50, draws=True, seed=seed).files["draws.csv"]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(draws, range(8))) == [draws(seed) for seed in range(8)]


def test_ctrl_c_stops_a_run_of_many_minutes():
    """The timer's thread can run only because the lock is released."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    shown = []

    def progress(text):
        if not shown:
            threading.Timer(0.01, signal.raise_signal, [signal.SIGINT]).start()
        shown.append(text)

    with pytest.raises(KeyboardInterrupt):
        gf.mcmc(model="sca", warmup=1_000_000, progress=progress)
    assert "%" in shown[0]
    assert gf.fit(model="petersen").converged


def test_the_manuals_python_runs(capsys):
    manual = (ROOT / "docs/r-and-python.md").read_text("utf-8")
    Path("captures.csv").write_bytes(TROUT.read_bytes())
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], {})
    assert "sound" in capsys.readouterr().out


def test_a_function_can_be_a_harvest_rule():
    years = []

    def sloped(known):
        years.append((set(known.year), len(known)))
        return {"F": known.F40 * (known.ssb / known.reference_ssb).clip(upper=1)}

    rules = ["sloped:F40:B40", sloped, {"steady": lambda known: 250}]
    rows = gf.manage(model="sca", rule=rules, years=3, trials=20).performance
    assert list(rows.rule) == ["sloped:F40:B40", "sloped", "steady"]
    assert list(rows.mean_catch[1:]) == pytest.approx([rows.mean_catch[0], 250], rel=1e-6)
    assert years == [({2021}, 20), ({2022}, 20), ({2023}, 20)]


def test_a_rules_own_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        gf.manage(model="sca", rule=lambda known: 1 / 0, perfect=True)
    with pytest.raises(gf.InputError, match="gave -1 for trial 1"):
        gf.manage(model="sca", rule=lambda known: -1, perfect=True)
    with pytest.raises(TypeError, match="must return catches"):
        gf.manage(model="sca", rule=lambda known: None, perfect=True)
