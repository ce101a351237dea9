import type { CallOptions } from '../api/options.js';
import type { Database } from '../connection/database.js';
import { callTypes, type CallTypes, isCaptured } from '../contract/captured.js';
import type { CallTypesData } from '../contract/format.js';
import { type Type, UNKNOWN } from '../contract/type.js';
import { COUNT, NOTHING, recordSpec, type ResultSpec } from '../structure/spec.js';
import { BoundedCache } from '../support/bounded-cache.js';
import type { Method } from './method.js';
import { Plan } from './plan.js';

type Describe = (
  types: CallTypes,
) => Pick<Method, 'result' | 'merges' | 'writes'> & { readonly argument?: Type };

const first = ({ roots }: CallTypes): Type => roots[0] ?? UNKNOWN;
const listOf = (types: readonly Type[]): ResultSpec => ({
  shape: 'list',
  sets: [{ records: recordSpec(types.length > 0 ? types : [UNKNOWN]) }],
});

/** What each direct call does with its type arguments. */
const DIRECT = {
  execute: () => ({ result: COUNT }),
  scalar: (types) => ({
    result: {
      shape: 'single',
      type: first(types),
      sets: [{ records: recordSpec([first(types)], { firstColumn: true }) }],
    },
  }),
  single: (types) => ({
    result: { shape: 'single', sets: [{ records: recordSpec([orNull(first(types))]) }] },
  }),
  query: ({ roots }) => ({ result: listOf(roots) }),
  stream: ({ roots }) => ({ result: listOf(roots) }),
  queryResults: ({ roots }) => ({
    result: {
      shape: 'results',
      sets: (roots.length > 0 ? roots : Array<Type>(16).fill(UNKNOWN)).map((type) => ({
        records: recordSpec([type]),
      })),
    },
  }),
  insert: (types) => ({ result: NOTHING, merges: true, argument: first(types) }),
  insertList: (types) => ({
    result: NOTHING,
    merges: true,
    writes: true,
    argument: { kind: 'array', of: first(types) },
  }),
} satisfies Record<string, Describe>;

export type DirectCall = keyof typeof DIRECT;

function orNull(type: Type): Type {
  return type.kind === 'object' ? type : { ...type, allowsNull: true };
}

/** Without the transformer, rows are plain objects of the columns' own types. */
const UNTYPED: CallTypes = { roots: [] };

/** The plans of a connection's direct calls, by call site and command. */
export class DirectPlans {
  private readonly sites = new Map<DirectCall, WeakMap<object, BoundedCache<string, Plan>>>();

  constructor(private readonly database: Database) {}

  planFor(name: DirectCall, command: string, options: CallOptions | undefined, captured: unknown): Plan {
    const site = isCaptured(captured) ? captured : UNTYPED;
    const { commandType, tableTypes } = options ?? {};
    const key =
      commandType || tableTypes ? `\0${JSON.stringify([commandType, tableTypes, command])}` : command;
    const plans = this.plansAt(name, site);
    const known = plans.get(key);
    if (known) return known;

    const types = site === UNTYPED ? UNTYPED : callTypes(site as CallTypesData);
    const { argument = types.parameters ?? UNKNOWN, ...described } = (DIRECT[name] as Describe)(types);
    const method: Method = {
      ...described,
      label: `Commands.${name}`,
      arguments: [{ index: 0, name: '', type: argument, lone: true }],
      looksInside: true,
      command,
      commandType,
      tableTypes,
    };
    return plans.set(key, new Plan(method, this.database));
  }

  private plansAt(name: DirectCall, site: object): BoundedCache<string, Plan> {
    let sites = this.sites.get(name);
    if (!sites) this.sites.set(name, (sites = new WeakMap()));
    let plans = sites.get(site);
    if (!plans) sites.set(site, (plans = new BoundedCache(1000)));
    return plans;
  }
}
