"""Seeded rules and data of the forms that have an algorithm of their own, and of forms that only look like them."""

import random

from tests.engine.support import facts, pie

EQUALITY = ["a :is b => b :is a", "a :is b, a p o => b p o", "a :is b, s a o => s b o", "a :is b, s p a => s p b"]
TRANSITIVE = "x :p y, y :p z => x :p z"


def cyclic(rng):
    names = "xyzwv"[: rng.randint(3, 5)]
    pairs = [*zip(names, names[1:] + names[0], strict=True), *(rng.sample(names, 2) for _ in range(rng.randint(0, 1)))]
    body = [f"{a} :{rng.choice('ppq')} {b}" for a, b in (rng.sample(pair, 2) for pair in pairs)]
    body += rng.sample(["x :type :A", "y :r far"], rng.randint(0, 2))
    body[-1] += rng.choice(["", " [Constraint x != z]"])
    ends = rng.choices([*names, ":A", *["far"] * ("y :r far" in body)], k=2)
    return [f"{', '.join(body)} => {ends[0]} :{rng.choice('qs')} {ends[1]}"], _edges(rng, 7, p=16, q=8, r=4)


def keyed(rng):
    forms = [
        "k :p x, k :p y [Constraint x != y] => x :is y",
        "x :q k, y :q k => x :is y",
        "x :type :A, x :r k, y :type :A, y :r k [Constraint x != y] => x :is y",
        "x :p u, x :r v, y :p u, y :r v [Constraint x != y] => x :is y",
        "f :type :Key, k f x [Constraint k != <http://example.org/n1>], k f y => x :is y",
        "x :p k, k :r j, y :q j => x :is y",
        "k :p x, k :r y [Constraint k != y] => x :is y",
        "k :p x, k :q y, x :r y => x :is y",
    ]
    ladders = ", ".join(f"n{i} {rng.choice('pppr')} n{i + 2}, n{i + 2} q n{i}" for i in range(rng.randint(4, 10)))
    return [
        *rng.sample(forms, rng.randint(1, 2)),
        *EQUALITY,
    ], f"{ladders}, n0 is n1, r type Key, {_edges(rng, 12, r=2)}"


def propagating(rng):
    forms = [
        "n :r x, x :p y => n :r y",
        "x :r n, y :p x [Constraint x != y] => y :r n",
        "f :over g, n f x, x g y => n f y",
        "f :over g, x g y, y f n => x f n",
        "n :type :A, n :r x, x :p y => n :r y",
        "f :type :Key, n f x, x :p y => n f y",
        "n :r x [Constraint x != <http://example.org/n3>], x :p y => n :r y",
        "n :r x, x :p y [Constraint n != y] => n :r y",
        "n :r x, x :p y, x :type :A => n :r y",
    ]
    others = ["x :q y, x :r y => x :p y", "x :r y, y :q z => z :r x", "x :type :A, x :r y, y :q z => y :is z"]
    rules = [TRANSITIVE, rng.choice(forms), *rng.sample(others, rng.randint(0, 2))]
    rules += ["x :p y => y :p x"] * (rng.random() < 0.15) + EQUALITY * (others[2] in rules)
    chain = ", ".join(f"n{i} p n{i + 1}" for i in range(11) if rng.random() < 0.9)
    return (
        rules,
        f"{chain}, r type Key, r over p, {rng.choice('pqr')} over {rng.choice('qr')}, {_edges(rng, 12, p=1, q=3, r=4)}",
    )


def deep(rng):
    forms = [
        ["x :type :B, x :p y => y :type :B"],
        ["x :type c, x :p y [Constraint y != <http://example.org/n9>] => y :type c"],
        ["x :type :B, x :p y => y :odd y [Context <urn:c>]", "x :odd x [Context <urn:c>], x :p y => y :type :B"],
        ["x :type :B, x :p y => x :s y", "x :s y, x :type :B => y :type :B", "x :s y, y :s z, z :q w => w :type :B"],
        ["n :r x, x :p y => n :r y", "x :type :A, x :r y, y :q z => y :is z", *EQUALITY],
    ]
    chain = ", ".join(f"n{i} p n{i + 1}" for i in range(13))
    return rng.choice(forms), f"{chain}, n0 type B, {_edges(rng, 14, p=1, q=2, r=2)}"


FAMILIES = {"heavy-light": cyclic, "congruence": keyed, "propagation": propagating, "recursion": deep}


def case(optimisation, seed):
    """The text of a .pie file, and triples."""
    bodies, data = FAMILIES[optimisation](random.Random(seed))
    return pie(*bodies), facts(data)


def _edges(rng, nodes, **counts):
    """Skewed towards the first nodes."""
    ends = [
        (p, *(int(nodes ** rng.random()) - rng.randint(0, 1) for _ in "so")) for p in counts for _ in range(counts[p])
    ]
    types = [f"n{node} type A" for node in rng.sample(range(nodes), nodes // 2)]
    return ", ".join([*(f"n{s} {p} n{o}" for p, s, o in ends), *types])
