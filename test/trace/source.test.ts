// Where a dump may come from, and how it may be packed and encoded.
import { readdirSync, truncateSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { openDump } from "../../src/trace/index.js";
import { run, scratch } from "../support/run.js";
import { channelsOf, eventsOf, eventsOfFile, header, openText } from "./support.js";

const TEXT = `${header("wire 1 ! a", "wire 2 # grün")}#0\n0!\n#5\nb1x #\n#9\n`;
const EVENTS = ["#0", "! 0", "#5", "# 1x", "#9"];
const save = (content) => join(scratch({ "t.fst": content }), "t.fst");

function makeFifo() {
  const path = join(scratch(), "fifo");
  run("mkfifo", [path]);
  return path;
}

test.each([
  ["plain", Buffer.from(TEXT)],
  ["gzip", gzipSync(TEXT)],
  ["gzip in two members", Buffer.concat([gzipSync(TEXT.slice(0, 70)), gzipSync(TEXT.slice(70))])],
  ["a byte order mark", Buffer.from(`\ufeff${TEXT}`)],
  ["CRLF", Buffer.from(TEXT.replaceAll("\n", "\r\n"))],
  ["CR", Buffer.from(TEXT.replaceAll("\n", "\r"))],
  ["Latin-1", Buffer.from(TEXT, "latin1")],
  ["UTF-16", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
  ["big-endian UTF-16 in gzip", gzipSync(Buffer.from(TEXT, "utf16le").swap16())],
])("%s is told by its content, in a file or byte by byte", async (_, bytes) => {
  for (const dump of [await openDump(save(bytes)), await openText(bytes, [1])]) {
    expect([...dump.root.signals.keys()]).toEqual(["a", "grün"]);
    expect(await eventsOf(dump)).toEqual(EVENTS);
    expect(dump.warnings).toEqual([]);
  }
});

test("what cannot be read is refused with its cause, and leaves no file open", async () => {
  const folder = scratch();
  const damaged = gzipSync(TEXT);
  damaged[damaged.length - 6] ^= 1;
  const openFiles = () => readdirSync("/dev/fd").length;
  const before = openFiles();
  await expect(eventsOfFile(join(folder, "none.vcd"))).rejects.toThrow("none.vcd: no such file");
  await expect(eventsOfFile(folder)).rejects.toThrow("is a folder");
  await expect(eventsOfFile(save(damaged))).rejects.toThrow("broken gzip data");
  await expect(eventsOfFile(save(Buffer.from("28b52ffd00", "hex")))).rejects.toThrow("zstd -dc");
  await expect(eventsOfFile(save(`${TEXT}oops\n`))).rejects.toThrow(":7: ");
  expect(openFiles()).toBe(before);
});

test("a file that shrinks while it is read is refused", async () => {
  const path = save(TEXT);
  const dump = await openDump(path);
  truncateSync(path, 10);
  await expect(eventsOf(dump)).rejects.toThrow("the file shrank");
});

describe("a FIFO", () => {
  test.each([
    ["plain", (text) => text],
    ["gzipped", gzipSync],
  ])("%s gives changes as they come, and reading can stop while the writer goes on", async (_, pack) => {
    const path = makeFifo();
    const opening = openDump(path);
    const writer = await open(path, "w");
    await writer.write(pack(header("wire 1 ! a")));
    const dump = await opening;
    let time = 0;
    const step = () => writer.write(pack(`#${++time}\n1!\n`));
    const seen = [];
    await step();
    await dump.read(channelsOf(dump), (records) => {
      seen.push(records[1]);
      if (time < 3) step();
      return seen.length < 3;
    });
    await dump.close();
    await writer.close();
    expect(seen).toEqual([1, 2, 3]);
  });

  test("is read to its end, and may hold an FST", async () => {
    const folder = scratch({ "t.vcd": `$timescale 1ns $end ${TEXT}`.replaceAll("$end ", "$end\n") });
    run("vcd2fst", ["t.vcd", "t.fst"], { cwd: folder });
    const path = makeFifo();
    for (const name of ["t.vcd", "t.fst"]) {
      const reading = eventsOfFile(path);
      run("cp", [join(folder, name), path]);
      expect(await reading).toEqual(await eventsOfFile(join(folder, name)));
    }
  });
});
