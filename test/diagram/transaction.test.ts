// Reading `transaction` items, and refusing those that make no sense.
import { expect, test } from "vitest";
import { parseDiagrams } from "../../src/diagram/index.js";

const read = (body, params = {}) =>
  parseDiagrams(`param LAG = off\ntransaction item {\n${body}\n}\ndiagram steady { wave valid : 0 1 }`, { params })
    .transactions[0];

test("a transfer has its condition, its fields and fields of the file's own", () => {
  const { transfers, stalls, responses, addresses } = read(`
    request valid ? ready : 0 : address = addr,
      "colour" = hue
    stall request by sink : valid && !ready
    responses GOOD, BAD
    addresses words`);
  expect([...transfers[0].when.signals.keys(), ...transfers[0].fields.keys(), ...transfers[0].extras.keys()]).toEqual([
    "valid",
    "ready",
    "address",
    "colour",
  ]);
  expect({ stalls, responses, addresses }).toMatchObject({
    stalls: [{ party: "sink" }],
    responses: ["GOOD", "BAD"],
    addresses: "words",
  });
});

test("a transfer that uses a param is left out while that is off", () => {
  const body = "request valid\nresponse past(valid, LAG)\nresponse valid";
  expect([read(body), read(body, { LAG: "2" })].map(({ transfers }) => transfers.length)).toEqual([2, 3]);
});

test.each([
  ["reqest valid", /`reqest` is not a statement of a transaction.*did you mean `request`/s],
  ["request valid : adress = a", /did you mean `address`/],
  ["request valid : id = a, id = b", /`id` is already given/],
  ["request valid : id", /expected `=`/],
  ["response valid", /needs a `request`/],
  ["beat valid\nresponse done", /`response` cannot go with `beat`/],
  ["request valid\nend done", /`end` ends a frame/],
  ["request valid\nstall data by sink : slow", /there is no `data` to stall/],
  ["serial line : period = 5, bits = 8", /a period must be a time/],
  ["beat valid\n}\ntransaction item {\nbeat valid", /transaction `item` is already given/],
])("refuses %j", (body, message) => expect(() => read(body)).toThrow(message));
