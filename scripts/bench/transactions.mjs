// What flows, memories and logs cost: whole processes, each beside a plain check of the same dump.
//   npm run bench -- transactions [--scale 0.1]
import {
  cached,
  compare,
  formatMegabytes,
  formatSeconds,
  markdownTable,
  measure,
  rtd,
  run,
  scale,
} from "./support.mjs";
import { apb, axi, bridge, Dump, dice, fifo, manager, ram } from "./transactions-traffic.mjs";

const CYCLES = Math.round(1_000_000 * scale);
const SPAN = 65_536;

const ramOn = (bus) => (dump, roll) =>
  manager(dump, bus(dump, "mem_", roll, { serve: ram(dump, roll, 4) }), roll, { span: SPAN });
const bridgeTo = (bus, options) => (dump, roll) => {
  const far = bus(dump, "m_", roll, { ...options, serve: ram(dump, roll, 4) });
  manager(dump, axi(dump, "s_", roll, { serve: bridge(far, 4) }), roll, { span: SPAN });
};
const SYSTEMS = {
  fifo: (dump, roll) => fifo(dump, roll),
  adapter: (dump, roll) => fifo(dump, roll, { widths: [4, 1] }),
  bridge: bridgeTo(axi, { lite: true }),
  axi: ramOn(axi),
  apb: ramOn(apb),
};

function dumpOf(system, cycles = CYCLES) {
  return cached(`carried-${system}-${cycles}.vcd`, (path) => {
    const dump = new Dump();
    SYSTEMS[system](dump, dice(1));
    dump.write(path, cycles);
  });
}

const check = (...args) => rtd("check", "--no-config", ...args);
const log = (dump) => rtd("log", "--no-config", "--csv", dump);
const TO_NOWHERE = { stdio: ["ignore", "ignore", "pipe"] };

const FLOW = ["--flow", "s_=m_"];
const MEMORY = ["--memory", "mem_"];
const CHECKS = [
  ["a flow through a FIFO of 32 bits", "fifo", FLOW],
  ["a flow from 32 bits to 8", "adapter", FLOW],
  ["a flow from AXI4 to AXI4-Lite", "bridge", FLOW],
  ["a memory on AXI4", "axi", MEMORY],
  ["a memory on APB", "apb", MEMORY],
];

// A flow or a memory that is vacuous or fails gives another status than 0, which stops the benchmark.
const checks = CHECKS.map(([work, system, flags]) => {
  const { ours, plain } = compare({ ours: check(dumpOf(system), ...flags), plain: check(dumpOf(system)) }, { runs: 3 });
  const tenth = measure(check(dumpOf(system, Math.round(CYCLES / 10)), ...flags));
  const ratios = [ours.seconds / plain.seconds, ours.cpuSeconds / plain.cpuSeconds].map((ratio) => ratio.toFixed(2));
  return [
    work,
    formatSeconds(ours.seconds),
    formatSeconds(plain.seconds),
    ...ratios,
    ...[ours, tenth].map(({ megabytes }) => formatMegabytes(megabytes)),
  ];
});

const logs = [
  ["APB", "apb"],
  ["AXI4, bursts of 1 to 6 beats", "axi"],
  ["AXI4 and AXI4-Lite", "bridge"],
].map(([work, system]) => {
  const counted = run(["sh", "-c", '"$@" | wc -l', "sh", ...log(dumpOf(system))]);
  const count = Number(counted.stdout) - 1;
  const { ours } = compare({ ours: log(dumpOf(system)) }, { runs: 3, ...TO_NOWHERE });
  const tenth = measure(log(dumpOf(system, Math.round(CYCLES / 10))), TO_NOWHERE);
  const rate = Math.round(count / ours.seconds / 1000) * 1000;
  return [
    work,
    count.toLocaleString("en"),
    formatSeconds(ours.seconds),
    rate.toLocaleString("en"),
    ...[ours, tenth].map(({ megabytes }) => formatMegabytes(megabytes)),
  ];
});

const memory = ["peak memory", "at a tenth of the length"];
console.log(
  markdownTable(
    [`${CYCLES.toLocaleString("en")} cycles`, "time", "without it", "ratio", "ratio of CPU time", ...memory],
    checks,
  ),
);
console.log(`\n${markdownTable(["`log --csv`", "transactions", "time", "a second", ...memory], logs)}`);
