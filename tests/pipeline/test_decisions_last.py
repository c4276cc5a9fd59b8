"""What people decide stays with the scan, whatever becomes of its labels, its points or the ledger."""

import random
from contextlib import closing

import pytest

from tests.fab import FOLDER_SOURCE, Fab, codes, directly
from tests.scans import line, scan
from waferstress.actions import reprocess, scans
from waferstress.actions.scans import ScanName
from waferstress.actions.workspace import Workspace
from waferstress.pipeline.scan_manager import pairs
from waferstress.recipes import Choices
from waferstress.settings.load import load_settings
from waferstress.store.store import Store
from waferstress_drivers.simulator.tool import Tool

RENAMING = 'format.header_keys = {wafer_id = "specimen"}\n'
FLIPPING = "format.flip_y = true\n"
SMALL = Tool(lines=4, points=15)


def test_corrections_and_pairings_follow_a_scan_to_another_wafer_id(fab):
    fab.take("a.csv", scan("typo", "pre", like="W01", specimen="other typo"))
    fab.take("b.csv", scan("L7", "post", like="W01", specimen="W01"))
    fab.command("pair", "a.csv", "b.csv")
    fab.command("reprocess", "L7", "--film-thickness", "1um")
    [old] = fab.results()
    fab.configure(sources=FOLDER_SOURCE + RENAMING)
    fab.command("reprocess", "*", "--reread")
    [new] = fab.results()
    assert (fab.stresses(), codes(new)) == ([("W01", 100)], ["paired_by_hand"])
    assert (new["revision"], new["supersedes"]) == (3, old["result_id"])


@pytest.mark.slow
def test_a_scan_stays_withdrawn_or_dismissed_when_its_points_change(fab):
    fab.take_wafer("W01")
    fab.take("alone.csv", scan("W02", "post"))
    fab.command("dismiss", "alone.csv")
    old_id = fab.command("withdraw", "post.csv").stdout.split()[3]
    fab.configure(sources=FOLDER_SOURCE + FLIPPING)
    fab.command("reprocess", "*", "--reread")
    assert (fab.results(), [item["phase"] for item in fab.status()["waiting"]]) == ([], ["pre"])
    fab.command("withdraw", old_id, "--undo")
    assert fab.stresses() == [("W01", 200)]


def test_wafers_that_a_daemon_paired_by_older_rules_get_the_new_ones_at_its_restart(fab):
    old_rules = load_settings(fab.config)
    fab.take_wafer("W00")
    with fab.stages(old_rules) as daemon:
        daemon.work()
        fab.configure("[recipes.default]\nangles = [0, 90]")
        fab.command("rebuild")
        for phase in ("pre", "post"):
            for angle in (0, 90):
                daemon.take(f"W01_{phase}_{angle}.csv", line("W01", phase, angle))
    assert len([result for result in fab.results() if result["wafer_id"] == "W01"]) == 2
    fab.take()
    assert len([result for result in fab.results() if result["wafer_id"] == "W01"]) == 1


@pytest.mark.slow
@pytest.mark.parametrize("mistake", [{"lot": "L1", "wafer": "WO1"}, {"lot": "", "wafer": "W01"}])
def test_a_pairing_by_hand_does_not_make_later_lots_look_at_all_others(fab, monkeypatch, mistake):
    def take(lot, phase, hour, wafer="W01"):
        fab.take(f"{lot}{phase}.csv", scan(wafer, phase, hour, like="W01", tool=SMALL, lot=lot))

    for hour, (lot, phase) in enumerate([("L0", "pre"), ("L0", "post"), ("L1", "pre")]):
        take(lot, phase, hour)
    take(mistake["lot"], "post", 4, mistake["wafer"])
    fab.command("pair", "L1pre.csv", f"{mistake['lot']}post.csv")
    lots_seen, real = set(), pairs.pair_scans
    monkeypatch.setattr(
        pairs, "pair_scans", lambda known, *more: lots_seen.update(s.lot for s in known) or real(known, *more)
    )
    take("L2", "pre", 5)
    take("L2", "post", 6)
    assert (lots_seen - {None}, len(fab.results())) == ({"L2"}, 3)


class Story:
    """A random course of events, beside a plain account of what must come of it."""

    def __init__(self, fab, chance):
        self.fab, self.chance = fab, chance
        self.to_come = [(wafer, phase) for wafer in "ABC" for phase in ("pre", "post")]
        chance.shuffle(self.to_come)
        self.here, self.withdrawn, self.thickness, self.by_hand, self.formats = [], set(), {}, {}, set()

    def act(self, action, *arguments, **options):
        with closing(Store(self.fab.data_dir)) as store:
            workspace = Workspace(load_settings(self.fab.config), store, directly)
            with self.fab.as_if_a_daemon_wrote_the_pages():
                assert action(workspace, *arguments, **options).succeeded

    def name(self, wafer, phase):
        return f"{wafer}-{phase}.csv"

    def arrive(self):
        if self.to_come:
            self.here.append(self.to_come.pop())
        wafer, phase = self.here[-1]
        # Wafers B and C have the same ID in two lots.
        labels = {"lot": f"lot {wafer}", "specimen": f"new {min(wafer, 'B')}"}
        self.fab.take(self.name(wafer, phase), scan(min(wafer, "B"), phase, like=wafer, tool=SMALL, **labels))

    def withdraw_or_undo(self):
        which = self.chance.choice(self.here)
        self.act(scans.withdraw, ScanName(self.name(*which)), undo=which in self.withdrawn)
        self.withdrawn ^= {which}

    def pair(self):
        usable = [which for which in self.here if which not in self.withdrawn]
        pres, posts = ([wafer for wafer, phase in usable if phase == wanted] for wanted in ("pre", "post"))
        if pres and posts:
            pre, post = self.chance.choice(pres), self.chance.choice(posts)
            self.act(scans.pair, ScanName(self.name(pre, "pre")), ScanName(self.name(post, "post")))
            self.by_hand[post] = pre

    def correct(self):
        if results := self.fab.results():
            result, nm = self.chance.choice(results), self.chance.choice([None, 250, 1000])
            inputs = Choices(film_thickness=f"{nm} nm") if nm else Choices()
            request = reprocess.Request(reprocess.Selection(result_id=result["result_id"]), inputs)
            self.act(reprocess.reprocess, [request], forget=not nm)
            self.thickness[result["scans"]["post"]["name"][0]] = nm or 500

    def dismiss(self):
        if waiting := self.fab.status()["waiting"]:
            self.act(scans.dismiss, [self.chance.choice(waiting)["id"]])

    def reread(self):
        self.formats ^= {self.chance.choice([RENAMING, FLIPPING])}
        self.fab.configure(sources=FOLDER_SOURCE + "".join(self.formats))
        self.act(reprocess.reread, reprocess.Selection())

    def restart(self):
        self.fab.take()

    def lose_the_ledger(self):
        before = self.fab.results(), self.fab.status()["waiting"], self.fab.saved()
        (self.fab.data_dir / "ledger.sqlite").unlink()
        self.fab.take()
        assert (self.fab.results(), self.fab.status()["waiting"], self.fab.saved()) == before

    def expected(self):
        usable = set(self.here) - self.withdrawn
        posts = [wafer for wafer in "ABC" if (wafer, "post") in usable]
        chosen = {post: pre for post, pre in self.by_hand.items() if post in posts and (pre, "pre") in usable}
        # A pre scan that was given to the same ID in another lot no longer serves its own.
        taken = {pre for post, pre in chosen.items() if {pre, post} == {"B", "C"}}
        own = {post: post for post in posts if (post, "pre") in usable and post not in taken}
        for post, pre in (own | chosen).items():
            yield self.name(pre, "pre"), self.name(post, "post"), self.thickness.get(post, 500)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 16))])
def test_decisions_hold_through_any_course_of_events(tmp_path, seed):
    story = Story(Fab(tmp_path), random.Random(seed))
    kinds = ["withdraw_or_undo", "pair", "correct", "dismiss", "reread", "restart", "lose_the_ledger"]
    steps = ["arrive"] * 3 + story.chance.sample(["arrive"] * 4 + kinds * 3, 25)
    for number, step in enumerate(steps):
        getattr(story, step)()
        found = [
            (result["scans"]["pre"]["name"], result["scans"]["post"]["name"], result["inputs"]["film_thickness_nm"])
            for result in story.fab.results()
        ]
        assert sorted(found) == sorted(story.expected()), steps[: number + 1]
