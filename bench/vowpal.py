#!/usr/bin/env python3
"""The tool beside Vowpal Wabbit, on the same rounds in the same run. It prints Markdown.

    vowpal.py TOOL speed|rewards [WORLD or FILE.jsonl ...]

Run it with a Python that has Vowpal Wabbit: conda create -c conda-forge vowpalwabbit=9.10.0 'setuptools<80'.
Speed is that of the whole process, reading JSON. Vowpal Wabbit reads the rounds as a log of random play, so it scores every action
and learns one, as the tool does. For rewards it plays the rounds itself, with its numbers standardised, which it needs and the tool does not.
"""
import csv
import importlib.util
import json
import os
import pathlib
import random
import statistics
import subprocess
import sys
import tempfile
import time

sys.dont_write_bytecode = True
ARGUMENTS = "--cb_explore_adf --squarecb -q UA --json --chain_hash --quiet"
TUNINGS = ["", "--gamma_scale 1000", "--gamma_scale 1000 -l 0.02", "--gamma_scale 100 -l 0.1 --power_t 0"]
WORLDS = {"speed": ["shop", "text", "digits"], "rewards": ["shop", "drift", "text", "digits"]}
LAYOUTS, PAIRS, SEED, SPEED_ROUNDS = ["sparse", "auto"], 5, 7, 100_000
READ_ALL = "import sys, pylibvw; vw = pylibvw.vw(sys.argv[1:]); vw.run_parser(); vw.finish()"


def digits():
    rows = list(csv.DictReader((pathlib.Path(__file__).parents[1] / "examples/digits.csv").open()))
    random.Random(SEED).shuffle(rows)
    for row in rows:
        label = row.pop("label")
        rewards = [float(label == str(digit)) for digit in range(10)]
        yield {"context": {name: int(value) for name, value in row.items()},
               "actions": [{"id": str(digit), "features": {}} for digit in range(10)], "rewards": rewards, "means": rewards}


def rounds_of(name):
    import worlds
    if name.endswith(".jsonl"):
        return [json.loads(line) for line in open(name)]
    return list(digits() if name == "digits" else worlds.play(name, SEED))


def example(row, scale=lambda name, value: value, label=None):
    def namespace(features):
        """A list of words must be spelt as flags."""
        flat = {}
        for name, value in features.items():
            if isinstance(value, list) and all(isinstance(word, str) for word in value):
                flat.update({f"{name}={word}": 1 for word in value})
            else:
                flat[name] = scale(name, value) if type(value) in (int, float) else value
        return flat

    made = {"U": namespace(row["context"]), "_multi": [{"A": {"id": one["id"], **namespace(one["features"])}} for one in row["actions"]]}
    if label:
        action, chance = label
        made = {"_labelIndex": action, "_label_Action": action + 1, "_label_cost": -row["rewards"][action], "_label_probability": chance, **made}
    return json.dumps(made, separators=(",", ":"))


def write(path, lines):
    path.write_text("".join(line + "\n" for line in lines))
    return path


def seconds(*command):
    """CPU time, and time by the clock."""
    start = time.perf_counter()
    child = subprocess.Popen([str(part) for part in command], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"{command[0]} failed")
    return usage.ru_utime + usage.ru_stime, time.perf_counter() - start


def speed(tool, name, rows, work):
    rows, chance = rows * max(1, round(SPEED_ROUNDS / len(rows))), random.Random(SEED)
    ours = write(work / "rounds.jsonl", (json.dumps(row, separators=(",", ":")) for row in rows))
    log = write(work / "log.json", (example(row, label=(chance.randrange(len(row["actions"])), 1 / len(row["actions"]))) for row in rows))
    commands = [[sys.executable, "-c", READ_ALL, *ARGUMENTS.split(), "-d", log]]
    commands += [[tool, "run", "--rounds", ours, "--layout", layout, "--json"] for layout in LAYOUTS]
    turns = [[seconds(*command) for command in commands] for _ in range(PAIRS)]
    ratios = [f"{statistics.median(turn[0][clock] / turn[i + 1][clock] for turn in turns):.2f}" for i in range(len(LAYOUTS)) for clock in (0, 1)]
    return [name, f"{len(rows):,}", f"{statistics.median(turn[0][0] for turn in turns):.2f} s", *ratios]


def moments_of(objects):
    """Only of the numbers that nearly every object has. Leaving out a rarer one, such as a word's count, means 0."""
    numbers = {}
    for features in objects:
        for name, value in features.items():
            if type(value) in (int, float):
                numbers.setdefault(name, []).append(value)
    dense = {name: values for name, values in numbers.items() if len(values) >= 0.9 * len(objects)}
    return {name: (statistics.fmean(values), statistics.pstdev(values) or 1) for name, values in dense.items()}


def regret_of_vowpal(rows, tuning):
    from vowpalwabbit import Workspace
    moments = {**moments_of([row["context"] for row in rows]), **moments_of([one["features"] for row in rows for one in row["actions"]])}

    def scale(name, value):
        mean, deviation = moments.get(name, (0, 1))
        return (value - mean) / deviation

    def take(step, text):
        parsed = learner.parse(text)
        result = step(parsed)
        learner.finish_example(parsed)
        return result

    learner, chance, regret = Workspace(f"{ARGUMENTS} {tuning}"), random.Random(SEED), 0
    for row in rows:
        chances = take(learner.predict, example(row, scale))
        action = chance.choices(range(len(chances)), chances)[0]
        take(learner.learn, example(row, scale, (action, chances[action])))
        regret += max(row["means"]) - row["means"][action]
    return regret


def rewards(tool, name, rows, work):
    ours = write(work / "rounds.jsonl", map(json.dumps, rows))
    room = sum(max(row["means"]) - statistics.fmean(row["means"]) for row in rows)
    regrets = [regret_of_vowpal(rows, tuning) for tuning in TUNINGS]
    runs = (subprocess.run([tool, "run", "--rounds", ours, "--layout", layout, "--json"], capture_output=True, check=True) for layout in LAYOUTS)
    return [name, *(f"{1 - regret / room:.2f}" for regret in [*(json.loads(run.stdout)["regret"] for run in runs), regrets[0], min(regrets)])]


def main(tool, section, *names):
    if not importlib.util.find_spec("pylibvw"):
        print(f"\nVowpal Wabbit's {section}: skipped, since {sys.executable} does not have it. See bench/vowpal.py.")
        return
    title, columns, measure = {
        "speed": ("Our speed ÷ Vowpal Wabbit's", ["Rounds", "Its CPU time", *(f"{layout}, {clock}" for layout in LAYOUTS for clock in ("CPU", "clock"))], speed),
        "rewards": ("From random play (0) to the best possible (1)", [*LAYOUTS, "Vowpal Wabbit", f"Its best of {len(TUNINGS)} settings"], rewards),
    }[section]
    print(f"\n{title}\n\n| World | {' | '.join(columns)} |\n|{' --- |' * (len(columns) + 1)}")
    for name in names or WORLDS[section]:
        with tempfile.TemporaryDirectory() as work:
            print(f"| {' | '.join(measure(tool, pathlib.Path(name).stem, rounds_of(name), pathlib.Path(work)))} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
