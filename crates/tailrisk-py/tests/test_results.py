"""Results, models, errors, warnings and interruption."""

import copy
import pickle
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from conftest import COMMAND, SAMPLE

import pytailrisk as tr


def test_a_result_has_the_commands_three_forms(prices):
    def printed(*flags):
        return subprocess.run(
            [COMMAND, "tail", SAMPLE, *flags], capture_output=True, text=True, check=True
        ).stdout

    result = tr.tail(prices)
    assert f"{result}\n" == printed()
    assert result.to_csv() == printed("--csv")
    assert (
        result.to_frame().loc["KO", "alpha"] == result["KO"].alpha == result.to_dict()["series"][9]["alpha"]
    )
    assert not hasattr(result, "absent") and "series" in dir(result)


def test_names_stay_text(prices):
    result = tr.tail(prices.KO.rename("=<b>"))
    assert "<table" in result._repr_html_() and "<b>" not in result._repr_html_()
    assert list(result.to_frame().index) == ["=<b>"]


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
def test_results_models_and_errors_survive_copying(prices, duplicate):
    result = tr.tail(prices[["KO", "PG"]], method="recommended")
    twin = duplicate(result)
    assert (twin.to_dict(), str(twin), twin._repr_html_()) == (
        result.to_dict(),
        str(result),
        result._repr_html_(),
    )
    for model in twin.fitted("PG"), duplicate(result.fitted("PG")):
        assert np.array_equal(model.simulate(3, 5), result.fitted("PG").simulate(3, 5))
    assert isinstance(duplicate(tr.Error("why")), tr.Error)
    assert duplicate(tr.GEV(0.2)).sf(3) == tr.GEV(0.2).sf(3)


def test_a_garch_model_follows_its_recursion(prices):
    result = tr.fit_garch(prices.KO)
    model = result.fitted()
    variance = model.omega + model.alpha * (-0.05 - model.mean) ** 2 + model.beta * model.next_volatility**2
    model.update(-0.05)
    assert model.next_volatility**2 == pytest.approx(variance, rel=1e-12)
    assert model.value_at_risk(0.01) == pytest.approx(2.3263478740408408 * variance**0.5 - model.mean)
    paths = model.simulate(days=2, paths=20_000, seed=3)
    assert paths.shape == (2, 20_000)
    assert paths[0].std() == pytest.approx(variance**0.5, rel=4 / np.sqrt(2 * 20_000))
    assert result.fitted().next_volatility == result["KO"].next_volatility < model.next_volatility

    stored = model.to_json()
    with pytest.raises(tr.Error, match="finite"):
        model.update([0.01, np.nan])
    assert model.to_json() == stored == tr.Model.from_json(stored).to_json()
    with pytest.raises(tr.Error, match="damaged"):
        tr.Model.from_json(stored.replace('"updates":1', '"updates":2'))


def test_a_tail_model_gives_the_results_measures(prices):
    result = tr.tail(prices.KO, method="gpd", p=0.002)
    for model in result.fitted(), tr.Model.from_json(tr.fit_gpd(prices.KO).fitted().to_json()):
        assert (model.value_at_risk(0.002), model.expected_shortfall(0.002)) == (
            result["KO"].var,
            result["KO"].es,
        )
        with pytest.raises(tr.Error, match="volatility"):
            model.update(0.01)
    with pytest.raises(tr.Error, match="KO, PG"):
        tr.tail(prices[["KO", "PG"]]).fitted()


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"k": 10**6}, "k is 1000000"),
        ({"method": "magic"}, "'magic' for 'method'.*hill"),
        ({"p": float("nan")}, "p is NaN"),
        ({"threads": 0}, "threads"),
        ({"gjr": "no"}, "True or False"),
        ({"columns": []}, "columns is empty"),
        ({"columns": ["ABSENT"]}, "ABSENT"),
    ],
)
def test_errors_speak_of_keywords(prices, keywords, cause):
    with pytest.raises(ValueError, match=cause) as raised:
        tr.tail(prices, **keywords)
    assert isinstance(raised.value, tr.Error) and "--" not in str(raised.value)


def test_an_unknown_keyword_is_a_type_error(prices):
    with pytest.raises(TypeError, match="'kk'"):
        tr.tail(prices, kk=100)


def test_warnings_point_at_the_callers_line(prices, recwarn):
    message = 'gjr=True has no effect with method="hill"'
    assert message in tr.tail(prices.KO, gjr=True, quiet=True).warnings
    assert not recwarn
    with pytest.warns(tr.TailRiskWarning) as raised:
        tr.tail(prices.KO, gjr=True)
    assert [warning.filename for warning in raised if str(warning.message) == message] == [__file__]


def test_other_threads_run_during_a_job():
    """The job reads a pipe that only another Python thread fills, so holding the GIL would hang it."""
    pytest.importorskip("fcntl")
    program = f"""
import os, threading, time, pytailrisk as tr
reading, writing = os.pipe()
def fill():
    time.sleep(0.2)
    with open(writing, "wb") as pipe:
        pipe.write(open({str(SAMPLE)!r}, "rb").read())
threading.Thread(target=fill).start()
print(len(tr.tail(f"/dev/fd/{{reading}}").series))
"""
    assert (
        subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=60, check=True).stdout
        == b"21\n"
    )


def test_ctrl_c_ends_a_job_and_its_threads():
    program = f"""
import time, pytailrisk as tr
try:
    print(flush=True)
    tr.gof({str(SAMPLE)!r}, above=0, resamples=1_000_000)
except KeyboardInterrupt:
    time.sleep(2)
    before = time.process_time()
    time.sleep(0.5)
    print("idle" if time.process_time() - before < 0.05 else "busy")
"""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, text=True) as job:
        job.stdout.readline()
        time.sleep(1)
        job.send_signal(signal.SIGINT)
        try:
            assert job.communicate(timeout=30)[0] == "idle\n"
        finally:
            job.kill()
