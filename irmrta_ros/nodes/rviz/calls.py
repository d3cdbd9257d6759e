"""The services of an edit, for the allocator's own thread, which must never wait."""

import time
import uuid
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, NamedTuple

from irmrta_ros.core import IrmrtaError
from irmrta_ros.domain.records import Receipt, Reply, Suggestion
from irmrta_ros.nodes.base import BaseNode
from irmrta_ros.nodes.convert import to_message
from irmrta_ros.nodes.graph import SERVICE_QOS, SERVICES
from irmrta_ros.storage.codec import build

PATIENCE = 15.0
SUPERVISORS = "suggest_allocation", "suggest_once", "suggest_past_rules", "undo_parameters"


class _Call(NamedTuple):
    client: Any
    call: Any
    kind: Any  # of the record that its reply becomes
    future: Future[Any]
    expiry: float


class AllocatorCalls:
    """`Calls`. `command` calls one of the allocator's own services."""

    def __init__(self, node: BaseNode, command: Callable[..., Receipt]) -> None:
        self._command = command
        self._clients: dict[str, Any] = {
            name: node.create_client(SERVICES[name], name, qos_profile=SERVICE_QOS)
            for name in SUPERVISORS
        }
        self._pending: list[_Call] = []

    def suggest(self, request: Suggestion, once: bool) -> Future[Reply]:
        return self._ask(request.service(once), Reply, request)

    def command(self, service: str, **fields: Any) -> Future[Receipt]:
        if service in SUPERVISORS:
            return self._ask(service, Receipt)
        future = Future[Receipt]()
        try:
            future.set_result(self._command(service, **fields))
        except IrmrtaError as error:
            future.set_result(Receipt(False, f"Refused: {error}."))
        return future

    def collect(self) -> None:
        """Settle the futures whose answers have come, or are overdue."""
        for client, call, kind, future, expiry in self._pending:
            if call.done():
                future.set_result(build(kind, call.result()))
            elif time.monotonic() > expiry:
                client.remove_pending_request(call)
                future.set_exception(IrmrtaError("the supervisor is not heard"))
        self._pending = [entry for entry in self._pending if not entry.future.done()]

    def _ask(self, service: str, kind: Any, *request: Any) -> Future[Any]:
        client, future = self._clients[service], Future[Any]()
        message = to_message(client.srv_type.Request, *request, request_id=uuid.uuid4().hex)
        expiry = time.monotonic() + (PATIENCE if client.service_is_ready() else 1.0)
        self._pending.append(_Call(client, client.call_async(message), kind, future, expiry))
        return future
