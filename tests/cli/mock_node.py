"""The example node with quirks: `mock_node.py QUIRK... [--bug]`. A quirk is a class of this file."""

import json
import os
import sys
import threading
import time

sys.path.insert(0, os.path.join(os.path.dirname(os.path.abspath(__file__)), "..", "..", "examples", "nodes"))
from node import Node, serve  # noqa: E402


def record(file, line):
    with open(file, "a") as log:
        log.write(f"{line}\n")


# Nodes that break the protocol


class Exits(Node):
    def on_transfer(self, request, body):
        print("x" * 100_000, "\nmy last words", file=sys.stderr)
        sys.exit(7)


class Hangs(Node):
    def on_transfer(self, request, body):
        record("hanging", self.name)
        time.sleep(600)


class Floods(Node):
    def on_transfer(self, request, body):
        while True:
            self.send(self.others[0], {"type": "noise"})


class EndlessLine(Node):
    def on_transfer(self, request, body):
        while True:
            sys.stdout.write("x" * 65_536)


class Chatters(Node):
    def on_transfer(self, request, body):
        print("got a transfer")


class AnswersTwice(Node):
    def on_transfer(self, request, body):
        super().on_transfer(request, body)
        self.reply(request, "transfer_ok")


class Misaddresses(Node):
    def on_transfer(self, request, body):
        self.send("lin-kv", {"type": "read"})


class Impersonates(Node):
    def on_transfer(self, request, body):
        self.name = self.others[0]
        self.send(self.name, {"type": "noise"})


class HugeNumber(Node):
    def on_transfer(self, request, body):
        self.send(self.others[0], {"type": "signed", "signature": 2**200})


class SyncsEarly(Node):
    """Holds a transfer back until it has answered the sync that follows."""

    held = None

    def on_transfer(self, request, body):
        self.held = (request, body)

    def on_sync(self, request, body):
        super().on_sync(request, body)
        if self.held:
            sys.stdout.flush()
            time.sleep(0.02)
            super().on_transfer(*self.held)
            self.held = None


class SnapshotsBehindTheStep(Node):
    """A transfer and the snapshot after it are both overtaken by sync, as when each has a thread of its own."""

    held = None

    def on_transfer(self, request, body):
        self.held = request

    def on_snapshot(self, request, body):
        if not self.held:
            return super().on_snapshot(request, body)
        super().on_transfer(self.held, self.held["body"])
        self.held = request

    def on_sync(self, request, body):
        super().on_sync(request, body)
        if self.held and self.held["body"]["type"] == "snapshot":
            sys.stdout.flush()
            super().on_snapshot(self.held, None)


class ThreadForEach(Node):
    """Answers sync at once, and the rest on threads, as Maelstrom's Go and Ruby libraries may."""

    def handle(self, message):
        if message["body"]["type"] in ("init", "sync"):
            super().handle(message)
        else:
            threading.Timer(0.01, self.handle_late, [message]).start()

    def handle_late(self, message):
        super().handle(message)
        sys.stdout.flush()


# Nodes that lack what is optional, or get it wrong


class NoSync(Node):
    on_sync = None


class NoSnapshots(Node):
    on_snapshot = on_restore = None


class DiesOfSnapshots(Node):
    def on_snapshot(self, request, body):
        raise KeyError("snapshot")


class DiesSlowlyOfSnapshots(Node):
    def on_snapshot(self, request, body):
        time.sleep(0.5)
        sys.exit(1)


class HidesItsBug(Node):
    """Its second payment received is lost, but the count is in no snapshot, and restore clears it."""

    received = 0

    def on_pay(self, message, body):
        self.received += 1
        if self.received != 2:
            super().on_pay(message, body)

    def on_restore(self, request, body):
        self.received = 0
        super().on_restore(request, body)


class KeepsAccountsOnRestore(Node):
    def on_restore(self, request, body):
        body["state"]["account"] = self.state["account"]
        super().on_restore(request, body)


class TiresOfRestoring(KeepsAccountsOnRestore):
    restores = 0

    def on_restore(self, request, body):
        self.restores += 1
        (KeepsAccountsOnRestore if self.restores > 30 else Node).on_restore(self, request, body)


class Dawdles(Node):
    def on_transfer(self, request, body):
        time.sleep(0.05)
        super().on_transfer(request, body)


class NeedsItsBalances(Node):
    def on_init(self, request, body):
        assert set(body["balances"].values()) == {1}
        super().on_init(request, body)


# Correct nodes that are awkward to drive


class NumbersReplies(Node):
    count = 0

    def reply(self, request, kind, **fields):
        self.count += 1
        super().reply(request, kind, msg_id=self.count, **fields)


class NumbersEverything(Node):
    count = 0

    def send(self, to, body):
        self.count += 1
        super().send(to, {**body, "msg_id": self.count})


class Greets(Node):
    """Makes no transfer until it has heard what every other node sends at init."""

    def on_init(self, request, body):
        super().on_init(request, body)
        self.state.update(heard=0, held=None)
        for other in self.others:
            self.send(other, {"type": "hello"})

    def on_transfer(self, request, body):
        self.state["held"] = request
        self.go_on()

    def on_hello(self, message, body):
        self.state["heard"] += 1
        self.go_on()

    def go_on(self):
        if self.state["held"] and self.state["heard"] == len(self.others):
            request, self.state["held"] = self.state["held"], None
            super().on_transfer(request, request["body"])


class ReadsByMessage(Node):
    def on_balance(self, request, body):
        self.send(self.name, {"type": "read", "request": request})

    def on_read(self, message, body):
        super().on_balance(body["request"], body["request"]["body"])


class Bracha(Node):
    """Tolerates Byzantine processes."""

    def on_init(self, request, body):
        super().on_init(request, body)
        self.everyone, self.t = body["node_ids"], body["t"]
        self.state.update(done=[], votes={})

    def first(self, step, payment):
        key = [step, payment["payer"], payment["sn"]]
        if key in self.state["done"]:
            return False
        self.state["done"].append(key)
        return True

    def tell(self, step, payment):
        if self.first(step, payment):
            for name in self.everyone:
                self.send(name, {"type": step, "payment": payment})

    def votes(self, message, body):
        voters = self.state["votes"].setdefault(json.dumps(body, sort_keys=True), {})
        voters[message["src"]] = True
        return len(voters)

    def broadcast(self, payment):
        self.tell("start", payment)

    def on_start(self, message, body):
        self.tell("echo", body["payment"])

    def on_echo(self, message, body):
        if 2 * self.votes(message, body) > len(self.everyone) + self.t:
            self.tell("ready", body["payment"])

    def on_ready(self, message, body):
        votes = self.votes(message, body)
        if votes > self.t:
            self.tell("ready", body["payment"])
        if votes > 2 * self.t and self.first("deliver", body["payment"]):
            self.deliver(body["payment"])


# Wrong nodes


class NoRelay(Node):
    def on_init(self, request, body):
        super().on_init(request, {**body, "t": 0})


class WakesWhenRead(Node):
    """Its transfers never return, unless it was read before."""

    awake = False

    def on_balance(self, request, body):
        self.awake = True
        super().on_balance(request, body)

    def on_transfer(self, request, body):
        if self.awake:
            super().on_transfer(request, body)


class FailsOnce(Node):
    """The first child ever that is asked to transfer never answers."""

    def on_transfer(self, request, body):
        if os.path.exists("failed"):
            super().on_transfer(request, body)
        else:
            record("failed", self.name)


class Errs(Node):
    """Makes each transfer, but answers with an error that has the JSON in $CODE as its code, if there is any."""

    def reply(self, request, kind, **fields):
        if kind == "transfer_ok":
            kind, fields = "error", {"code": json.loads(os.environ["CODE"])} if os.environ["CODE"] else {}
        super().reply(request, kind, **fields)


class AlwaysErrs(Node):
    def on_transfer(self, request, body):
        self.reply(request, "error", code=int(os.environ["CODE"]))


class ForgetsReads(Node):
    """Every other read shows the initial balance. The last ones are right."""

    reads = 0

    def on_init(self, request, body):
        self.first = dict(body["balances"])
        super().on_init(request, body)

    def on_balance(self, request, body):
        self.reads += 1
        forgets = self.reads % 2 and self.reads < 30
        self.reply(request, "balance_ok", balance=(self.first if forgets else self.state["account"])[body["account"]])


class ReadsTheEnvironment(Node):
    def on_init(self, request, body):
        super().on_init(request, {"node_id": body["node_id"], "node_ids": body["node_ids"], "t": int(os.environ["MTCHECK_T"]),
                                  "balances": json.loads(os.environ["MTCHECK_BALANCES"])})


class HandsOverATimerInVain(Node):
    """Its timer fires for ever, and its payments never leave."""

    def broadcast(self, payment):
        self.deliver(payment)
        self.on_timeout(None, {"timer": {"b": 1, "a": [2]}})

    def on_timeout(self, message, body):
        self.send("mtcheck", {"type": "set_timer", "timer": body["timer"]})


# Nodes with timers of their own, which fire every $PERIOD seconds


class Ticks(Node):
    lock = threading.Lock()

    def on_init(self, request, body):
        super().on_init(request, body)
        self.state["log"] = []
        threading.Thread(target=self.keep_time, daemon=True).start()

    def keep_time(self):
        while True:
            time.sleep(float(os.environ["PERIOD"]))
            with self.lock:
                self.tick()
                sys.stdout.flush()

    def handle(self, message):
        with self.lock:
            super().handle(message)

    def tick(self):
        pass


class Gossips(Ticks):
    """Correct: it sends its payments on each tick, and at no other time."""

    def broadcast(self, payment):
        self.state["log"].append(payment)
        self.deliver(payment)

    def tick(self):
        for payment in self.state["log"]:
            for other in self.others:
                self.send(other, {"type": "pay", **payment})


class AppliesInBatches(Ticks):
    """Correct, and its timer never writes."""

    def on_pay(self, message, body):
        self.state["log"].append(message)

    def tick(self):
        while self.state["log"]:
            message = self.state["log"].pop()
            super().on_pay(message, message["body"])


class PaysTwice(Gossips):
    """Repeats a payment until it is acknowledged, and applies every copy. For two processes."""

    def broadcast(self, payment):
        super().broadcast(payment)
        self.tick()

    def on_pay(self, message, body):
        self.state["account"][body["payer"]] -= body["amount"]
        self.state["account"][body["to"]] += body["amount"]
        self.send(message["src"], {"type": "ack"})

    def on_ack(self, message, body):
        self.state["log"] = []


class Forwards(Node):
    """Passes reads of p1's clients on as they are, so another node answers them. For a run without transfers."""

    def on_balance(self, request, body):
        if self.name == "p1":
            print(json.dumps({**request, "dest": "p2"}))
        else:
            super().on_balance(request, body)


class NeverRests(Node):
    """Each read shows another balance."""

    reads = 0

    def on_balance(self, request, body):
        self.reads += 1
        self.reply(request, "balance_ok", balance=self.reads)


# Nodes that tell the test what happens to them


class Breeds(Node):
    """Leaves a grandchild in a session of its own."""

    def on_init(self, request, body):
        grandchild = os.fork()
        if grandchild == 0:
            os.setsid()
            time.sleep(600)
            os._exit(0)
        record("pids", f"{os.getpid()} {grandchild}")
        super().on_init(request, body)


class LogsQuestions(Node):
    def handle(self, message):
        if message["body"]["type"] in ("pay", "transfer"):
            record(f"questions.{os.getpid()}", json.dumps([self.state, message]))
        if message["body"]["type"] == "snapshot":
            record("snapshotted", os.getpid())
        super().handle(message)


if __name__ == "__main__":
    quirks = tuple(globals()[word] for word in sys.argv[1:] if word != "--bug")
    serve(type("Mock", (*quirks, Node), {})(bug="--bug" in sys.argv))
