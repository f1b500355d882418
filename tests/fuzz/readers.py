"""For each reader: how to make input, how to read it, and what must hold of a result."""

import io
import math
import zipfile

import numpy as np

from mobmc_core.inputs import Schedule, parse_quantity, read_target
from mobmc_core.inputs._schedules.roles import SCHEDULES
from mobmc_web.scenario.file import dump_scenario, dump_view, load_view
from mobmc_web.topics.registry import FORMS, build_scenario, linked_scenario
from tests.core.inputs.layouts import READ
from tests.core.inputs.test_schedule_table import CELLS, CLEAN, workbook
from tests.fuzz.fuzzer import mutated, random_choices
from tests.fuzz.measurements import ReleaseTables, TrackTables
from tests.fuzz.recordings import BitFiles, Recordings
from tests.web.views import random_view


class Quantities:
    SAMPLES = (
        ("79.4*10^-12", "m^2/s"),
        ("0.47 × 10-7 cm2/s", "m^2/s"),
        ("8 × 10⁻¹¹ m² s⁻¹", "m^2/s"),
        (r"$10**(-6)\,\mathrm{m}$", "µm"),
        ("1,5 um", "m"),
        ("1.234,5 h", "s"),
        ("60 molecules per minute", "1/s"),
        ("T = 37 °C", "K"),
        ("1 kg/(m s)", "mPa*s"),
        ("1 000 %", ""),
    )

    def make_input(self, rng):
        text, unit = rng.choice(self.SAMPLES)
        others = [sample.encode() for sample, _ in self.SAMPLES]
        return mutated(text.encode(), rng, others).decode(errors="surrogateescape"), unit

    def read(self, data):
        return parse_quantity(*data)

    def check(self, value):
        assert isinstance(value, float) and math.isfinite(value)
        assert parse_quantity(repr(value), "") == value


class Schedules:
    TEXTS = (
        CLEAN.encode(),
        CLEAN.replace(",", "\t").encode("utf-16"),
        "Plan für 24 h\r\n\r\n;T [MIN];Rate [1/h]\r\n1;0;1,5\r\n2;1.200;2,25\r\nEnde\r\n".encode("cp1252"),
        'time,θ(t),note\nh,s⁻¹,\n00:00,1e-3,"a, b"\n# x\n08:30:00,2 × 10^3,"c\nd"\n'.encode(),
    )
    LAYOUTS = tuple(rows.replace("|", "\n").encode() for rows, _ in READ)

    def __init__(self):
        archive = zipfile.ZipFile(io.BytesIO(workbook(CELLS)))
        self.parts = {name: archive.read(name) for name in archive.namelist() if name != "docProps/core.xml"}

    def make_input(self, rng):
        return self._file(rng), random_choices(rng, SCHEDULES)

    def _file(self, rng):
        if rng.random() < 0.9:
            return mutated(rng.choice(rng.choice([self.TEXTS, self.LAYOUTS])), rng, self.TEXTS)
        damaged = rng.choice([*self.parts, *["xl/worksheets/sheet1.xml", "the archive"] * 4])
        with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
            for name, part in self.parts.items():
                content = mutated(part, rng, [part]) if name == damaged else part
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
        return mutated(file.getvalue(), rng, self.TEXTS) if damaged == "the archive" else file.getvalue()

    def read(self, data):
        content, choices = data
        return read_target(
            io.BytesIO(content), interpolation=("steps", "linear")[len(content) % 2], **choices
        )

    def check(self, schedule):
        rates = schedule(np.linspace(0, min(schedule.times[-1], 1e300), 9))
        assert np.isfinite(rates).all() and (rates >= 0).all()
        assert all(note.isprintable() for note in schedule.notes)


def scenarios():
    schedule = Schedule([0, 1800.5, 7200], [1, 0, 2.5])
    scheduled = build_scenario("drug", {"target_shape": "schedule", "schedule": schedule, "name": "θ & <b>"})
    return [*map(build_scenario, list(FORMS)), scheduled]


class Links:
    def __init__(self):
        self.samples = [(scenario.page, scenario.query.encode()) for scenario in scenarios()]
        self.samples += [
            ("drug", b"?r0=12+%C2%B5m&duration=2%20h&shared_path=on&keep=x"),
            ("ook", b"bits=1e2"),
        ]

    def make_input(self, rng):
        page, query = rng.choice(self.samples)
        return page, mutated(query, rng, [other for _, other in self.samples]).decode(
            errors="surrogateescape"
        )

    def read(self, data):
        return linked_scenario(*data)

    def check(self, scenario):
        again = linked_scenario(scenario.page, scenario.query)
        assert (again.values, again.name, again.schedule) == (
            scenario.values,
            scenario.name,
            scenario.schedule,
        )
        assert scenario.channel.r0 > scenario.channel.contact


class ScenarioFiles:
    def __init__(self):
        self.samples = [dump_scenario(scenario).encode() for scenario in scenarios()]
        self.samples.append(b'format = 1\npage = "drug"\nbeta = 2\nschedule = [[0, 1], ["8 h", "3 /min"]]\n')
        self.samples += [dump_view(random_view(page, 0, least_kept=1)).encode() for page in FORMS]

    def make_input(self, rng):
        return mutated(rng.choice(self.samples), rng, self.samples)

    def read(self, data):
        return load_view(data, FORMS)

    def check(self, view):
        assert load_view(dump_view(view).encode(), FORMS) == view


READERS = {
    "quantities": Quantities,
    "links": Links,
    "scenarios": ScenarioFiles,
    "schedules": Schedules,
    "tracks": TrackTables,
    "release": ReleaseTables,
    "traces": Recordings,
    "bits": BitFiles,
}
