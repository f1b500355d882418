"""Feeds a reader damaged copies of good input. It may accept them, or raise a clear InputError."""

import random
import re

from mobmc_core import InputError

PIECES = [
    *"0159.,;:+-*/^()[]{}=&%#\"'\\ \t\r\n\x00eExµ×−²⁻°θ½٣\u00ad\u202e\ufeff𝟏",
    *("10^", "e999", "e-999", "1e308", "5e-324", "9" * 400, "nan", "inf", "true", "1979-05-27", "1,000"),
    *("%ff", "%00", "%0A", "<b>", "=1+1", "\\u0000", '"""', "[" * 600, "{a=" * 600, "[[x]]", "a.b"),
    *(" h", " m", "/s", " °C", " dB", " Ym^9", " percent", " dimensionless", " per "),
]
# Words by which Python's own errors give themselves away.
UNCLEAR = re.compile(
    r"^(could not convert|invalid literal|cannot convert|not enough values|too many values"
    r"|Exceeds the limit|setting an array|math domain|Out of range float)|codec can't"
)


def mutated(data, rng, others):
    for _ in range(rng.choice([1, 1, 1, 2, 3, 8])):
        start = rng.randint(0, len(data))
        end = start + rng.choice([0, 0, 1, 1, 2, 5, 30])
        other = rng.choice(others)
        cut = rng.randint(0, len(other))
        choices = [
            b"",
            rng.randbytes(1),
            data[start:end] * rng.choice([2, 3, 50]),
            other[cut : cut + rng.randint(1, 40)],
            *(rng.choice(PIECES).encode() for _ in range(4)),
        ]
        data = data[:start] + rng.choice(choices) + data[end:]
    return data


def random_choices(rng, reader):
    """Now and then, roles and units as a user might pick them, whether they fit or not."""
    if rng.random() < 0.6:
        return {}
    roles = rng.sample(reader.roles, rng.randint(1, 3))
    numbers = rng.sample(range(1, 5), 4)
    columns = {role.name: [numbers.pop() for _ in range(rng.random() < 0.8)] for role in roles}
    columns[rng.choice(["skip", *(role.name for role in reader.roles if role.many)])] = numbers[
        : rng.randint(0, 1)
    ]
    units = {rng.choice([role.name, 1, 2]): rng.choice(role.units) for role in roles if role.units}
    return {"columns": columns, "units": units if rng.random() < 0.6 else None}


def trials(reader, seed):
    """Yields, without end, whether each input was accepted. Any other outcome raises."""
    rng = random.Random(seed)
    while True:
        data = reader.make_input(rng)
        try:
            try:
                result = reader.read(data)
            except InputError as error:
                message = str(error)
                assert 10 < len(message) < 600 and message.isprintable(), f"unclear: {message!r}"
                assert not UNCLEAR.search(message), f"unclear: {message!r}"
                yield False
            else:
                reader.check(result)
                yield True
        except Exception as failure:
            failure.add_note(f"input: {data!r}")
            raise
