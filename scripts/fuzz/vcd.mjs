// The fuzzer's target for the VCD reader.
import { deepStrictEqual } from "node:assert";
import { gzipSync } from "node:zlib";
import { InputError } from "../../src/base/errors.js";
import { openDump } from "../../src/trace/index.js";
import { randomVcd } from "../../test/trace/random-vcd.js";
import { eventsOf, openText } from "../../test/trace/support.js";
import { seededDice } from "./engine/mutate.mjs";

const HIERARCHY = `$date today $end $timescale 10 ns $end
$scope module top $end
$var wire 1 ! clk $end $var wire 8 " data [7:0] $end $var wire 1 # bus [1] $end $var wire 1 $ bus [0] $end
$scope begin \\odd.name $end $var reg 8 " mem[3] [7:0] $end $var real 64 % r $end $var string 0 & s $end $upscope $end
$upscope $end
$enddefinitions $end
#0
$dumpvars 0! bx " z# 1$ r0.5 % sIDLE & $end
#5
1!
b1010 "
`;

export function samples() {
  const dice = seededDice(1);
  const random = Array.from({ length: 8 }, () => randomVcd(dice).bytes);
  return [...random, HIERARCHY, HIERARCHY, HIERARCHY, gzipSync(HIERARCHY), Buffer.from(HIERARCHY, "utf16le")];
}

export const words =
  "$var $scope $upscope $end $enddefinitions $comment $dumpoff $timescale # #0 b r s [ ] [0:9] \\".split(" ");

async function outcome(opening, name) {
  try {
    const dump = await opening;
    const events = await eventsOf(dump, { wants: (id) => String(id).charCodeAt(0) % 4 !== 0 });
    return { events, warnings: dump.warnings };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { refusal: error.message.replace(name, "") };
  }
}

/** A file is read by the fast path, and a stream of single bytes by the general path alone: they must agree. */
export async function run(bytes, path) {
  const whole = await outcome(openDump(path), path);
  const isPlainText = bytes[0] === 0x24 && bytes[1] !== 0;
  if (isPlainText && bytes.length < 20000) deepStrictEqual(await outcome(openText(bytes, [1]), "t.vcd"), whole);
  if (whole.refusal) throw new InputError(whole.refusal);
}
