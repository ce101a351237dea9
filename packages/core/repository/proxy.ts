import { inspect, type InspectOptions } from 'node:util';
import type { Blueprint } from './blueprint.js';
import { type Attachment, implement } from './implement.js';

type Target = Record<string | symbol, unknown>;

const prototypes = new WeakMap<Blueprint, object>();

/** Implements an interface. A method is made when it is first asked for, so `as<T>()` costs the same for any T. */
export function createProxy(blueprint: Blueprint, attachment: Attachment): object {
  let prototype = prototypes.get(blueprint);
  if (!prototype) prototypes.set(blueprint, (prototype = prototypeFor(blueprint)));
  const target = Object.create(prototype) as Target;
  if (attachment.extras) Object.assign(target, attachment.extras);
  for (const name of blueprint.data.connectionGetters ?? []) target[name] = attachment.connection;
  return new Proxy(target, new LazyMethods(blueprint, attachment));
}

/** `console.log` looks past a proxy's traps, and would show only the methods used so far. */
function prototypeFor({ data }: Blueprint): object {
  function show(this: object, _depth: number, options: InspectOptions): string {
    return `${data.name} ${inspect({ ...this }, options)}`;
  }
  return Object.create(Object.prototype, { [inspect.custom]: { value: show } }) as object;
}

/** Anything but a plain read first makes every method, and from then on the target is an ordinary object. */
class LazyMethods implements ProxyHandler<Target> {
  private isWhole = false;

  constructor(
    private readonly blueprint: Blueprint,
    private readonly attachment: Attachment,
  ) {}

  get(target: Target, name: string | symbol, receiver: unknown): unknown {
    if (!this.isWhole && !Object.hasOwn(target, name)) this.make(target, name as string);
    return Reflect.get(target, name, receiver);
  }

  has(target: Target, name: string | symbol): boolean {
    return Reflect.has(this.whole(target), name);
  }

  ownKeys(target: Target): (string | symbol)[] {
    return Reflect.ownKeys(this.whole(target));
  }

  getOwnPropertyDescriptor(target: Target, name: string | symbol): PropertyDescriptor | undefined {
    return Reflect.getOwnPropertyDescriptor(this.whole(target), name);
  }

  defineProperty(target: Target, name: string | symbol, descriptor: PropertyDescriptor): boolean {
    return Reflect.defineProperty(this.whole(target), name, descriptor);
  }

  deleteProperty(target: Target, name: string | symbol): boolean {
    return Reflect.deleteProperty(this.whole(target), name);
  }

  preventExtensions(target: Target): boolean {
    return Reflect.preventExtensions(this.whole(target));
  }

  private make(target: Target, name: string): void {
    const overloads = this.blueprint.methods.get(name);
    if (overloads) target[name] = implement(overloads, this.attachment);
  }

  private whole(target: Target): Target {
    if (this.isWhole) return target;
    for (const name of this.blueprint.methods.keys())
      if (!Object.hasOwn(target, name)) this.make(target, name);
    this.isWhole = true;
    return target;
  }
}
