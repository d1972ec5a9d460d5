#!/usr/bin/env python3
"""Algorithm 1 as a node for `mtcheck --node`. It tolerates crashes, but no Byzantine process.

With --bug it applies a transfer without waiting until the payer has the money.
"""

import json
import sys

NOT_SUPPORTED, MALFORMED, INSUFFICIENT_FUNDS = 10, 12, 22


class Node:
    """The numbers on the right are the paper's line numbers."""

    def __init__(self, bug=False):
        self.bug = bug
        self.name = None
        self.others = []
        self.relays = False
        self.state = None  # everything that changes, as JSON: this is the snapshot

    def send(self, to, body):
        print(json.dumps({"src": self.name, "dest": to, "body": body}))

    def reply(self, request, kind, **fields):
        self.send(request["src"], {"type": kind, "in_reply_to": request["body"]["msg_id"], **fields})

    def handle(self, message):
        handler = getattr(self, "on_" + message["body"]["type"], None)
        if handler:
            handler(message, message["body"])
        else:
            self.reply(message, "error", code=NOT_SUPPORTED)

    # The ledger

    def on_init(self, request, body):
        self.name = body["node_id"]
        self.others = [name for name in body["node_ids"] if name != self.name]
        self.relays = body["t"] > 0
        self.state = {
            "account": body["balances"],
            "sn": 0,
            "del": {name: 0 for name in body["node_ids"]},
            "waiting": {name: {} for name in body["node_ids"]},
            "request": None,
        }
        self.reply(request, "init_ok")

    def on_balance(self, request, body):
        self.reply(request, "balance_ok", balance=self.state["account"][body["account"]])  # 1

    def on_transfer(self, request, body):
        if body["amount"] < 0:
            self.reply(request, "error", code=MALFORMED)
        elif body["amount"] > self.state["account"][self.name]:  # 2
            self.reply(request, "error", code=INSUFFICIENT_FUNDS)  # 5
        else:
            self.state["sn"] += 1  # 3
            self.state["request"] = request
            self.broadcast({"payer": self.name, "sn": self.state["sn"], "to": body["to"], "amount": body["amount"]})

    def deliver(self, payment):
        self.state["waiting"][payment["payer"]][str(payment["sn"])] = payment
        while ready := self.next_ready():
            self.apply(ready)

    def next_ready(self):
        for payer, waiting in self.state["waiting"].items():
            payment = waiting.get(str(self.state["del"][payer] + 1))
            if payment and (self.bug or self.state["account"][payer] >= payment["amount"]):  # 7
                return payment
        return None

    def apply(self, payment):
        payer = payment["payer"]
        del self.state["waiting"][payer][str(payment["sn"])]
        self.state["account"][payer] -= payment["amount"]  # 8
        self.state["account"][payment["to"]] += payment["amount"]
        self.state["del"][payer] += 1  # 9
        if payer == self.name and self.state["request"]:
            self.reply(self.state["request"], "transfer_ok")  # 4
            self.state["request"] = None

    # The reliable broadcast: where processes may crash, relay first and deliver then

    def broadcast(self, payment):
        for other in self.others:
            self.send(other, {"type": "pay", **payment})
        self.deliver(payment)

    def on_pay(self, message, body):
        payer, sn = body["payer"], body["sn"]
        if sn <= self.state["del"][payer] or str(sn) in self.state["waiting"][payer]:
            return
        for other in self.others:
            if self.relays and other not in (payer, message["src"]):
                self.send(other, body)
        self.deliver({key: body[key] for key in ("payer", "sn", "to", "amount")})

    # What mtcheck adds to Maelstrom

    def on_sync(self, request, _body):
        self.reply(request, "sync_ok")

    def on_snapshot(self, request, _body):
        self.reply(request, "snapshot_ok", state=self.state)

    def on_restore(self, request, body):
        self.state = body["state"]
        self.reply(request, "restore_ok")


def serve(node):
    for line in sys.stdin:
        node.handle(json.loads(line))
        sys.stdout.flush()


if __name__ == "__main__":
    serve(Node(bug="--bug" in sys.argv))
