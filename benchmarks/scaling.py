"""Time and memory of the critical load against the column's length, up to ten times the usual number of elements."""

import tempfile
from pathlib import Path

from measuring import column

USUAL = {"d": 500, "t": 9, "s_over_d": 4}

if __name__ == "__main__":
    print(
        "| Span, m | Elements | Seconds | µs an element | Memory, MB | Extra kB an element |\n|---|---|---|---|---|---|"
    )
    with tempfile.TemporaryDirectory() as scratch:
        first = None
        for span in (13, 31, 79, 190):
            result, usage = column("critical", USUAL | {"span": 1000 * span}, Path(scratch))
            elements, seconds = result["elements"], result["seconds"]
            first = first or (elements, usage.megabytes)
            extra = f"{1024 * (usage.megabytes - first[1]) / (elements - first[0]):.0f}" if elements > first[0] else ""
            timing = f"{seconds:.2f} | {1e6 * seconds / elements:.0f}"
            print(f"| {span} | {elements:,} | {timing} | {usage.megabytes:.0f} | {extra} |", flush=True)
