// The grammar of a protocol's header.
import { expect, test } from "vitest";
import { readProtocol } from "../../src/diagram/index.js";

const PARTIES = "party host : a_valid a_addr b_ready; party device : a_ready b_valid";
const read = (text, baseOf = () => undefined) => readProtocol(text, "p.rtd", baseOf);
const header = (lines, name = "p") => `protocol ${name} {\n${PARTIES}\nneeds a_valid a_ready\n${lines}\n}`;

test("a file with no header declares nothing, whatever its comments and strings say", () => {
  expect(read('// protocol p {\n/*\nprotocol q { */ diagram protocol { rule "protocol r {" }')).toBeUndefined();
});

test("statements add up, in any order, with patterns, comments, commas and CRLF", () => {
  const lines =
    "bit *valid, // both\n  *ready\nalias *valid : *vld\nalias a_addr : !a_n *adr\nhandshake a_valid a_ready\nparty host : a_id";
  const text = `${header(`optional a_id\n${lines}`, "my-bus")}\nclock negedge ck\nreset !up\nparam N = 1`;
  expect(read(text.replaceAll("\n", "\r\n"))).toMatchObject({
    name: "my-bus",
    parties: { host: ["a_valid", "a_addr", "b_ready", "a_id"], device: ["a_ready", "b_valid"] },
    bits: ["a_valid", "b_valid", "b_ready", "a_ready"],
    active: ["a_valid"],
    optional: ["a_id"],
    aliases: [
      { role: "a_valid", name: "a_vld" },
      { role: "b_valid", name: "b_vld" },
      { role: "a_addr", name: "a_n", inverted: true },
      { role: "a_addr", name: "adr", within: "" },
    ],
    clock: "ck",
    reset: { role: "up", activeLow: true },
    params: ["N"],
  });
});

test("a variant has its base's header and its own", () => {
  const base = read(header("bit a_valid"));
  const variant = read("protocol q { variant of p when a_len; party host : a_len }", () => base);
  expect(variant).toMatchObject({
    name: "q",
    base: { name: "p", when: ["a_len"], isVariant: true },
    bits: ["a_valid"],
    needs: base.needs,
  });
  expect([variant.roles.includes("a_len"), base.roles.includes("a_len")]).toEqual([true, false]);
});

test.each([
  [header("bit a_vlaid"), /p\.rtd:4:5: no party drives `a_vlaid`[\s\S]*nearest: a_valid/],
  [header("alais a_addr : adr"), /p\.rtd:4:1: no statement .* `alais`[\s\S]*did you mean `alias`/],
  [header("constructor"), /no statement .* `constructor`/],
  [header("alias a_addr adr"), /4:14: expected `:`, found `adr`[\s\S]*write it like `alias/],
  [header("handshake a_valid"), /4:18: expected a role, found the end/],
  [header("guess a_valid"), /unexpected `a_valid`/],
  [header("party device : a_addr"), /another party drives `a_addr`/],
  [header("extends nothing when a_addr"), /no bundled protocol `nothing`/],
  [header("bit x\nbit y"), /4:5[\s\S]*5:5/],
  [header("", "a/b"), /a protocol's name has/],
  [`${header("")}\n${header("", "q")}`, /second protocol/],
  [`protocol p { ${PARTIES} }`, /does not say which roles make a bus/],
  ["protocol p { }", /has no roles/],
  [`protocol p { ${PARTIES}\ndiagram d { }`, /never closed/],
])("a wrong header is refused with its place and a cure (%#)", (text, message) => {
  expect(() => read(text)).toThrow(message);
});
