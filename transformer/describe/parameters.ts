import type { ParameterData } from '../../packages/core/contract/format.js';
import { type TS, ts } from '../compiler.js';
import { targetOf, typeArgumentsOf } from './ancestry.js';
import type { TypeTable } from './type-table.js';

export interface Parameter {
  readonly data: ParameterData;
  readonly type: TS.Type;
  readonly node?: TS.Node;
}

export function describeParameters(signature: TS.Signature, table: TypeTable): Parameter[] {
  const { checker } = table;
  const parameters: Parameter[] = [];
  for (const symbol of signature.parameters) {
    const node = symbol.valueDeclaration as TS.ParameterDeclaration | undefined;
    const type = checker.getTypeOfSymbol(symbol);
    const rest = !!node?.dotDotDotToken;
    if (rest && checker.isTupleType(type)) return [...parameters, ...spreadTuple(type, table)];
    const optional = !!node && !rest && checker.isOptionalParameter(node);
    const name = node && !ts.isIdentifier(node.name) ? '' : symbol.name;
    // A default value does not show in the parameter's own type.
    const declared = node?.initializer ? checker.getNullableType(type, ts.TypeFlags.Undefined) : type;
    const ref = rest ? table.ref(type) : table.slotRef(declared, optional);
    const data = { name, type: ref, optional: optional || undefined, rest: rest || undefined };
    parameters.push({ node, type, data });
  }
  return parameters;
}

/** `...args: Parameters<F>` stands for the parameters that the tuple lists. */
function spreadTuple(tuple: TS.Type, table: TypeTable): Parameter[] {
  const { labeledElementDeclarations, elementFlags } = targetOf(tuple) as TS.TupleType;
  return typeArgumentsOf(tuple, table.checker).map((type, index) => {
    const node = labeledElementDeclarations?.[index];
    const optional = (elementFlags[index] & ts.ElementFlags.Optional) !== 0;
    const rest = (elementFlags[index] & ts.ElementFlags.Variable) !== 0;
    const name = node && ts.isIdentifier(node.name) ? node.name.text : '';
    const ref = rest ? table.add({ kind: 'array', of: table.ref(type) }) : table.slotRef(type, optional);
    return {
      node,
      type,
      data: { name, type: ref, optional: optional || undefined, rest: rest || undefined },
    };
  });
}
