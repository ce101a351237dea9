import { elementOf, isScalar } from '../contract/type.js';
import type { ColumnUse } from '../driver/session.js';
import { sharedUses } from '../reading/columns.js';
import { type Layout, layoutFor } from '../reading/layout.js';
import { Collector, type Faults, type Stage } from './collector.js';
import { keyOf } from './keys.js';
import type { Parents } from './parents.js';
import { type ChildSite, findReference, type Reference } from './reference.js';

interface Link {
  readonly layout: Layout;
  readonly uses: readonly ColumnUse[];
  readonly parents: Parents;
  /** Nothing where all rows belong to the one parent. */
  readonly keys?: { readonly parent: (parent: object) => unknown; readonly child: Reference['read'] };
}

/** Groups the rows by their reference, then hands each parent its group. */
export function childStage(site: ChildSite): Stage {
  const { parents, columns, context } = site;
  const reference = findReference(site);
  const keys = reference && { parent: parents.keyReader(), child: reference.read };
  // For primitives, the member says more than the tag: whether they may be NULL.
  const declared = parents.member && elementOf(parents.member.type);
  const isPrimitive = declared && isScalar(declared) && isScalar(site.records.types[0]);
  const records = isPrimitive ? { ...site.records, types: [declared] } : site.records;
  const layout = layoutFor(records, columns, context, reference?.skipped);
  const uses = sharedUses(
    layout.uses.map((use, index) => (reference?.columns.includes(index) ? 'text' : use)),
  );
  const link = { layout, uses, parents, keys };
  return { layout, open: (roots, faults) => new ChildCollector(link, roots, faults) };
}

/** For a recordset that the server did not send. */
export function assignNoChildren(parents: Parents, roots: readonly unknown[]): void {
  for (const parent of parents.of(roots)) parents.assign(parent, []);
}

const ONLY_PARENT = 0;

class ChildCollector extends Collector {
  private readonly groups = new Map<unknown, unknown[]>();

  constructor(
    private readonly link: Link,
    private readonly roots: readonly unknown[],
    faults: Faults,
  ) {
    super(link.uses, faults);
  }

  protected add(values: readonly unknown[]): void {
    const { layout, keys } = this.link;
    const record = layout.parts[0].read(values);
    if (!layout.isDocument)
      this.file(record, keys ? keyOf(keys.child(record as never, values)) : ONLY_PARENT);
    else for (const item of record as unknown[]) this.file(item, ONLY_PARENT);
  }

  private file(child: unknown, key: unknown): void {
    if (key === undefined) return;
    const group = this.groups.get(key);
    if (group) group.push(child);
    else this.groups.set(key, [child]);
  }

  override end(): void {
    const { parents, keys } = this.link;
    for (const parent of parents.of(this.roots)) {
      const group = this.groups.get(keys ? keyOf(keys.parent(parent)) : ONLY_PARENT);
      // A copy, because parents may share a key.
      parents.assign(parent, group ? group.slice() : []);
    }
  }
}
