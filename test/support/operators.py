"""A simulated operator of a site, who has fixed policies but states none unless it is offered."""

from collections import Counter

import numpy as np

from irmrta_ros.domain.records import Phase
from irmrta_ros.domain.round import named


class Operator:
    """Policies are given as rules, but it judges by itself, from what a round shows.

    In a share `slips` of the rounds it approves without looking, or makes an edit for no reason.
    It takes an offer only if that is one of its policies, and ignores the others.

    Attributes:
        corrections: By policy, in how many rounds it made an edit for that before it was a rule.
        reviews: For each round that was no slip: whether all its policies that it had needed were
            rules by then, and whether it corrected.
    """

    def __init__(self, mission, policies, seed, slips=0.1):
        self.mission, self.policies, self.slips = mission, policies, slips
        self.rng = np.random.default_rng([seed, 2])
        self.corrections, self.taken, self.reviews, self.offers_seen = Counter(), [], [], 0

    def step(self):
        """Let half a second pass, and answer a proposal if there is one."""
        mission = self.mission
        mission.step()
        frozen, plan = mission.dispatcher.round, mission.plan
        if plan.state != Phase.PROPOSED or mission.status.withdrawn:
            return
        proposed = [p for p in frozen.indexed(plan.assignments) if p not in frozen.problem.pinned]
        if self.rng.random() < self.slips:
            self._answer(frozen, proposed, self._slip(frozen.problem, proposed))
            return
        chosen, applied = list(proposed), []
        for policy in self.policies:
            edited = self._following(policy, frozen.problem, chosen)
            applied += [policy] * (set(edited) != set(chosen))
            chosen = edited
        if self._answer(frozen, proposed, chosen):
            self.corrections.update(policy for policy in applied if policy not in self.taken)
            self.reviews.append((set(applied) <= set(self.taken), bool(applied)))
            self._look_at_offers()

    def _answer(self, frozen, proposed, chosen):
        if set(chosen) == set(proposed):
            self.mission.approve()
            return True
        pairs = named(frozen.problem, (*frozen.problem.pinned, *chosen))
        if not (reply := self.mission.suggest(pairs, round=frozen.number)).success:
            kept = [pair for pair in chosen if pair in proposed]  # too risky, so only take out
            pairs = named(frozen.problem, (*frozen.problem.pinned, *kept))
            reply = self.mission.suggest(pairs, round=frozen.number)
        self.mission.learn()
        return reply.success

    def _look_at_offers(self):
        offers = self.mission.loop.latest["habits"].offers
        self.offers_seen += bool(offers)
        for offer in (offer for offer in offers if offer in self.policies):
            self.mission.add_rule(offer)
            self.taken.append(offer)
            self.mission.learn()

    def _slip(self, problem, proposed):
        if not proposed or self.rng.random() < 0.5:
            return proposed
        robot, target = proposed[self.rng.integers(len(proposed))]
        others = [pair for pair in proposed if pair[1] != target]
        robots = [r for r in self._free_robots(problem, proposed) if problem.allowed[r, target]]
        robot = self.rng.choice([*robots, robot]).item()
        return others if (robot, target) in proposed else [*others, (robot, target)]

    def _following(self, policy, problem, pairs):
        pairs = list(pairs)
        for place, (robot, target) in enumerate(pairs):
            others = [pair for pair in pairs if pair]
            taken = {pair[1] for pair in (*others, *problem.pinned)}
            by_robot = [(other, target) for other in self._free_robots(problem, others)]
            by_task = [(robot, other) for other in range(problem.shape[1]) if other not in taken]
            met = self._is_about(policy, problem, (robot, target))
            if policy.effect == "never" and met:
                pairs[place] = self._best(problem, by_robot)
            elif policy.effect != "never" and not met:
                options = by_task if policy.effect == "first" else by_robot
                wanted = [pair for pair in options if self._is_about(policy, problem, pair)]
                pairs[place] = self._best(problem, wanted) or (robot, target)
        return [pair for pair in pairs if pair]

    def _best(self, problem, options):
        bans = [policy for policy in self.policies if policy.effect == "never"]
        fine = [
            pair
            for pair in options
            if problem.allowed[pair] and problem.survival[pair] > 0.8
            if not any(self._is_about(ban, problem, pair) for ban in bans)
        ]
        return max(fine, key=problem.rewards.item, default=None)

    @staticmethod
    def _free_robots(problem, pairs):
        busy = {robot for robot, _ in (*pairs, *problem.pinned)}
        return [robot for robot in range(problem.shape[0]) if robot not in busy]

    def _is_about(self, policy, problem, pair):
        robot = self.mission.site.robots[problem.robots[pair[0]]]
        return (
            (not policy.robots or bool({robot.name, robot.group} & set(policy.robots)))
            and (not policy.tasks or problem.targets[pair[1]] in policy.tasks)
            and (not policy.kinds or problem.kinds[pair[1]] in policy.kinds)
            and (not policy.hazard or problem.features[policy.hazard][pair] > 0)
            and problem.features["battery"][pair] < 100 * (policy.battery_below or 2)
        )
