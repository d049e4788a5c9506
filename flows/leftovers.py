"""Clear away the runs of a service that died.

After a power cut, Prefect still counts its runs as under way, and their concurrency limits would
shut out every later run. Its missed runs would all be made up, though one does the work of all.
"""

from datetime import UTC, datetime
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.actions import GlobalConcurrencyLimitUpdate
from prefect.client.schemas.filters import DeploymentFilter, FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.states import Crashed

_UNDER_WAY = ["PENDING", "RUNNING", "CANCELLING"]


def clear_leftovers(client: SyncPrefectClient, deployment: UUID) -> None:
    for run in _runs(client, deployment, _UNDER_WAY):
        client.set_flow_run_state(run.id, Crashed(message="The service died."), force=True)
    missed = [
        run
        for run in _runs(client, deployment, ["SCHEDULED"])
        if run.auto_scheduled
        and run.expected_start_time
        and run.expected_start_time < datetime.now(UTC)
    ]
    for run in missed[1:]:
        client.delete_flow_run(run.id)
    if limit := client.read_deployment(deployment).global_concurrency_limit:
        client.update_global_concurrency_limit(
            limit.name, GlobalConcurrencyLimitUpdate(active_slots=0)
        )


def _runs(client: SyncPrefectClient, deployment: UUID, states: list[str]) -> list[FlowRun]:
    return client.read_flow_runs(
        deployment_filter=DeploymentFilter.model_validate({"id": {"any_": [deployment]}}),
        flow_run_filter=FlowRunFilter.model_validate({"state": {"type": {"any_": states}}}),
    )
