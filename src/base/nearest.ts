// "Did you mean": the names nearest to a misspelt one.
function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + Number(a[i] !== b[j])));
    row = next;
  }
  return row[b.length];
}

/** The candidates most like `name`, best first, for "did you mean" hints. */
export function nearestNames(name: string, candidates: Iterable<string>, most = 5): string[] {
  const wanted = name.toLowerCase().slice(0, 64);
  const best: { candidate: string; score: number }[] = [];
  for (const candidate of candidates) {
    const text = candidate.toLowerCase().slice(-64);
    const worst = best.length < most ? Infinity : best[most - 1].score;
    const extra = Math.abs(text.length - wanted.length);
    const contains = text.includes(wanted);
    if (!contains && extra >= worst) continue;
    const score = contains ? extra / (extra + 1) : editDistance(wanted, text);
    if (score >= worst || best.some((entry) => entry.candidate === candidate)) continue;
    best.push({ candidate, score });
    best.sort((a, b) => a.score - b.score).splice(most);
  }
  return best.map((entry) => entry.candidate);
}
