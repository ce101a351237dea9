import { elementOf, type Type } from '../contract/type.js';
import type { MappingContext } from '../mapping/context.js';
import { numberOf } from '../mapping/context.js';
import { BoundedCache } from '../support/bounded-cache.js';
import type { Binding, Target } from './binding.js';
import { declaredMembers, DEEP, isOpen, shapeOf } from './shapes.js';
import { type Args, type Argument, Sources } from './sources.js';
import { reachesDeep } from './table-rows.js';

/** What binding needs to know of a method. */
export interface Signature {
  readonly label: string;
  readonly arguments: readonly Argument[];
  /** False under `@bindChildrenFor none`. */
  readonly looksInside: boolean;
}

type Bound = (args?: Args) => Binding;

/** Binds a method to its command: once where types are declared, and once for each shape where they are not. */
export class Binder {
  /** The arguments whose values must be looked at, and how deeply. */
  readonly open: readonly { readonly argument: Argument; readonly depth: number }[];
  private readonly byShape = new BoundedCache<unknown, Bound>(100);
  private declared?: Bound;

  constructor(
    private readonly signature: Signature,
    readonly target: Target,
    private readonly context: MappingContext,
  ) {
    const open = signature.arguments.filter(({ type, lone }) => lone || isOpen(type));
    const needsMembers = open.length > 0 && !this.findsAll();
    const deep = reachesDeep(context) || target.names.some((name) => name.includes('.'));
    this.open = open.map((argument) => ({
      argument,
      depth: needsMembers || argument.lone ? (deep ? DEEP : 1) : 0,
    }));
  }

  /** With no arguments: the binding by the declared types alone. */
  bindingFor(args?: Args): Binding {
    const { open } = this;
    if (open.length === 0 || !args) return (this.declared ??= this.bind(this.signature.arguments))(args);
    const shapes = open.map(({ argument, depth }) => typeOfValue(argument, args[argument.index], depth));
    const key = shapes.length === 1 ? shapes[0] : shapes.map(numberOf).join();
    return (this.byShape.get(key) ?? this.byShape.set(key, this.bindShapes(shapes)))(args);
  }

  /** Whether the command takes this list as one value, and not the members of each record. */
  takesWhole(argument: Argument, list: readonly unknown[]): boolean {
    const { names, composites, loneParameter } = this.target;
    if (!argument.lone) {
      const sources = this.sources(this.signature.arguments);
      return names.some(
        (name, index) =>
          !composites?.includes(name) && (name === '' || sources.find(name, index)?.argument === argument),
      );
    }
    // Otherwise a misspelt name would store the JSON of the whole list.
    if (!loneParameter?.takesRecords) return false;
    const declared = elementOf(argument.type);
    const type = list.length > 0 ? shapeOf(list[0], 1, declared) : declared;
    if (type.kind !== 'object') return list.length > 0 || this.target.usesCatalog;
    return !this.sources([{ ...argument, type }]).find(loneParameter.name, 0);
  }

  private findsAll(): boolean {
    const sources = this.sources(this.signature.arguments);
    return this.target.names.every(
      (name, index) => name === '' || sources.find(name, index)?.path.length === 0,
    );
  }

  private bindShapes(shapes: readonly Type[]): Bound {
    return this.bind(
      this.signature.arguments.map((argument) => {
        const type = shapes[this.open.findIndex((entry) => entry.argument === argument)];
        return type ? { ...argument, type, declared: argument.type } : argument;
      }),
    );
  }

  private bind(args: readonly Argument[]): Bound {
    return this.target.bind(this.sources(args));
  }

  private sources(args: readonly Argument[]): Sources {
    return new Sources(args, this.signature.label, this.signature.looksInside, this.context);
  }
}

/** What is declared of a list's items, or of an object's members, still holds. */
function typeOfValue({ type }: Argument, value: unknown, depth: number): Type {
  const shape = shapeOf(value, depth, declaredMembers(type));
  return shape.kind === 'array' && type.kind === 'array' ? type : shape;
}
