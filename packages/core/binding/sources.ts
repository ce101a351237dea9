import {
  elementOf,
  isScalar,
  type Member,
  type ObjectType,
  readMember,
  type Type,
} from '../contract/type.js';
import { BindingError } from '../errors.js';
import type { MappingContext } from '../mapping/context.js';
import { type Lookup, membersFor, pathText, resolveName } from '../mapping/resolve.js';
import { fold, quoteAll, suggest } from '../support/names.js';
import { ABSENT, NULL } from './shapes.js';

/** An argument that may reach a parameter. */
export interface Argument {
  /** Its position in the call. */
  readonly index: number;
  /** The name that it binds by. Empty for a destructured argument, and for that of a direct call. */
  readonly name: string;
  readonly type: Type;
  readonly tableType?: string;
  /** The argument of a direct call, which may be the value of the command's one parameter. */
  readonly lone?: boolean;
  /** One record of a list, whose members must be used. */
  readonly record?: boolean;
}

/** Where a parameter's value is: an argument, or a member at some depth inside one. */
export interface Source {
  readonly argument: Argument;
  readonly path: readonly Member[];
  readonly type: Type;
}

export type Args = readonly unknown[];

/** Finds the sources of parameters among the arguments of a method. */
export class Sources {
  private readonly lookup: Lookup;
  /** The named arguments as the members of one object, so that rules and paths work on them too. */
  private readonly named: ObjectType;
  private readonly argumentOf = new Map<Member, Argument>();

  constructor(
    readonly args: readonly Argument[],
    label: string,
    private readonly looksInside: boolean,
    readonly context: MappingContext,
  ) {
    this.lookup = { context, side: 'parameters', purpose: 'send' };
    for (const argument of args.filter(({ name }) => name)) {
      this.argumentOf.set(
        { name: argument.name, type: argument.type, readable: true, writable: false },
        argument,
      );
    }
    const members = [...this.argumentOf.keys()];
    this.named = {
      kind: 'object',
      name: label,
      id: '',
      bases: [],
      members,
      arguments: [],
      bindChildrenFor: 'none',
    };
  }

  find(name: string, index: number): Source | undefined {
    const [head, ...path] = resolveName(this.named, name, index, this.lookup)?.path ?? [];
    if (head) return sourceAt(this.argumentOf.get(head) as Argument, path);
    for (const argument of this.objects()) {
      const match = resolveName(argument.type as ObjectType, name, index, this.lookup);
      if (match) return sourceAt(argument, match.path);
    }
    return undefined;
  }

  /** The argument of a direct call, where that is a value and not an object of parameters. */
  lone(): Source | undefined {
    const argument = this.args.find(({ lone, type }) => lone && type.kind !== 'object' && type !== ABSENT);
    return argument && sourceAt(argument, []);
  }

  /** Every argument, and every `Out` inside one. A value that none of `used` takes would be lost. */
  unused(used: readonly (Source | undefined)[]): Source[] {
    const isUsed = ({ argument, path }: Source): boolean =>
      used.some((source) => source?.argument === argument && (!path[0] || source.path[0] === path[0]));
    const outputs = this.objects().flatMap((argument) =>
      (argument.type as ObjectType).members
        .filter((member) => member.type.kind === 'out')
        .map((member) => sourceAt(argument, [member])),
    );
    const values = this.args.filter(
      ({ type, record, lone }) => record || (isValue(type) && !(lone && type === NULL)),
    );
    return [...values.map((argument) => sourceAt(argument, [])), ...outputs].filter(
      (source) => !isUsed(source),
    );
  }

  /** `mark` is what goes before the name where the user wrote it. */
  missing(name: string, owner: string, fix: string, mark = ''): BindingError {
    const known = [
      ...this.args.map((argument) => argument.name).filter(Boolean),
      ...this.objects().flatMap(({ type }) =>
        membersFor(type as ObjectType, 'send').map((member) => member.name),
      ),
    ];
    const advice = prefixAdvice([name], known) || suggest(name, known) || ` ${fix}`;
    return new BindingError(
      'MISSING_ARGUMENT',
      `Nothing gives a value to parameter "${mark}${name}" of ${owner}.${advice}`,
    );
  }

  private objects(): Argument[] {
    return this.looksInside ? this.args.filter(({ type }) => type.kind === 'object') : [];
  }
}

/** As opposed to an object, whose members nobody has to need. */
function isValue(type: Type): boolean {
  if (type.kind === 'union') return type.parts.every(isValue);
  return isScalar(type) || type.kind === 'array' || type.kind === 'tuple' || type.kind === 'out';
}

export function sourceAt(argument: Argument, path: readonly Member[]): Source {
  return { argument, path, type: path.at(-1)?.type ?? argument.type };
}

export function sourceName({ argument, path }: Source): string {
  return path.length > 0 ? pathText(path) : argument.name;
}

/** A missing object on the way gives `undefined`. */
export function sourceReader({ argument: { index }, path }: Source): (args: Args) => unknown {
  if (path.length === 0) return (args) => args[index];
  return (args) => {
    let value = args[index];
    for (const member of path)
      value = value === null || value === undefined ? undefined : readMember(value, member);
    return value;
  };
}

export function unusedError(
  source: Source,
  owner: string,
  parameters: readonly string[],
  mark = '',
): BindingError {
  const name = sourceName(source);
  const { argument, type } = source;
  const has =
    parameters.length > 0 ? `It has ${quoteAll(parameters.map((one) => mark + one))}.` : 'It has none.';
  let advice = prefixAdvice(parameters, [name]) || suggest(name, parameters);
  if (argument.lone && source.path.length === 0) advice = ' Pass an object of parameters.';
  const isRecords = argument.record && elementOf(type).kind === 'object';
  const subject = name ? `Argument "${name}"` : isRecords ? 'The list' : 'The value';
  return new BindingError(
    'UNUSED_ARGUMENT',
    `${subject} reaches no parameter of ${owner}. ${has}${advice || ' Remove the argument, or rename it with @bind.'}`,
  );
}

function prefixAdvice(parameters: readonly string[], names: readonly string[]): string {
  const folded = new Set(names.map(fold));
  for (const parameter of parameters) {
    const prefix =
      /^[a-z]{1,5}_+|^[a-z]{1,3}(?=[A-Z])/.exec(parameter)?.[0] ?? /^[a-z]{1,5}_+/i.exec(parameter)?.[0];
    if (prefix && folded.has(fold(parameter.slice(prefix.length)))) {
      return ` If "${prefix}" is a prefix, add the rule: ColumnMapping.default.parameters.removePrefixes('${prefix}')`;
    }
  }
  return '';
}
