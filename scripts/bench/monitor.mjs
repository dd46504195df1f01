// One design and four rules, three ways: as assertions in Verilator, as our monitors in Verilator, and dumped and
// checked. Each must pass the sound design and fail the broken one. `--long` also times each rule alone.
import { readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { sizeOf } from "./checking.mjs";
import { cached, compare, formatSeconds, long, markdownTable, root, rtd, run, scale } from "./support.mjs";

const RULES = ["answered", "held", "replied", "asked"];
const [design, diagrams] = ["ports.sv", "ports.rtd"].map((name) => join(root, "scripts", "bench", "monitor", name));
const tools = join(root, ".cache", "tools", "bin");
const cycles = Math.round(200_000 * scale);

function build(output, flags) {
  const folder = `${output}.build`;
  // conda-forge's own compiler would not find the system's lz4.h, which an FST needs.
  const env = {
    ...process.env,
    MAKEFLAGS: "CXX=g++ LINK=g++ AR=ar",
    OBJCACHE: join(root, "test", "monitor", "compile-once.sh"),
  };
  run(
    [
      join(tools, "verilator"),
      "--binary",
      "--assert",
      "-O3",
      "-Wno-lint",
      "--top-module",
      "ports",
      "--Mdir",
      folder,
      "-j",
      "2",
      design,
      ...flags,
    ],
    { env },
  );
  renameSync(join(folder, "Vports"), output);
  rmSync(folder, { recursive: true });
}

const simulator = (name, ...flags) => cached(`ports-${name}.sim`, (path) => build(path, flags));
const asserted = (rules) => simulator(`assert-${rules.join("-")}`, ...rules.map((rule) => `-DASSERT_${rule}`));

/** The build is named after the monitors' text, so that it follows the product. */
function monitored(rules) {
  const others = new RegExp(`^diagram (?!${rules.join("|")})[^}]*}`, "gm");
  const chosen = cached(`ports-${rules.join("-")}.rtd`, (path) =>
    writeFileSync(path, readFileSync(diagrams, "utf8").replace(others, "")),
  );
  const verilog = run(rtd("monitor", chosen, "--bind", "port")).stdout;
  const name = `monitor-${run(["cksum"], { input: verilog }).stdout.split(" ")[0]}`;
  return simulator(
    name,
    cached(`ports-${name}.sv`, (path) => writeFileSync(path, verilog)),
  );
}

const dumpIn = (format) => join(root, ".cache", "bench", `ports.${format}`);

function dumpedAndChecked(format, flag) {
  const script = `dump=$1 node=$2 rtd=$3 rules=$4; shift 4; "$0" "+dump=$dump" "$@" && "$node" "$rtd" check --no-config "$rules" "$dump"`;
  return ["sh", "-c", script, simulator(format, flag, "-DDUMP"), dumpIn(format), ...rtd(diagrams)];
}

const ways = {
  "assertions in Verilator": [asserted(RULES)],
  "our monitors in Verilator": [monitored(RULES)],
  "dumped as VCD, then `rtd check`": dumpedAndChecked("vcd", "--trace-vcd"),
  "dumped as FST, then `rtd check`": dumpedAndChecked("fst", "--trace-fst"),
};
for (const way of Object.values(ways)) run([...way, "+cycles=1000", "+bug"], { statuses: [1, 134, null] });

const alone = (long ? RULES : []).flatMap((rule) => [
  [`\`${rule}\` alone, as an assertion`, [asserted([rule])]],
  [`\`${rule}\` alone, as our monitor`, [monitored([rule])]],
]);
const all = [["the bare simulation", [simulator("bare")]], ...Object.entries(ways), ...alone];
const times = compare(Object.fromEntries(all.map(([name, line]) => [name, [...line, `+cycles=${cycles}`]])), {
  budgetSeconds: 8,
});
const checks = compare(
  Object.fromEntries(["vcd", "fst"].map((format) => [format, rtd("check", "--no-config", diagrams, dumpIn(format))])),
  { runs: 3 },
);

const bare = times[all[0][0]].seconds;
console.log(
  markdownTable(
    [`16 ports, ${cycles.toLocaleString("en")} cycles`, "time", "added"],
    Object.entries(times).map(([name, { seconds }], index) => [
      name,
      formatSeconds(seconds),
      index === 0 ? "" : formatSeconds(seconds - bare),
    ]),
  ),
);
for (const [format, { seconds }] of Object.entries(checks)) {
  console.log(
    `\n\`rtd check\` alone takes ${formatSeconds(seconds)} on the ${sizeOf(dumpIn(format))} ${format.toUpperCase()}.`,
  );
  rmSync(dumpIn(format));
}
