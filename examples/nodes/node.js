#!/usr/bin/env node
// Algorithm 1 as a node for `mtcheck --node`. It tolerates crashes, but no Byzantine process.
// With --bug it applies a transfer without waiting until the payer has the money.
// The numbers on the right are the paper's line numbers.
"use strict";

const readline = require("node:readline");

const NOT_SUPPORTED = 10;
const MALFORMED = 12;
const INSUFFICIENT_FUNDS = 22;
const bug = process.argv.includes("--bug");

let name, others, relays;
let state; // everything that changes, as JSON: this is the snapshot

function send(dest, body) {
  process.stdout.write(JSON.stringify({ src: name, dest, body }) + "\n");
}

function reply(request, type, fields = {}) {
  send(request.src, { type, in_reply_to: request.body.msg_id, ...fields });
}

function nextReady() {
  return Object.entries(state.waiting)
    .map(([payer, waiting]) => waiting[state.del[payer] + 1])
    .find((payment) => payment && (bug || state.account[payment.payer] >= payment.amount)); // 7
}

function apply({ payer, sn, to, amount }) {
  delete state.waiting[payer][sn];
  state.account[payer] -= amount; // 8
  state.account[to] += amount;
  state.del[payer] += 1; // 9
  if (payer === name && state.request) {
    reply(state.request, "transfer_ok"); // 4
    state.request = null;
  }
}

function deliver(payment) {
  state.waiting[payment.payer][payment.sn] = payment;
  for (let ready = nextReady(); ready; ready = nextReady()) apply(ready);
}

function broadcast(payment) {
  for (const other of others) send(other, { type: "pay", ...payment });
  deliver(payment);
}

const handlers = {
  init(request, { node_id, node_ids, balances, t }) {
    name = node_id;
    others = node_ids.filter((id) => id !== name);
    relays = t > 0;
    const forEach = (make) => Object.fromEntries(node_ids.map((id) => [id, make()]));
    state = { account: balances, sn: 0, del: forEach(() => 0), waiting: forEach(() => ({})), request: null };
    reply(request, "init_ok");
  },

  balance(request, { account }) {
    reply(request, "balance_ok", { balance: state.account[account] }); // 1
  },

  transfer(request, { to, amount }) {
    if (amount < 0) return reply(request, "error", { code: MALFORMED });
    if (amount > state.account[name]) return reply(request, "error", { code: INSUFFICIENT_FUNDS }); // 2, 5
    state.sn += 1; // 3
    state.request = request;
    broadcast({ payer: name, sn: state.sn, to, amount });
  },

  // The reliable broadcast: where processes may crash, relay first and deliver then.
  pay(message, { payer, sn, to, amount }) {
    if (sn <= state.del[payer] || sn in state.waiting[payer]) return;
    for (const other of others) {
      if (relays && other !== payer && other !== message.src) send(other, message.body);
    }
    deliver({ payer, sn, to, amount });
  },

  // What mtcheck adds to Maelstrom.
  sync(request) {
    reply(request, "sync_ok");
  },

  snapshot(request) {
    reply(request, "snapshot_ok", { state });
  },

  restore(request, body) {
    state = body.state;
    reply(request, "restore_ok");
  },
};

readline.createInterface({ input: process.stdin }).on("line", (line) => {
  const message = JSON.parse(line);
  const handler = handlers[message.body.type];
  if (handler) handler(message, message.body);
  else reply(message, "error", { code: NOT_SUPPORTED });
});
