"""How many random cases break each property:  python -m benchmarks.properties [NAME ...] [--count 500] [--jobs 2]"""

import argparse
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module

# Each function takes a seed, and returns None or what went wrong.
PROPERTIES = {
    "cutting_a_stage": "invariance",
    "mirror_image": "invariance",
    "half_and_whole": "invariance",
    "free_draining_and_high_k": "invariance",
    "wide_fill_and_load": "invariance",
    "deeper_water": "invariance",
    "drains_and_final_settlement": "invariance",
    "fill_reaches_its_level": "fills",
    "fill_keeps_its_volume": "fills",
    "rows_are_used_or_named": "input_rows",
    "section_finishes": "sections",
    "structures_finish": "structures",
}


def breaks(name: str, seed: int) -> str | None:
    """What is wrong with one case, if anything. A refusal or a crash is wrong too."""
    try:
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            return getattr(import_module(f"benchmarks.properties.{PROPERTIES[name]}"), name)(seed)
    except Exception as error:
        return f"{type(error).__name__}: {error}"


def _of_seed(names: list[str], seed: int) -> list[str | None]:
    return [breaks(name, seed) for name in names]


def main() -> None:
    """Print each break and the totals. The exit status is 1 if there is any."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"default: all of {', '.join(PROPERTIES)}")
    for name, default in (("--first", 0), ("--count", 500), ("--jobs", 1)):
        parser.add_argument(name, type=int, default=default)
    options = parser.parse_args()
    if unknown := set(options.names) - set(PROPERTIES):
        parser.error(f"there is no property '{unknown.pop()}'")
    counts = dict.fromkeys(options.names or PROPERTIES, 0)
    seeds = range(options.first, options.first + options.count)
    with ProcessPoolExecutor(options.jobs) as pool:
        for seed, found in zip(seeds, pool.map(partial(_of_seed, list(counts)), seeds), strict=True):
            for name, wrong in zip(counts, found, strict=True):
                if wrong:
                    counts[name] += 1
                    print(f"{name} {seed}: {wrong}", flush=True)
    for name, count in counts.items():
        print(f"{count:4} of {options.count} break {name}")
    sys.exit(any(counts.values()))


if __name__ == "__main__":
    main()
