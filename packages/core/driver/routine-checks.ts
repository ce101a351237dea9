// A routine can change in ways that let an outdated call succeed, and that only the catalog shows. An
// adapter checks a routine that is in use this often, and at once after this process may have changed it.
const CHECK_EVERY_MS = 1000;

let changedAt = -Infinity;

/** A statement from this process may have changed a routine. */
export function noteSchemaChange(): void {
  changedAt = performance.now();
}

/** `checkedAt` is the `performance.now()` from before the catalog was last asked. */
export function isDue({ checkedAt }: { readonly checkedAt: number }): boolean {
  return checkedAt <= changedAt || performance.now() - checkedAt > CHECK_EVERY_MS;
}
