"""Clicks in RViz, at awkward moments."""

import pytest

from irmrta_ros.nodes.rviz.clicks import PATIENCE, Clicks, Command
from support.editing_mission import EditingMission
from support.pairs import pairs

PROPOSAL = pairs("r10:t4 r9:t2 r8:t3")


class Operator(EditingMission):
    def __init__(self, folder):
        self.clicks = None
        super().__init__(folder, review="hold")
        self.clicks = Clicks(self.session, self.view, lambda: self.now)
        self.run(1)

    def attend(self):
        if self.clicks:
            self.clicks.work()

    def click(self, choice, target="", then=1):
        self.clicks.add(choice, target)
        self.run(then)

    def recover(self):
        self.answers.slow = False
        self.run(1)

    def reads(self, text):
        return text in self.session.notice.message


@pytest.fixture
def operator(tmp_path):
    return Operator(tmp_path)


def test_a_click_meets_the_round_as_the_click_before_left_it(operator):
    operator.click(Command.APPROVE, then=0)
    operator.click(Command.NOBODY, "t3")
    assert operator.session.draft.removed == set(pairs("r8:t3"))
    assert not operator.reads("Someone else")


def test_an_edit_does_not_wipe_news_that_has_not_been_read(operator):
    operator.click(Command.NOBODY, "t2")
    operator.loop.call("approve_round", round=0, revision=0)
    operator.click(Command.NOBODY, "t3")
    assert operator.reads("t2 is under way")
    operator.click("r7", "t1")
    assert not operator.session.notice.message


def test_a_hold_goes_at_once_and_no_earlier_click_undoes_it(operator):
    operator.answers.slow = True
    operator.click(Command.NOBODY, "t2")
    operator.click(Command.ONCE)
    operator.click(Command.RESUME)
    operator.click(Command.HOLD)
    assert operator.plan.held
    operator.recover()
    assert operator.plan.held and not operator.plan.under_way


def test_a_resume_that_a_hold_has_overtaken_is_refused(operator):
    operator.click(Command.HOLD, then=0)
    operator.click(Command.RESUME)
    assert operator.plan.held and operator.reads("has just been held")
    operator.click(Command.RESUME)
    assert not operator.plan.held


def test_an_approval_that_a_hold_has_overtaken_is_refused(operator):
    operator.click(Command.HOLD, then=0)
    operator.click(Command.APPROVE)
    assert operator.reads("has just been held")
    operator.click(Command.RESUME)
    assert not operator.plan.under_way


def test_discard_drops_the_clicks_that_wait(operator):
    operator.answers.slow = True
    operator.click(Command.NOBODY, "t2")
    operator.click(Command.ONCE)
    operator.click(Command.APPROVE)
    operator.click(Command.DISCARD)
    operator.recover()
    assert not operator.plan.under_way and not operator.session.draft


def test_a_question_cannot_be_confirmed_before_it_is_shown(operator):
    operator.answers.slow = True
    operator.click("r1", "t1")
    operator.click(Command.ONCE)
    operator.click(Command.CONFIRM)
    operator.recover()
    assert operator.session.question and not operator.plan.under_way
    operator.click(Command.CONFIRM)
    assert pairs("r1:t1")[0] in operator.plan.under_way


@pytest.mark.parametrize("between", [None, Command.NOBODY, Command.DISCARD])
def test_only_the_next_click_confirms_that_another_editor_is_overruled(operator, between):
    operator.loop.call("hold_review", editor="other", round=0, seconds=5)
    operator.click(Command.APPROVE)
    assert operator.reads("To overrule")
    if between:
        operator.click(between, "t2")
    operator.click(Command.CONFIRM)
    assert operator.plan.under_way == (() if between else PROPOSAL)


def test_overruling_cannot_be_confirmed_before_its_warning_is_shown(operator):
    operator.loop.call("hold_review", editor="other", round=0, seconds=5)
    operator.click(Command.APPROVE, then=0)
    operator.click(Command.CONFIRM)
    assert not operator.plan.under_way and operator.reads("before the question was shown")


@pytest.mark.parametrize(("slow", "gap"), [(False, 0.4), (True, 2)])
def test_a_second_click_on_apply_does_not_hide_the_outcome(operator, slow, gap):
    operator.click(Command.HOLD)
    operator.click(Command.NOBODY, "t2")
    operator.answers.slow = slow
    operator.click(Command.ONCE, then=gap)
    operator.click(Command.ONCE)
    operator.recover()
    assert operator.reads("Nobody has left on it")


def test_a_proposal_that_has_only_just_come_is_not_approved(operator):
    operator.dispatcher.set_service("r8", False)
    while operator.plan.round == 1 and operator.now < 10:
        operator.run(0.1)
    operator.click(Command.APPROVE)
    assert not operator.plan.under_way and operator.reads("The plan changed")
    operator.click(Command.APPROVE)
    assert operator.plan.under_way


def test_an_apply_that_waits_does_not_pass_to_another_plan(operator):
    operator.answers.slow = True
    operator.click(Command.NOBODY, "t2")
    operator.click(Command.ONCE, then=0)
    operator.dispatcher.set_service("r8", False)
    operator.run(2)
    operator.recover()
    assert operator.plan.round == 2 and not operator.plan.under_way and operator.session.open


def test_a_click_that_has_waited_too_long_does_nothing(operator):
    operator.answers.slow = True
    operator.click(Command.NOBODY, "t2")
    operator.click(Command.ONCE, then=PATIENCE + 1)
    operator.recover()
    assert not operator.plan.under_way and operator.reads("your click did nothing")
