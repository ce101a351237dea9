/** Options for fast-check. SQLFACE_TEST_SEED tries other cases, and SQLFACE_TEST_SCALE multiplies their count. */
export function seeded(runs: number) {
  return {
    seed: Number(process.env.SQLFACE_TEST_SEED ?? 20240310),
    numRuns: runs * Number(process.env.SQLFACE_TEST_SCALE ?? 1),
  };
}
