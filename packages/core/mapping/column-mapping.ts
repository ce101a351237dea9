import { capturedRoots } from '../contract/captured.js';
import type { Type } from '../contract/type.js';
import { ContractError } from '../errors.js';

export interface TypeInfo {
  readonly name: string;
}

export type Transform = (databaseName: string, type: TypeInfo) => string;

/** Returns a member, a dotted path into a child, or `null` to leave the choice to the next mapper. */
export type Mapper = (site: {
  type: TypeInfo;
  name: string;
  index: number;
  command: string;
}) => string | null;

/** Rules rewrite the database's name. They ignore case, and run in the order added. */
export interface MappingRules {
  /**
   * The rules added through the result hold for T and its subtypes only.
   * @sqlfaceCaptures types
   */
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- the transformer reads T
  for<T>(): MappingRules;
  removePrefixes(...prefixes: string[]): this;
  removeSuffixes(...suffixes: string[]): this;
  removeStrings(...strings: string[]): this;
  removeRegex(pattern: string | RegExp): this;
  replaceRegex(pattern: string | RegExp, replacement: string): this;
  addTransform(transform: Transform): this;
  addMapper(mapper: Mapper): this;
  /**
   * Lets names bind to the members of objects inside a T.
   * @sqlfaceCaptures types
   */
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- the transformer reads T
  enableChildBinding<T = object>(): this;
}

export type Side = 'tables' | 'parameters';

export interface Rule {
  readonly sides: readonly Side[];
  /** The ids of the types that a record must be, or extend. */
  readonly scope: readonly string[];
  readonly transform?: Transform;
  readonly mapper?: Mapper;
  readonly bindsChildren?: true;
}

const ruleLists = new WeakMap<ColumnMapping, Rule[]>();

/** Only ever grows, so its length tells whether a plan is out of date. */
export function rulesOf(mapping: ColumnMapping): readonly Rule[] {
  const rules = ruleLists.get(mapping);
  if (rules) return rules;
  throw new ContractError('INVALID_OPTION', 'The option "mapping" must be made by new ColumnMapping().');
}

class RuleWriter implements MappingRules {
  constructor(
    private readonly rules: Rule[],
    private readonly sides: readonly Side[],
    private readonly scope: readonly string[],
  ) {}

  for(captured?: unknown): MappingRules {
    return new RuleWriter(this.rules, this.sides, this.narrowed(capturedRoots(captured, 'for<T>()')[0]));
  }

  removePrefixes(...prefixes: string[]): this {
    return this.removeRegex(`^${anyOf(prefixes)}`);
  }

  removeSuffixes(...suffixes: string[]): this {
    return this.removeRegex(`${anyOf(suffixes)}$`);
  }

  removeStrings(...strings: string[]): this {
    return this.removeRegex(anyOf(strings));
  }

  removeRegex(pattern: string | RegExp): this {
    return this.replaceRegex(pattern, '');
  }

  replaceRegex(pattern: string | RegExp, replacement: string): this {
    const ownFlags = typeof pattern === 'string' ? '' : pattern.flags.replace(/[giy]/g, '');
    const regex = new RegExp(pattern, `gi${ownFlags}`);
    return this.addTransform((name) => name.replace(regex, replacement));
  }

  addTransform(transform: Transform): this {
    return this.add({ transform });
  }

  addMapper(mapper: Mapper): this {
    return this.add({ mapper });
  }

  enableChildBinding(captured?: unknown): this {
    const [type] = capturedRoots(captured, 'enableChildBinding<T>()');
    return this.add({ bindsChildren: true, scope: this.narrowed(type) });
  }

  private narrowed(type: Type | undefined): readonly string[] {
    return type?.kind === 'object' ? [...this.scope, type.id] : this.scope;
  }

  private add(rule: Partial<Rule>): this {
    this.rules.push({ sides: this.sides, scope: this.scope, ...rule });
    return this;
  }
}

export class ColumnMapping {
  /** Used by every connection that is given no mapping of its own. */
  static readonly default: ColumnMapping = new ColumnMapping();

  /** For results, table-valued parameters and bulk copy. */
  readonly tables: MappingRules;
  readonly parameters: MappingRules;
  readonly all: MappingRules;

  constructor() {
    const rules: Rule[] = [];
    ruleLists.set(this, rules);
    this.tables = new RuleWriter(rules, ['tables'], []);
    this.parameters = new RuleWriter(rules, ['parameters'], []);
    this.all = new RuleWriter(rules, ['tables', 'parameters'], []);
  }
}

/** Longest first, so that `tbl_` is not cut short by `tbl`. */
function anyOf(strings: readonly string[]): string {
  const longestFirst = [...strings].sort((a, b) => b.length - a.length);
  return `(?:${longestFirst.map((text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')).join('|')})`;
}
