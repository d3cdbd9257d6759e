"""The services of an edit, for the allocator's own thread, which must never wait."""

import time
import uuid
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from irmrta_ros.core import IrmrtaError
from irmrta_ros.domain.records import Receipt, Reply, Suggestion
from irmrta_ros.nodes.base import BaseNode
from irmrta_ros.nodes.convert import to_message
from irmrta_ros.nodes.graph import SERVICE_QOS, SERVICES
from irmrta_ros.storage.codec import build

PATIENCE = 15.0


class AllocatorCalls:
    """`Calls`. `command` calls one of the allocator's own services."""

    def __init__(self, node: BaseNode, command: Callable[..., Receipt]) -> None:
        self._command = command
        self._clients: dict[str, Any] = {
            name: node.create_client(SERVICES[name], name, qos_profile=SERVICE_QOS)
            for name in ("suggest_allocation", "suggest_once", "suggest_past_rules")
        }
        self._pending: list[tuple[Any, Any, Future[Reply], float]] = []

    def suggest(self, request: Suggestion, once: bool) -> Future[Reply]:
        client, future = self._clients[request.service(once)], Future[Reply]()
        message = to_message(client.srv_type.Request, request, request_id=uuid.uuid4().hex)
        patience = PATIENCE if client.service_is_ready() else 1.0
        self._pending.append(
            (client, client.call_async(message), future, time.monotonic() + patience)
        )
        return future

    def command(self, service: str, **fields: Any) -> Future[Receipt]:
        future = Future[Receipt]()
        try:
            future.set_result(self._command(service, **fields))
        except IrmrtaError as error:
            future.set_result(Receipt(False, f"Refused: {error}."))
        return future

    def collect(self) -> None:
        """Settle the futures whose answers have come, or are overdue."""
        for client, call, future, expiry in self._pending:
            if call.done():
                future.set_result(build(Reply, call.result()))
            elif time.monotonic() > expiry:
                client.remove_pending_request(call)
                future.set_exception(IrmrtaError("the supervisor is not heard"))
        self._pending = [entry for entry in self._pending if not entry[2].done()]
