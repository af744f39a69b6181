export function expect(holds: boolean, problem: string): asserts holds {
  if (!holds) throw new Error(`wrong answer: ${problem}`);
}

export function expectEqual<Value>(what: string, actual: Value, expected: Value): void {
  expect(actual === expected, `${what} is ${String(actual)}, not ${String(expected)}`);
}

/** A filter that claims far too many keys is cheap to build and to probe, so it does not count. */
export function expectErrorNear(p: number, falsePositives: number, trials: number): void {
  const allowed = 2 * p * trials + 5 * Math.sqrt(p * trials) + 1;
  expect(falsePositives <= allowed, `${falsePositives} false positives in ${trials} at p = ${p}`);
}
