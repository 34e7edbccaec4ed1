// A small SQF quoter for Node, with no dependencies, that passes the drills:
//
//     venuesim drill --port MM1Q -- node examples/quoter.js {host} {port}
//
// It quotes the first series in the directory at fixed prices.

const fs = require("node:fs");
const net = require("node:net");

const [host = "127.0.0.1", port = 8601] = process.argv.slice(2);
const { VENUESIM_USERNAME: name = "MM1Q", VENUESIM_PASSWORD: password = "demo" } = process.env;
const [BID, ASK, SIZE] = [1_0000, 1_1000, 20];

let socket, session = "", next = 1, lastHeard, reentry;
let badge, series, underlying, purged, due;
const positions = {};

const text = (value, size) => Buffer.from(String(value).padEnd(size));
const uint = (value, size) => Buffer.from(value.toString(16).padStart(2 * size, "0"), "hex");
const field = (message, at, size) => message.toString("latin1", at, at + size).trim();

function send(...parts) {
  const packet = Buffer.concat(parts);
  if (socket.writable) socket.write(Buffer.concat([uint(packet.length, 2), packet]));
}

function connect() {
  let unread = Buffer.alloc(0);
  lastHeard = Date.now();
  socket = net.connect(port, host).setNoDelay();
  // Ask for the message after the last one that was dealt with.
  send(text("L", 1), text(name, 6), text(password, 10), text(session.padStart(10), 10), text(String(next).padStart(20), 20));
  socket.on("data", (data) => {
    lastHeard = Date.now();
    // TCP may cut a packet anywhere.
    unread = Buffer.concat([unread, data]);
    for (let end; unread.length >= 2 && (end = 2 + unread.readUInt16BE()) <= unread.length; ) {
      onPacket(field(unread, 2, 1), unread.subarray(3, end));
      unread = unread.subarray(end);
    }
  });
  socket.on("error", () => {}).on("close", () => setTimeout(connect, 500));
}

function onPacket(type, body) {
  if (type === "A") {
    [session, next] = [field(body, 0, 10), Number(field(body, 10, 20))];
    // A purge that still stands is announced again after a login.
    [purged, due] = [false, true];
  }
  if (type === "Z") [session, next, series] = ["", 1, undefined];
  // Only sequenced packets count. Purges and replies to quotes are unsequenced.
  if (type === "S") next += 1;
  if (type === "S" || type === "U") onMessage(field(body, 0, 2), body);
}

function onMessage(type, message) {
  if (type === "AD" && !series) [series, underlying] = [message.readUInt32BE(10), field(message, 14, 6)];
  if (type === "AP") badge ??= field(message, 10, 4);
  if (type === "NE") {
    const [id, contracts] = [message.readUInt32BE(14), message.readUInt32BE(35)];
    positions[id] = (positions[id] ?? 0) + (field(message, 34, 1) === "B" ? contracts : -contracts);
    savePositions();
  }
  if (type === "NE" || type === "ND") due = true;
  if ((type === "NU" || type === "NR") && field(message, 14, 13) === underlying) {
    clearTimeout(reentry);
    [purged, due] = [type === "NU", true];
    // Only staff can lift a kill (M) or a multi-trigger purge (K).
    if (purged && !"KM".includes(field(message, 27, 1))) reentry = setTimeout(reenter, 1000);
  }
  if (type === "QS" && message.readUInt16BE(25) === 0) setTimeout(() => (due = true), 1000);
}

function savePositions() {
  if (process.env.VENUESIM_POSITIONS) fs.writeFileSync(process.env.VENUESIM_POSITIONS, JSON.stringify(positions));
}

function reenter() {
  send(text("URU", 3), text(badge, 4), text("", 8), text(underlying, 13), text("O", 1));
}

function quote() {
  if (!due || purged || !badge || !series) return;
  due = false;
  const sides = [BID, SIZE, ASK, SIZE].map((figure) => uint(figure, 4));
  send(text("UQA", 3), text(badge, 4), text("", 8), uint(0, 8), uint(1, 2), uint(series, 4), ...sides, text("N", 1));
}

savePositions();
connect();
setInterval(quote, 100);
setInterval(() => (Date.now() - lastHeard > 15_000 ? socket.destroy() : send(text("R", 1))), 1000);
