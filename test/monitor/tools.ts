// The simulators and linters that monitors are tried in: Debian's versions, and today's from conda-forge.
import { join } from "node:path";
import { expect } from "vitest";
import { newTool, root, run } from "../support/run.js";

/** Makes Verilator build soon, rather than run fast. conda-forge's own compiler would not find the system's lz4.h. */
export const QUICK_BUILDS = {
  MAKEFLAGS: "OPT_FAST=-O0 OPT_SLOW=-O0 OPT_GLOBAL=-O0 VM_PARALLEL_BUILDS=0 CXX=g++ LINK=g++ AR=ar",
  OBJCACHE: join(root, "test", "monitor", "compile-once.sh"),
};

function toolset(name, pathOf) {
  const env = { ...process.env, ...QUICK_BUILDS };

  /** Runs a tool that must succeed and have nothing to complain of, and gives its output. */
  function quietly(program, args, cwd) {
    const { status, stdout, stderr } = run(program.includes("/") ? program : pathOf(program), args, { cwd, env });
    expect({ program, status, stderr }, stdout.slice(-2000)).toEqual({ program, status: 0, stderr: "" });
    return stdout;
  }

  /** Each simulator takes a folder and files whose top is `tb`, and gives what is printed. */
  function icarus(folder, files) {
    quietly("iverilog", ["-g2005", "-o", "sim", "-s", "tb", ...files], folder);
    return quietly("vvp", ["-n", "sim"], folder).replace(/^.*\$finish called.*\n/m, "");
  }

  return {
    name,
    quietly,
    icarus,
    lint: (folder, ...files) => quietly("verilator", ["--lint-only", "-Wall", ...files], folder),
    /** Simulates the netlist that Yosys makes of the monitors, which have no parameters left. */
    yosys(folder, [bench, monitors]) {
      const script = `read_verilog ${monitors}; hierarchy; proc; flatten; opt; check -assert; write_verilog gates.v`;
      quietly("yosys", ["-q", "-p", script], folder);
      return icarus(folder, [bench, "gates.v"]);
    },
    verilator(folder, files) {
      quietly("verilator", ["--binary", "--timing", "--top-module", "tb", "--output-split", "0", ...files], folder);
      return quietly(join(folder, "obj_dir", "Vtb"), [], folder);
    },
  };
}

export const DEBIAN = toolset("Debian", (program) => program);
export const TODAY = toolset("conda-forge", newTool);
export const TOOLSETS = [DEBIAN, TODAY];

/** The file draws no warning from Verilator, Icarus or Yosys, with all warnings on. */
export function expectClean(tools, folder, file) {
  tools.lint(folder, file);
  tools.quietly("iverilog", ["-g2005", "-Wall", "-o", "linted", file], folder);
  tools.quietly("yosys", ["-q", "-p", `read_verilog ${file}; hierarchy -check; proc; check -assert`], folder);
}
