"""Stating rules, taking offers, and confirming a pair that a rule forbids."""

from playwright.sync_api import expect

from support.browser import button, serious_findings


def choose(page, field, option):
    page.get_by_label(field, exact=True).click()
    page.get_by_role("option", name=option, exact=True).click()


def test_an_offer_becomes_a_rule_with_one_click_and_a_refused_one_goes(paused, visit):
    assert paused.set_parameter("supervisor", "learning", "habits").successful
    page = visit()
    page.locator('[data-remove="r9"]').click()
    button(page, "Apply and learn").click()
    button(page, "No: Never send r9 to t2?").click()
    expect(page.locator(".offer", has_text="r9 to t2")).to_have_count(0)
    assert not serious_findings(page)
    button(page, "Make it a rule: Never send r9?").click()
    expect(page.locator(".rules")).to_contain_text("never send r9")
    expect(page.locator(".offer")).to_have_count(0)
    button(page, "Remove: never send r9").click()
    expect(page.locator(".rules")).to_contain_text("None yet")


def test_a_rule_from_the_form_holds_until_an_operator_confirms(paused, visit):
    page = visit()
    button(page, "Add a rule").click()
    expect(button(page, "Add")).to_be_disabled()
    choose(page, "Robots or groups", "r9")
    page.keyboard.press("Escape")
    expect(page.get_by_role("option")).to_have_count(0)
    expect(page.locator(".dialog .notice")).to_have_text("never send r9")
    assert not serious_findings(page)
    button(page, "Add").click()
    plan = paused.plan(lambda plan: plan.round > 1 and "r9" not in dict(plan.assignments))
    expect(page.locator(".rules")).to_contain_text("never send r9")
    expect(page.locator(".state.proposed")).to_have_count(len(plan.assignments))
    choose(page, "Robot for t2", "r9")
    expect(page.locator(".verdict")).to_have_text("Breaks a rule")
    expect(button(page, "Apply and learn")).to_be_disabled()
    button(page, "Just this once").click()
    expect(page.get_by_role("dialog")).to_contain_text("rule 1 (never send r9) forbids it")
    assert not any(plan.under_way for plan in paused.plans)
    button(page, "Send it anyway").click()
    assert ("r9", "t2") in paused.plan(lambda plan: plan.under_way).under_way
