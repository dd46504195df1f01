// A small diagram, and dumps that pass it, fail it or never trigger it.
export const ANSWER = `diagram answer {
  clock posedge clk
  when req && !ack
  wave req : 1
  wave ack : 0 1@grant
  start -> grant [1, 2]
}
`;

const HEADER = `$timescale 1ns $end
$scope module tb $end
$var wire 1 c clk $end
$var wire 1 r req $end
$var wire 1 a ack $end
$upscope $end
$enddefinitions $end
`;

/** A dump with one request that is answered after `wait` cycles, or with none. */
export function handshakeDump(wait) {
  const cycleOf = (_, at) => `#${at * 10}\n0c\n${Number(at <= wait)}r\n${Number(at === wait)}a\n#${at * 10 + 5}\n1c\n`;
  return HEADER + Array.from({ length: 6 }, cycleOf).join("");
}
