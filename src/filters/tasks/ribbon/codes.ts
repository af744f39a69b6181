/** Prefix codes for the labels of a closed set. */

/** Huffman's code length for each of these counts, which must descend. */
export function codeLengths(counts: readonly number[]): number[] {
  const weights = counts.toReversed();
  const leaves = counts.length;
  const parents: number[] = [];
  // Leaves and joined nodes each come in ascending order, so the lightest is first among one of them.
  let [leaf, joined] = [0, leaves];
  const takeLightest = (): number => {
    const isLeaf = leaf < leaves && (joined === weights.length || weights[leaf] <= weights[joined]);
    const node = isLeaf ? leaf++ : joined++;
    parents[node] = weights.length;
    return weights[node];
  };
  while (weights.length < 2 * leaves - 1) weights.push(takeLightest() + takeLightest());

  const depths = weights.map(() => 0);
  for (let node = weights.length - 2; node >= 0; node--) depths[node] = depths[parents[node]] + 1;
  return depths.slice(0, leaves).sort((a, b) => a - b);
}

/** The canonical code of each of these ascending lengths, behind a leading 1. */
export function canonicalCodes(lengths: readonly number[]): number[] {
  let code = 0;
  return lengths.map((length, i) => (code = (code + 1) * 2 ** (length - (lengths[i - 1] ?? 0))));
}

/** How many codes have one bit, two bits and so on. */
export function codesPerLength(lengths: readonly number[]): number[] {
  const counts = new Array<number>(lengths.at(-1) ?? 0).fill(0);
  for (const length of lengths) if (length > 0) counts[length - 1]++;
  return counts;
}
