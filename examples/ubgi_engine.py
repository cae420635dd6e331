"""A whole UBGI engine, which always moves its rearmost checker. It needs nothing but Python."""

import base64
import sys


def plays(mine, theirs, dice):
    """Yield each way to play the dice in this order, as a list of steps. The bar is point 25."""
    yield []
    back = max((point for point in range(1, 26) if mine[point]), default=0)
    for source in ([25] if back == 25 else range(back, 0, -1)) if dice else []:
        target = source - dice[0]
        may_bear_off = back <= 6 and (target == 0 or source == back)
        if mine[source] and (theirs[25 - target] < 2 if target > 0 else may_bear_off):
            after = mine.copy()
            after[source] -= 1
            after[max(target, 0)] += 1
            step = f"{'bar' if source == 25 else source}/{target if target > 0 else 'off'}"
            yield from ([step, *rest] for rest in plays(after, theirs, dice[1:]))


for line in sys.stdin:
    match line.split():
        case ["ubgi"]:
            print("id name Runner", "proto 0.2", "ubgiok", sep="\n", flush=True)
        case ["isready"]:
            print("readyok", flush=True)
        case ["position", "gnubgid", text]:  # a 1 for each checker, and a 0 after each point
            bits = f"{int.from_bytes(base64.b64decode(text + '=='), 'little'):080b}"[::-1]
            counts = [len(ones) for ones in bits.split("0")]
            theirs, mine = [0, *counts[:25]], [0, *counts[25:50]]
        case ["dice", *faces]:
            dice = sorted(map(int, faces), reverse=True) * (2 if faces[0] == faces[1] else 1)
        case ["go"] | ["go", "chequer"]:  # as many dice as possible, and the larger if only one
            best = max([*plays(mine, theirs, dice), *plays(mine, theirs, dice[::-1])], key=len)
            print("bestmove", " ".join(best) or "pass", flush=True)
        case ["go" | "position", *_]:
            print("error unsupported this engine has no cube", flush=True)
        case ["quit"]:
            break
