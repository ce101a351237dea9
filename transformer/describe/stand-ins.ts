import type { ChildBinding, MemberData, ObjectData } from '../../packages/core/contract/format.js';
import { type TS, ts } from '../compiler.js';
import { ancestryOf } from './ancestry.js';
import { findDecorator } from './decorators.js';
import type { TypeTable } from './type-table.js';

/** For use without the user's code: gives each class an empty stand-in, and writes in what its decorators say. */
export function standInForClasses(table: TypeTable): void {
  for (const { ref, type, class: use } of table.entries) {
    if (!use) continue;
    const data = table.types[ref];
    Object.assign(data, { class: standIn(use.symbol.name) });
    if (data.kind !== 'object') continue;
    const classes = ancestryOf(type!, table.checker).flatMap(
      (base) => base.type.symbol?.valueDeclaration ?? [],
    );
    merge(data, classHints(classes, table));
    for (const member of data.members) {
      const hints = memberHints(
        type!.getProperties().find(({ name }) => name === member.name)!,
        table,
      );
      merge(member, hints);
      for (const argument of data.construct?.parameters ?? []) {
        if (argument.name === member.name) merge(argument, { type: hints.type });
      }
    }
    table.finish();
  }
}

export function standIn(name: string): () => unknown {
  const type = Object.defineProperty(class {}, 'name', { value: name });
  return () => type;
}

function merge(data: object, hints: object): void {
  Object.assign(data, Object.fromEntries(Object.entries(hints).filter(([, value]) => value !== undefined)));
}

function classHints(classes: readonly TS.Node[], table: TypeTable): Partial<ObjectData> {
  const { checker } = table;
  const graph = findDecorator('Recordset', classes, checker)?.typeArguments;
  return {
    bindChildrenFor: constantOf(findDecorator('BindChildrenFor', classes, checker), checker) as ChildBinding,
    recordset: graph?.map((node) => table.ref(checker.getTypeFromTypeNode(node))),
  };
}

function memberHints({ declarations = [] }: TS.Symbol, table: TypeTable): Partial<MemberData> {
  const { checker } = table;
  const call = (name: string): TS.CallExpression | undefined => findDecorator(name, declarations, checker);
  const order = (name: string): number | undefined =>
    call(name) && Number(constantOf(call(name), checker) ?? 0);
  const json = constantOf(call('Serializer'), checker) === 'json';
  return {
    column: constantOf(call('Column'), checker) as string | undefined,
    recordId: order('RecordId'),
    parentRecordId: order('ParentRecordId'),
    childRecords: call('ChildRecords') && true,
    json: json || undefined,
    // The user's own serializer may take any column.
    type: call('Serializer') && !json ? table.add({ kind: 'unknown' }) : undefined,
  };
}

function constantOf(
  call: TS.CallExpression | undefined,
  checker: TS.TypeChecker,
): string | number | undefined {
  const argument = call?.arguments[0];
  if (argument && ts.isStringLiteralLike(argument)) return argument.text;
  const type = argument && checker.getTypeAtLocation(argument);
  return type?.isStringLiteral() || type?.isNumberLiteral() ? type.value : undefined;
}
