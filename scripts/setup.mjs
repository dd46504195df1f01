// Makes a fresh clone ready: installs its packages and builds it, unless that is done.
// It adds a Yosys that reads SystemVerilog if there is none. With `--tools` it also installs the programs that tests
// and benchmarks compare against: Debian's on the PATH, and conda-forge's newer ones in .cache/tools.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

/** Each program, with the Debian package that has it. */
const TOOLS = {
  iverilog: "iverilog",
  verilator: "verilator",
  ghdl: "ghdl",
  fst2vcd: "gtkwave",
  yosys: "yosys",
  "berkeley-abc": "berkeley-abc",
  spin: "spin",
  chromium: "chromium",
  "xvfb-run": "xvfb",
  xauth: "xauth",
  ps: "procps",
  prlimit: "util-linux",
  time: "time",
  "g++": "g++",
  make: "make",
  python3: "python3",
  xmllint: "libxml2-utils",
};
/** Verilator needs the first two to write FST, and Chromium the third to draw text. */
const LIBRARIES = ["zlib1g-dev", "liblz4-dev", "fonts-dejavu-core"];

/** Each program, with the conda-forge package that has it. `rtd` looks for Yosys in this folder too. */
const NEW_TOOLS = { yosys: "yosys=0.69", verilator: "verilator=5.052", iverilog: "iverilog=13", node: "nodejs=24" };
const NEW_TOOLS_FOLDER = join(".cache", "tools");
/** The first Node that can run the WebAssembly build of `read_slang`. */
const SLANG_NODE = 22;

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

function succeeds(program, ...args) {
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  const shell = program === "npm" && process.platform === "win32";
  // Standard output is left to the command that follows.
  return spawnSync(program, args, { stdio: ["inherit", 2, 2], env, shell }).status === 0;
}

function run(program, ...args) {
  if (succeeds(program, ...args)) return;
  console.error(`set-up failed at: ${program} ${args.join(" ")}`);
  process.exit(1);
}

const onPath = (program) =>
  (process.env.PATH ?? "").split(delimiter).some((folder) => existsSync(join(folder, program)));

function installPackages() {
  const { dependencies, devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  const names = Object.keys({ ...dependencies, ...devDependencies });
  if (!names.every((name) => existsSync(join("node_modules", name))))
    run("npm", "ci", "--include=dev", "--ignore-scripts");
}

function build() {
  const built = statSync("dist/types/index.d.ts", { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const sources = readdirSync("src", { recursive: true }).map((path) => join("src", path));
  if (sources.some((path) => statSync(path).mtimeMs > built)) run(process.execPath, "scripts/build.mjs");
}

function isDebianPackageMissing(name) {
  const { error, stdout } = spawnSync("dpkg-query", ["-s", name], { encoding: "utf8" });
  return !error && !/^Status: .* installed$/m.test(stdout);
}

function installDebianTools() {
  const programs = Object.keys(TOOLS).filter((program) => !onPath(program));
  if (programs.length > 0 && !onPath("apt-get")) {
    console.error(`the tests need these programs on the PATH: ${programs.join(", ")}`);
    process.exit(1);
  }
  const packages = [...programs.map((program) => TOOLS[program]), ...LIBRARIES.filter(isDebianPackageMissing)];
  if (packages.length === 0) return;
  const apt = process.getuid() === 0 ? ["apt-get"] : ["sudo", "apt-get"];
  run(...apt, "update", "-qq");
  run(...apt, "install", "-y", "-qq", "--no-install-recommends", ...packages);
}

/** Goes on without them if it cannot, and says what is then lost. */
function installNewTools(programs, loss) {
  const missing = programs.filter((program) => !existsSync(join(NEW_TOOLS_FOLDER, "bin", program)));
  if (missing.length === 0) return;
  const verb = existsSync(join(NEW_TOOLS_FOLDER, "conda-meta")) ? "install" : "create";
  const packages = missing.map((program) => NEW_TOOLS[program]);
  const args = [
    verb,
    "-y",
    "-q",
    "-p",
    resolve(NEW_TOOLS_FOLDER),
    "--override-channels",
    "-c",
    "conda-forge",
    ...packages,
  ];
  const manager = ["micromamba", "mamba", "conda"].find(onPath);
  if (manager) console.error(`installing ${packages.join(" ")} from conda-forge in ${NEW_TOOLS_FOLDER}`);
  if (manager && succeeds(manager, ...args)) return;
  const cure = manager ? "That failed; to try again, run" : "Install micromamba, mamba or conda, and run this again or";
  console.error(`${loss}. ${cure}:\n  ${manager ?? "micromamba"} ${args.join(" ")}`);
}

function readsSystemVerilog() {
  if (Number.parseInt(process.versions.node, 10) >= SLANG_NODE && existsSync("node_modules/yosys-slang")) return true;
  return /--top/.test(spawnSync("yosys", ["-Q", "-p", "help read_slang"], { encoding: "utf8" }).stdout ?? "");
}

installPackages();
build();
if (process.argv.includes("--tools")) {
  installDebianTools();
  installNewTools(Object.keys(NEW_TOOLS), "The tests against newer tools will fail without them");
  run(process.execPath, "scripts/install-peers.mjs");
} else if (!readsSystemVerilog()) {
  installNewTools(["yosys"], "Without a newer Yosys, rtd reads Verilog but little SystemVerilog");
}
