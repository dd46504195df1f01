// Queues and long delays, each as an instance of a small module. Spelled out as registers, a queue would take some
// hundreds of lines, and a simulator would look at every entry on every cycle.
import { binary, FALSE, type Logic, type Store } from "../automata/index.js";
import type { Printer } from "./printer.js";
import { comment, header, indent, type Lines } from "./verilog.js";

/** The oldest entry is the lowest, and there are no gaps. Entries are one vector, which every tool takes as registers. */
const queueModule = (name: string, edge: string): Lines => [
  comment("A pop takes out the oldest entry with its key, or if there is none, cancels a push of that key."),
  ...header(
    `module ${name}`,
    ["parameter DEPTH = 1", "parameter KEYED = 0", "parameter KEY = 1", "parameter DATA = 1"],
    "",
    [
      "input wire clock, step, push, pop, clear",
      "input wire [KEY-1:0] push_key, pop_key",
      "input wire [DATA-1:0] pushed",
      "output wire [DATA-1:0] oldest",
      "output wire holds, overflows",
    ],
  ),
  ...indent([
    `localparam ENTRY = KEY + DATA, INDEX = $clog2(DEPTH + 1);
reg [DEPTH*ENTRY-1:0] entries;
reg [INDEX-1:0] size;
initial begin
  entries = 0;
  size = 0;
end

// Whether an entry has the key, and the place and the data of the oldest that does.
function [INDEX+DATA:0] search(input [DEPTH*ENTRY-1:0] among, input [INDEX-1:0] count, input [KEY-1:0] key);
  integer n;
  begin
    search = 0;
    for (n = KEYED ? DEPTH - 1 : 0; n >= 0; n = n - 1)
      if (n < count && among[n*ENTRY+DATA +: KEY] === key) search = {1'b1, n[INDEX-1:0], among[n*ENTRY +: DATA]};
  end
endfunction

wire [INDEX-1:0] found;
assign {holds, found, oldest} = search(entries, size, pop_key);
wire leaves = pop && holds;
wire enters = push && !(pop && !holds && push_key === pop_key);
wire [INDEX-1:0] left = size - leaves;
assign overflows = enters && !clear && left == DEPTH;

integer place;
always @(${edge} clock) if (step) begin
  if (leaves)
    for (place = 0; place < DEPTH - 1; place = place + 1)
      if (place >= found) entries[place*ENTRY +: ENTRY] <= entries[(place+1)*ENTRY +: ENTRY];
  if (enters)
    for (place = 0; place < DEPTH; place = place + 1)
      if (place == left) entries[place*ENTRY +: ENTRY] <= {push_key, pushed};
  size <= clear ? 0 : left + (enters && left != DEPTH);
end`,
  ]),
  "endmodule",
];

const delayModule = (name: string, body: string): Lines => [
  comment("A value as it was some steps ago, or on the first step if there have not been that many."),
  ...header(`module ${name}`, ["parameter STEPS = 1", "parameter DATA = 1"], "", [
    "input wire clock, step",
    "input wire [DATA-1:0] present",
    "output wire [DATA-1:0] earlier",
  ]),
  ...indent([body]),
  "endmodule",
];

const shiftModule = (name: string, edge: string): Lines =>
  delayModule(
    name,
    `reg [STEPS*DATA-1:0] held;
reg started;
initial begin
  held = 0;
  started = 0;
end
assign earlier = started ? held[(STEPS-1)*DATA +: DATA] : present;
always @(${edge} clock) if (step) begin
  held <= started ? {held, present} : {STEPS{present}};
  started <= 1;
end`,
  );

const ringModule = (name: string, edge: string): Lines =>
  delayModule(
    name,
    `reg [DATA-1:0] ring [0:STEPS-1];
reg [$clog2(STEPS + 1)-1:0] place;
reg full;
initial begin
  place = 0;
  full = 0;
end
assign earlier = full || place != 0 ? ring[full ? place : 0] : present;
always @(${edge} clock) if (step) begin
  ring[place] <= present;
  place <= place == STEPS - 1 ? 0 : place + 1;
  if (place == STEPS - 1) full <= 1;
end`,
  );

const MODULES = { queue: queueModule, shift: shiftModule, ring: ringModule };
type Kind = keyof typeof MODULES;

/** A longer delay is a memory. A formal flow must then map memories, so short ones stay registers. */
const LONGEST_SHIFT = 64;

const kindOf = (store: Store<Logic>): Kind =>
  store.kind === "queue" ? "queue" : store.steps > LONGEST_SHIFT ? "ring" : "shift";

/** The parameters and the connections of a store's instance, and the wires that they need. */
function wiringOf(
  printer: Printer,
  store: Store<Logic>,
  overflows: string,
): { wires: Lines; parameters: Lines; ports: Lines } {
  const { widths } = printer;
  if (store.kind === "delay") {
    return {
      wires: [],
      parameters: [`.STEPS(${store.steps})`, `.DATA(${widths.of(store.value, store.output)})`],
      ports: [`.present(${printer.print(store.value)})`, `.earlier(${printer.name(store.output)})`],
    };
  }
  const { depth, push, pop, clear, keys, columns, holdsMatch } = store;
  const { push: pushKey, pop: popKey } = keys ?? { push: FALSE, pop: FALSE };
  // A port warns of a value of another width, so both keys first go to wires as wide as the wider.
  const key = widths.of(binary("|", pushKey, popKey), `${holdsMatch}_key`);
  const [pushWire, popWire] = ["push_key", "pop_key"].map((role) => printer.name(`${holdsMatch}:${role}`));
  const pushed: Logic = columns.length > 0 ? { kind: "concat", parts: columns.map(({ value }) => value) } : FALSE;
  if (columns.length === 0) printer.waivers.add("PINCONNECTEMPTY");
  return {
    wires: [`wire [${key}-1:0] ${pushWire} = ${printer.print(pushKey)}, ${popWire} = ${printer.print(popKey)};`],
    parameters: [
      `.DEPTH(${depth})`,
      `.KEYED(${keys ? 1 : 0})`,
      `.KEY(${key})`,
      `.DATA(${widths.of(pushed, `${holdsMatch}_data`)})`,
    ],
    ports: [
      ...Object.entries({ push, pop, clear, pushed }).map(([port, value]) => `.${port}(${printer.print(value)})`),
      `.push_key(${pushWire})`,
      `.pop_key(${popWire})`,
      `.oldest(${columns.length > 0 ? `{${columns.map(({ oldest }) => printer.name(oldest)).join(", ")}}` : ""})`,
      `.holds(${printer.name(holdsMatch)})`,
      `.overflows(${printer.name(overflows)})`,
    ],
  };
}

export interface StoreText {
  /** The wires that the instances drive. */
  readonly outputs: Lines;
  readonly instances: readonly Lines[];
  readonly modules: readonly Lines[];
}

/** Prints the stores that something reads. `nameModule` gives each kind's module its name. */
export function printStores(
  printer: Printer,
  isRead: (name: string) => boolean,
  clock: string,
  nameModule: (kind: Kind) => string,
): StoreText {
  const { logic, ports } = printer.monitor;
  const stores = logic.stores.filter(({ outputs }) => outputs.some(isRead));
  const modules = new Map(
    [...new Set(stores.map(({ store }) => kindOf(store)))].map((kind) => [kind, nameModule(kind)]),
  );
  // The modules count to their depths, which at some depths is all that a counter can hold.
  if (stores.length > 0) printer.waivers.add("UNSIGNED").add("CMPCONST");
  return {
    outputs: stores.flatMap(({ outputs }) =>
      outputs.map((name) => `wire ${printer.range(name)}${printer.name(name)};`),
    ),
    instances: stores.map(({ store, outputs, overflows }) => {
      const { wires, parameters, ports } = wiringOf(printer, store, overflows);
      const connections = [`.clock(${clock})`, `.step(${printer.print(logic.step)})`, ...ports];
      return [
        ...wires,
        ...header(
          modules.get(kindOf(store)) ?? "",
          parameters,
          printer.name(`${store.kind}:of:${outputs[0]}`),
          connections,
        ),
      ];
    }),
    modules: [...modules].map(([kind, name]) => MODULES[kind](name, ports.clock.edge)),
  };
}
