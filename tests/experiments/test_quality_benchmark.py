import argparse

import smt
from experiments.benchmarks import quality_benchmark


def test_parts_are_scored_on_the_whole_test_set(tmp_path, monkeypatch, capsys):
    configs = []
    compared = []

    def train(config):
        configs.append(config)
        config["out"].mkdir(exist_ok=True)
        (config["out"] / "test.hyp").write_text(str(len(configs)))
        return {"test": {"bleu": 12.34, "chrf": 50}, "stages": {"test": {"cpu_seconds": 2}}}

    def p_value(output, other, reference):
        compared.append((int(output.read_text()), int(other.read_text()), reference.name))
        return 0.5

    monkeypatch.setattr(smt, "train", train)
    monkeypatch.setattr(quality_benchmark, "p_value", p_value)
    arguments = argparse.Namespace(data=tmp_path, out=tmp_path, threads=1, seeds=[1])
    quality_benchmark.add_parts(arguments, "europarl")

    assert capsys.readouterr().out.count("| 12.34 |") == len(configs) == 6
    assert all("limit" not in config["data"]["test"] for config in configs)
    assert compared == [(row, row - 1, "test.en.xz") for row in range(2, 7)]
    assert configs[-1]["extras"]["class_lm"] and configs[-1]["extras"]["operations"]
