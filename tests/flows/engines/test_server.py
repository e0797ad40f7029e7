"""One workspace and one real Prefect server on loopback, through a week in an operator's life.

Starting a server is slow, so the tests share the one that `serve` starts, and run in this order.
"""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

import httpx
import pytest

from lifetab.flows.engines.prefect_server import Server, using
from lifetab.flows.job import Request
from lifetab.transforms.errors import LifetabError
from loopback import serving
from workspaces import ABRIDGED, Project, made_up_rows

BAD = [{"age": 0, "deaths": -1}]
EVERY_TEN_SECONDS, RARELY = "* * * * * */10", "0 6 29 2 *"


def until(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.5)
    return found


class Served:
    def __init__(self, project, site):
        self.project, self.site, self.port = project, site, 0
        self.environment = os.environ | {
            "PREFECT_HOME": str(project.folder / "prefect"),
            "PREFECT_API_URL": "",
        }

    def start(self, *flags):
        self.process = subprocess.Popen(
            [sys.executable, "-m", "lifetab", "serve", "--port", str(self.port), "--settle", "0.1", *flags],
            cwd=self.project.folder,
            env=self.environment,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.port = int(re.search(r"127\.0\.0\.1:(\d+)", self.process.stdout.readline())[1])
        self.url = f"http://127.0.0.1:{self.port}/api"
        return self.process.stdout.readline()

    def post(self, path, /, **body):
        def answered():
            # SQLite refuses a request that meets another's write, and Prefect's own client tries again too.
            answer = httpx.post(f"{self.url}/{path}", json=body, trust_env=False, timeout=60)
            return answer.status_code != 503 and answer

        return until(answered).raise_for_status().json()

    def runs(self, *names):
        """The flow runs in states of these names, without subflows, oldest first."""
        wanted = {"state": {"name": {"any_": names}}, "parent_task_run_id": {"is_null_": True}}
        return self.post("flow_runs/filter", flow_runs=wanted, sort="EXPECTED_START_TIME_ASC")

    def ended(self, run):
        def state():
            (now,) = self.post("flow_runs/filter", flow_runs={"id": {"any_": [str(run)]}})
            return now["state"] if now["end_time"] or now["state_type"] == "CRASHED" else None

        return until(state)

    def prefect(self, *arguments, **environment):
        done = subprocess.run(
            [sys.executable, "-m", "prefect", "--no-prompt", *arguments],
            cwd=self.project.folder,
            env=self.environment | {"PREFECT_API_URL": self.url} | environment,
            capture_output=True,
            text=True,
            timeout=240,
        )
        assert done.returncode == 0, done.stdout + done.stderr

    def is_listening(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("served"))
    with serving() as site:
        project.settings(f'notify = "json://{site.host}"\ndefault_recipes = ["standard"]\ngraduations = []')
        project.drop("bad.csv", BAD)
        project.drop("counts.csv", made_up_rows(ABRIDGED))
        served = Served(project, site)
        try:
            served.start("--cron", EVERY_TEN_SECONDS)
            yield served
        finally:
            served.process.kill()
            served.process.communicate()


@pytest.fixture
def flows(served):
    """The public flows, called in this process against the server."""
    with using(Server(served.url)):
        import lifetab.flows

        yield lifetab.flows


def test_a_refused_file_gives_a_failed_run_and_one_notification_with_the_good_file_published(served):
    (run,) = until(lambda: served.runs("Failed"))
    assert run["auto_scheduled"]
    assert run["state"]["message"].startswith("Refused: bad.csv")
    assert served.project.value("SELECT count(*) FROM life_expectancy WHERE recipe = 'standard'") == 1
    assert "Refused: bad.csv" in served.post("artifacts/filter")[0]["data"]
    until(lambda: served.runs("Completed"))
    assert len(served.runs("Failed")) == 1
    assert [told["message"][:16] for told in served.site.messages] == ["Refused: bad.csv"]


def test_a_rollback_survives_two_ticks(served):
    project, right = served.project, served.project.results()
    project.run(project.drop("counts.csv", made_up_rows(ABRIDGED, level=2)))
    assert project.results() != right
    assert project.invoke("rollback").exit_code == 0
    until(lambda: len(served.runs("Skipped")) >= 2)
    assert "by a rollback" in served.runs("Skipped")[0]["state"]["message"]
    assert project.results() == right


def test_serve_starts_again_after_kill_9_and_missed_ticks_make_one_run(served):
    from lifetab.flows.engines.ticks import TICK_TAG

    served.process.send_signal(signal.SIGKILL)
    served.process.wait()
    until(lambda: not served.is_listening(), 10)
    times = served.start("--cron", RARELY, "--timezone", "europe/madrid")
    assert re.fullmatch(r"The next runs are at (\w+ \d+-02-29 06:00:00,? ){3}\(Europe/Madrid\)\.\n", times)
    assert "paused" in served.process.stdout.readline()
    # A tick of the old schedule that is due, but not yet late, would do the work of those below.
    now = datetime.now(UTC)
    waiting = partial(served.runs, "Scheduled", "Pending", "Submitting", "Running", "Late")
    until(lambda: all(datetime.fromisoformat(run["expected_start_time"]) > now for run in waiting()))

    served.project.invoke("resume")
    (deployment,) = served.post("deployments/filter")
    assert deployment["schedules"][0]["schedule"]["timezone"] == "Europe/Madrid"
    ticks = [
        served.post(
            f"deployments/{deployment['id']}/create_flow_run",
            tags=[TICK_TAG],
            state={"type": "SCHEDULED", "state_details": {"scheduled_time": str(datetime.now(UTC) - ago)}},
        )["id"]
        for ago in (timedelta(days=3), timedelta(days=2), timedelta(days=1))
    ]
    assert [served.ended(tick)["name"] for tick in ticks] == ["Completed", "Missed", "Missed"]
    assert served.project.value("SELECT count(*) FROM revisions WHERE recipe = 'standard'") == 1


def test_ticks_that_fell_while_serve_was_down_make_one_run_at_its_start(served, flows, project):
    from lifetab.flows.engines.schedule import inbox_runner

    def made_up_for():
        runs = served.post("flow_runs/filter", deployments={"id": {"any_": [deployment]}})
        return [run["tags"] for run in runs if not run["auto_scheduled"]]

    inbox_runner(Request(project.root), RARELY, "UTC")
    deployment = served.post("deployments/filter", sort="CREATED_DESC")[0]["id"]
    served.post("deployments/get_scheduled_flow_runs", deployment_ids=[deployment])
    until(lambda: served.post("deployments/filter", sort="CREATED_DESC")[0]["last_polled"])
    inbox_runner(Request(project.root), RARELY, "UTC")
    assert made_up_for() == []
    time.sleep(2)
    inbox_runner(Request(project.root), "* * * * * *", "UTC")
    assert made_up_for() == [["auto-scheduled"]]

    soon = {"scheduled_time": str(datetime.now(UTC) + timedelta(hours=1))}
    state = {"type": "SCHEDULED", "state_details": soon}
    taken_up = served.post(f"deployments/{deployment}/create_flow_run", state=state)["id"]
    served.post(f"flow_runs/{taken_up}/set_state", state={"type": "PENDING"}, force=True)
    inbox_runner(Request(project.root), RARELY, "UTC")
    assert served.ended(taken_up)["type"] == "CRASHED"


def test_a_second_serve_of_the_workspace_is_refused(served):
    with pytest.raises(LifetabError, match="Another `lifetab serve`"):
        served.project.invoke("serve", "--cron", RARELY, "--port", "0")


def test_run_flow_takes_flat_parameters_notifies_a_block_and_stores_no_password(served, flows, project, site):
    from prefect.blocks.notifications import CustomWebhookNotificationBlock

    CustomWebhookNotificationBlock(
        name="team", url=f"http://{site.host}", json_data={"said": "{{body}}"}
    ).save("team")
    project.settings('notify = ["custom-webhook/team"]')
    site.login, site.files["/a.csv"] = (
        "me:hunter2",
        project.write("a.csv", made_up_rows(ABRIDGED)).read_bytes(),
    )
    paths = [f"http://me:hunter2@{site.host}/a.csv", project.write("bad.csv", BAD)]
    with pytest.raises(LifetabError, match=r"^Refused: bad\.csv"):
        flows.run_flow(str(project.root), paths, recipes=["standard"], dataset="mine")
    assert project.rows("SELECT dataset, recipe FROM life_expectancy") == [("mine", "standard")]
    assert [told["said"][:16] for told in site.messages] == ["Refused: bad.csv"]
    assert served.runs("Failed")[-1]["parameters"]["paths"][0] == f"http://{site.host}/a.csv"
    assert "hunter2" not in str(
        [served.post(f"{kind}/filter") for kind in ("logs", "artifacts", "task_runs")]
    )


def test_backfill_flow_rebuilds_or_says_what_it_would(flows, project):
    project.load([row for year in (1990, 1991) for row in made_up_rows(ABRIDGED, year=year)])
    assert flows.backfill_flow(project.root, first_year=1991, dry_run=True)[0].startswith("For A in 1991, ")
    outcome = flows.backfill_flow(project.root, last_year=1990, recipes=["standard"])
    assert project.column("SELECT DISTINCT year FROM builds WHERE run_id = ?", outcome.run_id) == [1990]
    with pytest.raises(LifetabError, match="not a workspace"):
        flows.backfill_flow(project.folder / "typo")


def test_each_step_shows_as_a_task_with_its_time_and_log(served, flows, project):
    flows.run_flow(project.root, [str(project.write("counts.csv", made_up_rows()))])

    def tasks():
        named = {"name": {"like_": "life tables: saura"}, "state": {"type": {"any_": ["COMPLETED"]}}}
        return served.post("task_runs/filter", task_runs=named)

    (task, *_) = until(tasks)
    others = served.post("task_runs/filter", flow_runs={"id": {"any_": [task["flow_run_id"]]}})
    names = {run["name"].rsplit("-", 1)[0] for run in others}
    assert {"build_batch", "heaping", "rates", "graduation: saura"} <= names
    assert not names & {"causes: standard", "life tables: given", "vitality: given"}
    assert task["total_run_time"] > 0
    logs = until(lambda: served.post("logs/filter", logs={"task_run_id": {"any_": [task["id"]]}}), 30)
    assert any("rows of" in log["message"] for log in logs)


def test_a_deployment_of_the_first_release_still_loads_and_completes_on_a_refusal(served, flows, project):
    from prefect import get_client
    from prefect.flow_engine import load_flow, run_flow

    project.drop("bad.csv", BAD)
    deployment = served.post(
        "deployments/",
        name="old",
        flow_id=served.post("flows/", name="lifetab")["id"],
        entrypoint="lifetab.flows.prefect_flows.lifetab_flow",
        path=".",
        parameters={"request": {"workspace": str(project.root), "offers": [], "settle_seconds": 0.001}},
    )
    with get_client(sync_client=True) as client:
        run = client.create_flow_run_from_deployment(deployment["id"])
    assert run_flow(load_flow(run), run).sources[0].status == "refused"
    assert served.ended(run.id)["name"] == "Completed"


def test_prefect_yaml_deploys_forms_that_a_worker_runs(served, project):
    served.post("work_pools/", name="mine", type="process")
    project.settings('default_recipes = ["standard"]\ngraduations = []')
    file = Path(__file__).parents[3] / "prefect.yaml"
    served.prefect(
        "deploy",
        "--all",
        "--prefect-file",
        file,
        LIFETAB_WORK_POOL="mine",
        LIFETAB_WORKSPACE=str(project.root),
    )
    deployed = {
        d["name"]: d for d in served.post("deployments/filter", work_pools={"name": {"any_": ["mine"]}})
    }
    assert deployed.keys() == {"inbox", "backfill"}
    for deployment in deployed.values():
        form = deployment["parameter_openapi_schema"]
        assert not form.get("definitions")
        assert form["properties"]["recipes"]["items"] == {"type": "string"}
        assert all(field["description"] for field in form["properties"].values())
    path = project.write("counts.csv", made_up_rows(ABRIDGED))
    run = served.post(
        f"deployments/{deployed['inbox']['id']}/create_flow_run",
        parameters={"paths": [str(path)], "settle_seconds": 0},
    )
    served.prefect("worker", "start", "--pool", "mine", "--run-once")
    assert served.ended(run["id"])["name"] == "Completed"
    assert project.value("SELECT count(*) FROM life_expectancy") == 1


def test_serve_stops_cleanly_and_leaves_no_server(served):
    served.process.terminate()
    assert served.process.wait(90) == 0
    assert not served.is_listening()
