"""Tells `tue deploy fleet` what happens to each host, as JSON lines. ansible-core has no callback that writes JSON."""

import json
import os

from ansible.plugins.callback import CallbackBase


class CallbackModule(CallbackBase):
    CALLBACK_VERSION = 2.0
    CALLBACK_TYPE = "notification"
    CALLBACK_NAME = "tue_fleet"

    def __init__(self):
        super().__init__()
        descriptor = os.environ.pop("TUE_FLEET_EVENTS", None)
        self.disabled = descriptor is None
        self.events = descriptor and os.fdopen(int(descriptor), "w", closefd=False)
        self.listed = False
        self.changed = set()

    def tell(self, **event):
        print(json.dumps(event), file=self.events, flush=True)

    def tell_failure(self, event, result):
        texts = {key: str(result._result.get(key) or "") for key in ("msg", "stdout", "stderr")}
        texts["stderr"] = texts["stderr"] or str(result._result.get("module_stderr") or "")
        self.tell(event=event, host=result._host.get_name(), task=result._task.name, **texts)

    def v2_playbook_on_play_start(self, play):
        # Each batch starts the play anew.
        if not self.listed:
            self.listed = True
            self.tell(event="hosts", hosts=play.get_variable_manager().get_vars(play=play)["ansible_play_hosts_all"])

    def v2_runner_on_ok(self, result):
        host = result._host.get_name()
        if result.is_changed():
            self.changed.add(host)
        found = result._result.get("ansible_facts", {}).get("tue_result")
        if found is not None:
            self.tell(event="done", host=host, changed=host in self.changed, **found)

    def v2_runner_on_failed(self, result, ignore_errors=False):
        self.tell_failure("failed", result)

    def v2_runner_on_unreachable(self, result):
        self.tell_failure("unreachable", result)
