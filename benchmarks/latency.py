"""From sending a suggestion to receiving the new allocation, between separate processes."""

import threading
import time

from rcl_interfaces.srv import GetParameters
from tqdm import tqdm

from irmrta_ros.core import RiskParameters, allocate
from irmrta_ros.domain.records import Suggestion
from irmrta_ros.domain.round import named
from irmrta_ros.files.problem_file import read_problem_file
from report import APPENDIX, Report, main, spread, timed
from support.rig import PATIENCE, eventually, reply_or_none, temporary_rig


def latency(report: Report) -> None:
    """10x4, in turn with a request for no parameters, which the same node serves."""
    problem = read_problem_file(APPENDIX)
    supervisors = RiskParameters(0.49, 0.36, 0.75), RiskParameters(0.75)
    suggestions = [named(problem, allocate(problem, values).pairs) for values in supervisors]
    with temporary_rig(topics=()) as rig:
        empty = rig.client.node.create_client(GetParameters, "supervisor/get_parameters")
        rig.start("allocator", "supervisor", review=0)
        rig.plan()
        rig.client.submit(problem)
        rig.client.suggest(Suggestion(suggestions[1]))

        eventually(lambda: reply_or_none(empty, GetParameters.Request()))  # past discovery

        def empty_call() -> None:
            answered = threading.Event()
            empty.call_async(GetParameters.Request()).add_done_callback(lambda _: answered.set())
            assert answered.wait(PATIENCE)

        times: dict[str, list[float]] = {"empty call": [], "new allocation": [], "reply": []}
        for turn in tqdm(range(report.size(500, 4)), "latency"):
            times["empty call"].append(timed(empty_call)[0])
            start = time.perf_counter()
            taken, reply = timed(rig.client.suggest, Suggestion(suggestions[turn % 2]))
            plan = rig.plan(lambda plan, reply=reply: plan.parameters == reply.parameters)
            assert set(plan.assignments) == set(suggestions[turn % 2])
            times["new allocation"].append((rig.plan_heard_at - start) * 1e3)
            times["reply"].append(taken)
    base = spread(times["empty call"])["median_ms"]
    rows = [{"until": name, **spread(values)} for name, values in times.items()]
    report.table("latency", [row | {"times_empty": row["median_ms"] / base} for row in rows])


if __name__ == "__main__":
    main(__doc__, latency)
