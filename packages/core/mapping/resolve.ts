import { fillableMembers } from '../contract/instances.js';
import type { Member, ObjectType } from '../contract/type.js';
import { BindingError, MappingError } from '../errors.js';
import { bestMatches, matchStep, quoteAll } from '../support/names.js';
import type { Rule, Side } from './column-mapping.js';
import type { MappingContext } from './context.js';

/** Whether the member will be set on a new object, set on an existing one, or read. */
export type Purpose = 'construct' | 'merge' | 'send';

export interface Lookup {
  readonly context: MappingContext;
  readonly side: Side;
  readonly purpose: Purpose;
  /** Column name to member name, ahead of every rule. */
  readonly overrides?: Readonly<Record<string, string>>;
}

export interface Match {
  /** From the type down to the member. */
  readonly path: readonly Member[];
  /** Lower is closer. What the user has named outright is below 0. */
  readonly step: number;
}

const NAMED = -1;
const OVERRIDDEN = -2;
/** Added for each level of child binding, so that a member's own column comes first. */
const DEEPER = 10;

/** Finds the member for a column or parameter. */
export function resolveName(
  type: ObjectType,
  name: string,
  index: number,
  lookup: Lookup,
): Match | undefined {
  const [override] = bestMatches(name, Object.entries(lookup.overrides ?? {}), ([column]) => column);
  if (!override) return resolveByRules(type, name, index, lookup, [type.id]);
  const path = followPath(type, override[1], lookup.purpose);
  return path && { path, step: OVERRIDDEN };
}

/** The name after the rules that hold for `type` have rewritten it. */
export function rewriteName(type: ObjectType, name: string, { context, side }: Lookup): string {
  return rulesFor(type, side, context).reduce(
    (current, rule) => rule.transform?.(current, { name: type.name }) ?? current,
    name,
  );
}

export function membersFor(type: ObjectType, purpose: Purpose): readonly Member[] {
  if (purpose === 'construct') return fillableMembers(type);
  return type.members.filter((member) => (purpose === 'send' ? member.readable : member.writable));
}

/** Follows `glass.name` by the members' own names, or else by their column names. */
export function followPath(type: ObjectType, dotted: string, purpose: Purpose): Member[] | undefined {
  const members = membersFor(type, purpose);
  const find = (name: string): Member | undefined =>
    pick(type, name, members, ownName, purpose) ?? pick(type, name, members, columnName, purpose);
  const whole = find(dotted);
  const dot = dotted.indexOf('.');
  if (whole || dot < 0) return whole && [whole];
  const head = find(dotted.slice(0, dot));
  const rest =
    head?.type.kind === 'object' ? followPath(head.type, dotted.slice(dot + 1), purpose) : undefined;
  return rest && [head as Member, ...rest];
}

export function pathText(path: readonly Member[]): string {
  return path.map(ownName).join('.');
}

/** An accessor `name` stands for its field `_name`, so the two are no ambiguity. */
export function withoutBackingFields(members: readonly Member[]): Member[] {
  return members.filter((member) => !members.some((other) => member.name === `_${other.name}`));
}

function resolveByRules(
  type: ObjectType,
  raw: string,
  index: number,
  lookup: Lookup,
  visited: readonly string[],
): Match | undefined {
  const { context, side, purpose } = lookup;
  const name = rewriteName(type, raw, lookup);
  for (const { mapper } of rulesFor(type, side, context)) {
    const mapped = mapper?.({ type: { name: type.name }, name, index, command: context.command });
    if (typeof mapped !== 'string') continue;
    const path = followPath(type, mapped, purpose);
    return path && { path, step: NAMED };
  }

  const members = membersFor(type, purpose);
  const renamed = members.filter((member) => member.column !== undefined);
  const attempts: [string, readonly Member[], typeof ownName][] = [
    [raw, renamed, columnName],
    [name, members, columnName],
  ];
  // SQL text is written against the members, whatever the rules and columns are.
  if (side === 'parameters') attempts.push([raw, members, ownName]);
  for (const [wanted, candidates, nameOf] of attempts) {
    const member = pick(type, wanted, candidates, nameOf, purpose);
    if (member) return { path: [member], step: matchStep(wanted, nameOf(member)) };
  }
  const path = name.includes('.') ? followPath(type, name, purpose) : undefined;
  if (path) return { path, step: 0 };
  return bindsChildren(type, lookup) ? resolveInChildren(type, raw, index, lookup, visited) : undefined;
}

function resolveInChildren(
  type: ObjectType,
  raw: string,
  index: number,
  lookup: Lookup,
  visited: readonly string[],
): Match | undefined {
  const matches = membersFor(type, lookup.purpose).flatMap((member): Match[] => {
    if (member.type.kind !== 'object' || member.serializer || visited.includes(member.type.id)) return [];
    const name = rewriteName(type, raw, lookup);
    const seen = [...visited, member.type.id];
    const inner =
      resolveByRules(member.type, raw, index, lookup, seen) ??
      (name === raw ? undefined : resolveByRules(member.type, name, index, lookup, seen));
    return inner ? [{ path: [member, ...inner.path], step: inner.step + DEEPER }] : [];
  });
  const closest = Math.min(...matches.map((match) => match.step));
  const best = matches.filter((match) => match.step === closest);
  if (best.length > 1)
    throw ambiguous(
      type,
      raw,
      best.map((match) => pathText(match.path)),
      lookup.purpose,
    );
  return best[0];
}

function bindsChildren(type: ObjectType, { context, side }: Lookup): boolean {
  if (type.bindChildrenFor) return type.bindChildrenFor === 'all' || type.bindChildrenFor === side;
  return rulesFor(type, side, context).some((rule) => rule.bindsChildren);
}

function rulesFor(type: ObjectType, side: Side, context: MappingContext): Rule[] {
  return context.rules.filter(
    ({ sides, scope }) =>
      sides.includes(side) && scope.every((id) => id === type.id || type.bases.includes(id)),
  );
}

function pick(
  type: ObjectType,
  name: string,
  members: readonly Member[],
  nameOf: (member: Member) => string,
  purpose: Purpose,
): Member | undefined {
  const matches = withoutBackingFields(bestMatches(name, members, nameOf));
  if (matches.length < 2) return matches[0];
  throw ambiguous(type, name, matches.map(ownName), purpose);
}

function ambiguous(type: ObjectType, name: string, candidates: string[], purpose: Purpose): Error {
  return new (purpose === 'send' ? BindingError : MappingError)(
    'AMBIGUOUS_NAME',
    `"${name}" matches ${quoteAll(candidates, ' and ')} of ${type.name} equally well. Spell it exactly as one of them, or rename one.`,
  );
}

function ownName(member: Member): string {
  return member.name;
}

function columnName(member: Member): string {
  return member.column ?? member.name;
}
