"""An edit against the real dispatch and supervision, in simulated time."""

from concurrent.futures import Future

import pytest

from irmrta_ros.core import IrmrtaError
from irmrta_ros.domain.records import Phase
from irmrta_ros.editing import wording
from irmrta_ros.editing.preview import Standing
from irmrta_ros.editing.session import EditSession
from shorthand import Mission, pairs

PROPOSAL = pairs("r10:t4 r9:t2 r8:t3")


class Desk(Mission):
    def __init__(self, folder, **options):
        super().__init__(folder, review=1, **options)
        self.down, self.session = False, EditSession(Answers(self))
        self.run(0.1)

    def run(self, seconds, attended=True):
        for _ in range(round(10 * seconds)):
            self.plan = self.observe(after=0.1)
            self.status = self.dispatcher.status(self.now)
            if attended:
                self.session.tick(Standing(self.plan, self.status, self.dispatcher.round), self.now)

    def edit(self, robot, target):
        self.session.edit(
            lambda d: d.assigning(robot, target) if robot else d.without(target=target)
        )
        self.run(0.5)

    def new_round(self, robot="r2"):
        number = self.plan.round
        self.dispatcher.set_service(robot, False)
        self.run(6)
        assert self.plan.round > number


class Answers:
    def __init__(self, desk):
        self.desk = desk

    def suggest(self, request, once):
        future, fields = Future(), dict(vars(request))
        if self.desk.down:
            future.set_exception(IrmrtaError("the supervisor is not heard"))
        else:
            future.set_result(self.desk.suggest(fields.pop("assignments"), once=once, **fields))
        return future

    def command(self, service, editor, round, seconds):
        future, dispatcher, now = Future(), self.desk.dispatcher, self.desk.now
        arguments = (editor, seconds) if service == "keep_review" else (editor, round, seconds)
        future.set_result(getattr(dispatcher, service)(*arguments, now))
        return future


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path)
    assert desk.plan.assignments == PROPOSAL
    return desk


def test_a_removed_pair_outlasts_a_failed_call_a_new_round_and_any_wait(desk):
    desk.edit("", "t2")
    desk.down = True
    desk.session.apply(once=True)
    desk.run(1)
    assert "Your edit is kept" in desk.session.notice.message
    desk.new_round("r8")
    desk.run(200)
    assert not desk.plan.under_way and "for an edit" in desk.status.alerts[0].message
    desk.down = False
    desk.run(1)
    desk.session.apply(once=True)
    desk.run(0.5)
    assert desk.plan.under_way and PROPOSAL[1] not in desk.plan.under_way


def test_if_the_editor_vanishes_only_an_approval_sends_the_round(desk):
    desk.edit("", "t2")
    desk.run(30, attended=False)
    assert (desk.plan.state, desk.plan.review_remaining) == (Phase.PROPOSED, -1)
    assert not desk.plan.editing and "needs an approval" in desk.status.alerts[0].message
    desk.dispatcher.approve(0, 0, desk.now)
    desk.run(0.1, attended=False)
    assert set(desk.plan.under_way) == set(PROPOSAL) and not desk.dispatcher.machine.review.keepers


def test_an_edit_of_a_round_that_is_out_holds_the_next(desk):
    desk.run(2)
    desk.edit("r7", "t1")
    desk.dispatcher.cancel("r8", "t3")
    desk.run(10)
    assert desk.plan.round > 1 and desk.plan.editing
    assert set(desk.plan.under_way) == set(PROPOSAL[:2])


@pytest.mark.parametrize("discarded", [True, False])
def test_a_discard_or_a_mere_click_lets_the_countdown_run_without_a_word(desk, discarded):
    if discarded:
        desk.edit("", "t2")
        desk.session.discard()
    else:
        desk.session.edit()
    for _ in range(170):
        desk.run(0.1)
        assert not desk.session.notice.message
    assert set(desk.plan.under_way) == set(PROPOSAL)


def test_another_s_approval_is_told_and_no_trip_counts_as_removed(desk):
    desk.edit("", "t2")
    desk.dispatcher.approve(0, 0, desk.now)
    desk.run(0.2)
    assert "Someone else approved" in desk.session.notice.message and not desk.session.changed


def test_a_risky_edit_goes_only_once_it_is_confirmed(desk):
    desk.edit("r1", "t1")
    assert wording.verdict(desk.session.preview, 0.5).headline == "Much riskier"
    for confirmed in (False, True):
        desk.session.apply(once=True)
        desk.run(3)
        assert desk.session.question and not desk.plan.under_way
        desk.session.answer(confirmed)
        desk.run(0.5)
        assert (pairs("r1:t1")[0] in desk.plan.under_way) == confirmed


def test_a_click_is_not_carried_over_to_other_pairs(desk):
    desk.edit("r1", "t1")
    desk.session.apply(once=True)
    desk.new_round("r10")
    desk.session.answer(True)
    desk.run(1)
    assert not desk.plan.under_way and desk.session.changed


def test_with_habits_the_preview_says_which_way_later_rounds_lean(tmp_path):
    desk = Desk(tmp_path, learning="habits")
    desk.edit("r5", "t4")
    assert "nearer robots" in wording.verdict(desk.session.preview, 0).later


def test_a_removal_is_kept_while_its_pair_is_away(desk):
    desk.edit("", "t2")
    desk.new_round("r9")
    desk.run(60)
    desk.dispatcher.set_service("r9", True)
    desk.new_round("r7")
    assert not desk.plan.under_way and PROPOSAL[1] not in desk.session.draft.assignments


def test_a_restarted_allocator_knows_of_a_deserted_edit(desk):
    desk.edit("", "t2")
    desk.restart_allocator()
    desk.run(30, attended=False)
    assert desk.plan.round == 2 and not desk.plan.under_way


def test_a_click_does_not_outlast_its_page(desk):
    desk.edit("r7", "t1")
    desk.session.apply(once=True)
    desk.run(10, attended=False)
    desk.run(2)
    assert not desk.plan.under_way and desk.session.changed


def test_removing_a_pair_that_stays_under_way_is_not_lost_in_silence(desk):
    desk.run(2)
    desk.edit("", "t2")
    desk.new_round()
    assert "is under way; call it back" in desk.session.notice.message and not desk.session.open


def test_overruling_another_editor_needs_a_confirmation(desk):
    desk.dispatcher.keep_review("other", 60, desk.now)
    desk.edit("", "t2")
    desk.session.apply(once=True)
    desk.run(1)
    assert "Someone else is editing" in desk.session.question and not desk.plan.under_way
