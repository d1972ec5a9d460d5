#!/usr/bin/env node
// A ledger that outlives lost and repeated messages, and restarts. It tolerates no crash.
// In steps it hands its timer and its disk to mtcheck. On the wall clock it has setTimeout and a file.
// With --bug it acknowledges a payment before that is on its disk.
"use strict";

const fs = require("node:fs");
const path = require("node:path");
const readline = require("node:readline");

const NOT_SUPPORTED = 10;
const INSUFFICIENT_FUNDS = 22;
const RESEND_MS = 100;
const bug = process.argv.includes("--bug");

let name;
let state; // everything that changes, as JSON: this is the snapshot

function send(dest, body) {
  process.stdout.write(JSON.stringify({ src: name, dest, body }) + "\n");
}

function reply(request, type, fields = {}) {
  send(request.src, { type, in_reply_to: request.body.msg_id, ...fields });
}

// mtcheck says when the timer fires, and gives the disk back with `recover`.
const handed = {
  setTimer: () => send("mtcheck", { type: "set_timer", timer: "resend" }),
  cancelTimer: () => send("mtcheck", { type: "cancel_timer", timer: "resend" }),
  write: (disk) => send("mtcheck", { type: "write", disk }),
  read: () => null,
};

const own = {
  file: path.join(process.env.MTCHECK_FOLDER ?? ".", "log.json"),
  timer: null,
  setTimer() {
    this.timer ??= setTimeout(() => {
      this.timer = null;
      handlers.timeout();
    }, RESEND_MS);
  },
  cancelTimer() {
    clearTimeout(this.timer);
    this.timer = null;
  },
  write(disk) {
    fs.writeFileSync(this.file + ".new", JSON.stringify(disk));
    fs.renameSync(this.file + ".new", this.file);
  },
  read() {
    return fs.existsSync(this.file) ? JSON.parse(fs.readFileSync(this.file)) : null;
  },
};

const host = process.env.MTCHECK_STEPS ? handed : own;

function applyLog() {
  const { log, account, applied } = state;
  const isReady = (payer) => log[payer][applied[payer]]?.[1] <= account[payer];
  for (let payer; (payer = Object.keys(log).find(isReady)); ) {
    const [payee, amount] = log[payer][applied[payer]++];
    account[payer] -= amount;
    account[payee] += amount;
  }
}

function lacking() {
  return Object.entries(state.acknowledged).filter(([, held]) => held < state.log[name].length);
}

function sendPayments() {
  for (const [other, held] of lacking()) {
    send(other, { type: "pay", after: held, payments: state.log[name].slice(held) });
  }
  if (lacking().length > 0) host.setTimer();
}

function recover(disk) {
  if (!disk) return;
  state.log = disk;
  applyLog();
  sendPayments();
}

const handlers = {
  init(request, { node_id, node_ids, balances }) {
    name = node_id;
    const forEach = (ids, make) => Object.fromEntries(ids.map((id) => [id, make()]));
    state = {
      log: forEach(node_ids, () => []), // each payer's [payee, amount]; only this is on the disk
      applied: forEach(node_ids, () => 0),
      account: balances,
      acknowledged: forEach(node_ids.filter((id) => id !== name), () => 0),
    };
    reply(request, "init_ok");
    recover(host.read());
  },

  balance(request, { account }) {
    reply(request, "balance_ok", { balance: state.account[account] });
  },

  transfer(request, { to, amount }) {
    if (amount < 0 || amount > state.account[name]) return reply(request, "error", { code: INSUFFICIENT_FUNDS });
    state.log[name].push([to, amount]);
    host.write(state.log);
    applyLog();
    sendPayments();
    reply(request, "transfer_ok");
  },

  pay({ src }, { after, payments }) {
    const log = state.log[src];
    const news = payments.slice(log.length - after);
    log.push(...news);
    if (news.length > 0 && !bug) host.write(state.log);
    send(src, { type: "ack", held: log.length });
    if (news.length > 0 && bug) host.write(state.log);
    applyLog();
  },

  ack({ src }, { held }) {
    state.acknowledged[src] = Math.max(state.acknowledged[src], held);
    if (lacking().length === 0) host.cancelTimer();
  },

  // What mtcheck adds to Maelstrom.
  timeout() {
    sendPayments();
  },

  recover(request, { disk }) {
    recover(disk);
    reply(request, "recover_ok");
  },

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
