#!/usr/bin/env python3
"""A ledger that outlives lost and repeated messages, and restarts. It tolerates no crash.

In steps it hands its timer and its disk to mtcheck. On the wall clock it has a thread and a file.
With --bug it acknowledges a payment before that is on its disk.
"""

import json
import os
import sys
import threading
from pathlib import Path

NOT_SUPPORTED, INSUFFICIENT_FUNDS = 10, 22
RESEND_SECONDS = 0.1


class Handed:
    """mtcheck says when the timer fires, and gives the disk back with `recover`."""

    def __init__(self, node):
        self.node = node

    def set_timer(self):
        self.node.send("mtcheck", {"type": "set_timer", "timer": "resend"})

    def cancel_timer(self):
        self.node.send("mtcheck", {"type": "cancel_timer", "timer": "resend"})

    def write(self, disk):
        self.node.send("mtcheck", {"type": "write", "disk": disk})

    def read(self):
        return None


class Own:
    def __init__(self, node):
        self.node = node
        self.timer = None
        self.file = Path(os.environ.get("MTCHECK_FOLDER", "."), "log.json")

    def set_timer(self):
        if not self.timer:
            self.timer = threading.Timer(RESEND_SECONDS, self.fire)
            self.timer.start()

    def fire(self):
        self.timer = None
        self.node.handle({"body": {"type": "timeout"}})

    def cancel_timer(self):
        pass  # it will find nothing to resend

    def write(self, disk):
        draft = self.file.with_suffix(".new")
        draft.write_text(json.dumps(disk))
        draft.replace(self.file)

    def read(self):
        return json.loads(self.file.read_text()) if self.file.exists() else None


class Node:
    def __init__(self, bug):
        self.bug = bug
        self.host = Handed(self) if "MTCHECK_STEPS" in os.environ else Own(self)
        self.lock = threading.Lock()
        self.name = None
        self.state = None  # everything that changes, as JSON: this is the snapshot

    def send(self, to, body):
        print(json.dumps({"src": self.name, "dest": to, "body": body}), flush=True)

    def reply(self, request, kind, **fields):
        self.send(request["src"], {"type": kind, "in_reply_to": request["body"]["msg_id"], **fields})

    def handle(self, message):
        with self.lock:
            handler = getattr(self, "on_" + message["body"]["type"], None)
            if handler:
                handler(message, message["body"])
            else:
                self.reply(message, "error", code=NOT_SUPPORTED)

    # The ledger

    def on_init(self, request, body):
        self.name = body["node_id"]
        self.state = {
            "log": {name: [] for name in body["node_ids"]},  # each payer's [payee, amount]; only this is on the disk
            "applied": dict.fromkeys(body["node_ids"], 0),
            "account": body["balances"],
            "acknowledged": {name: 0 for name in body["node_ids"] if name != self.name},
        }
        self.reply(request, "init_ok")
        self.recover(self.host.read())

    def recover(self, disk):
        if disk:
            self.state["log"] = disk
            self.apply_log()
            self.send_payments()

    def apply_log(self):
        account, applied = self.state["account"], self.state["applied"]
        moved = True
        while moved:
            moved = False
            for payer, payments in self.state["log"].items():
                if applied[payer] < len(payments) and payments[applied[payer]][1] <= account[payer]:
                    payee, amount = payments[applied[payer]]
                    account[payer] -= amount
                    account[payee] += amount
                    applied[payer] += 1
                    moved = True

    def on_balance(self, request, body):
        self.reply(request, "balance_ok", balance=self.state["account"][body["account"]])

    def on_transfer(self, request, body):
        if not 0 <= body["amount"] <= self.state["account"][self.name]:
            self.reply(request, "error", code=INSUFFICIENT_FUNDS)
            return
        self.state["log"][self.name].append([body["to"], body["amount"]])
        self.host.write(self.state["log"])
        self.apply_log()
        self.send_payments()
        self.reply(request, "transfer_ok")

    # Resending until all have acknowledged

    def lacking(self):
        return {name: held for name, held in self.state["acknowledged"].items() if held < len(self.state["log"][self.name])}

    def send_payments(self):
        for name, held in self.lacking().items():
            self.send(name, {"type": "pay", "after": held, "payments": self.state["log"][self.name][held:]})
        if self.lacking():
            self.host.set_timer()

    def on_pay(self, message, body):
        log = self.state["log"][message["src"]]
        news = body["payments"][len(log) - body["after"]:]
        log += news
        if news and not self.bug:
            self.host.write(self.state["log"])
        self.send(message["src"], {"type": "ack", "held": len(log)})
        if news and self.bug:
            self.host.write(self.state["log"])
        self.apply_log()

    def on_ack(self, message, body):
        acknowledged = self.state["acknowledged"]
        acknowledged[message["src"]] = max(acknowledged[message["src"]], body["held"])
        if not self.lacking():
            self.host.cancel_timer()

    # What mtcheck adds to Maelstrom

    def on_timeout(self, _message, _body):
        self.send_payments()

    def on_recover(self, request, body):
        self.recover(body["disk"])
        self.reply(request, "recover_ok")

    def on_sync(self, request, _body):
        self.reply(request, "sync_ok")

    def on_snapshot(self, request, _body):
        self.reply(request, "snapshot_ok", state=self.state)

    def on_restore(self, request, body):
        self.state = body["state"]
        self.reply(request, "restore_ok")


if __name__ == "__main__":
    ledger = Node(bug="--bug" in sys.argv)
    for line in sys.stdin:
        ledger.handle(json.loads(line))
