// Each limit of the FST reader is met by the real command, with its memory capped.
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { MAX_DECLARATIONS } from "../../../src/trace/model.js";
import { command, run, scratch } from "../../support/run.js";
import { block, fstOf, hierarchyBlock, long, valueBlock, varint } from "./write-fst.js";

const MIB = 2 ** 20;
const CAP_MIB = 400;
const DIAGRAM = "diagram d {\n when 1\n wave sound = known(data) : 1\n}\n";

/** The cap covers all writable memory, the stacks of Node's threads among it. */
function checkUnderCap(bytes) {
  const cwd = scratch({ "run.fst": bytes, "d.rtd": DIAGRAM });
  return run("prlimit", [`--data=${CAP_MIB * MIB}`, process.execPath, command, "check", "d.rtd", "run.fst"], { cwd });
}

/** Zeros, as gzip members that a reader takes for one stream. */
const zeros = (mebibytes) => Buffer.concat(Array(mebibytes).fill(gzipSync(Buffer.alloc(MIB))));

const data = (width) => [{ name: "data", width }];
const dump = (overrides) => fstOf({ signals: data(1), blocks: [[[0, ["1"]]]], ...overrides });
const withHierarchy = (bytes) => dump({ hierarchy: hierarchyBlock(bytes) });
const repeated = (count, entry) => Buffer.alloc(count * entry.length, entry, "latin1");
const ofWidth = (width) => fstOf({ signals: data(width), blocks: [[[0, ["1".repeat(width)]]]] });

/** Zeros are a chain in which a vector is set to 0 again and again at the first time. */
function withChains(claimedMib, chain, blockCount = 1) {
  const signals = data(8 * 1023);
  const chains = [Buffer.concat([varint(claimedMib * MIB), chain])];
  const blocks = Array.from({ length: blockCount }, (_, time) => valueBlock({ signals, steps: [[time]], chains }));
  return fstOf({ signals, blocks, lastTime: blockCount });
}

test.each([
  ["the hierarchy would take 257 MiB", () => dump({ hierarchy: block(4, long(257 * MIB), zeros(257)) })],
  ["the hierarchy would take 4096 MiB", () => dump({ hierarchy: block(7, long(9), varint(2 ** 32), "xx") })],
  ["the hierarchy does not unpack to the 9 bytes", () => dump({ hierarchy: block(4, long(9), zeros(900)) })],
  ["the changes of the wanted signals would take 257 MiB", () => withChains(256, zeros(256))],
  ["a signal's changes does not unpack to the 2097152 bytes", () => withChains(2, zeros(2000))],
  ["over the limit of 64 GiB", () => block(254, long(2 ** 36 + 1), zeros(1))],
  ["nested deeper than the limit of 1000", () => withHierarchy(repeated(1001, "\xfe\0a\0\0"))],
  [`the limit of ${MAX_DECLARATIONS} scopes`, () => withHierarchy(repeated(MAX_DECLARATIONS + 1, "\xfe\0a\0\0\xff"))],
  ["longer than the limit of 65536 bytes", () => dump({ signals: [{ name: "n".repeat(65537), width: 1 }] })],
  ["more often than the limit of 1000000", () => Buffer.concat([dump(), block(2, varint(1_000_001))])],
  ["65536", () => ofWidth(65537)],
])("refuses under a memory cap: %s", (message, build) => {
  expect(checkUnderCap(build())).toEqual({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
});

test.each([
  ["the widest signal", () => ofWidth(65536)],
  ["blocks that together unpack to more than the cap", () => withChains(64, zeros(64), 7)],
])("reads under a memory cap: %s", (_, build) => {
  expect(checkUnderCap(build())).toMatchObject({ status: 0, stderr: "" });
});
