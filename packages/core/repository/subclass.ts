import { publishContract } from '../contract/captured.js';
import type { Blueprint } from './blueprint.js';
import { type Attachment, implement, type Implementation } from './implement.js';
import { ownThenOurs } from './own-endings.js';

type Concrete = new (...args: unknown[]) => object;

const subclasses = new WeakMap<Blueprint, Concrete>();
const attachments = new WeakMap<object, Attachment>();

/** Of the instance being built, whose constructor may already call its abstract methods. */
let underConstruction: Attachment | undefined;

export function attachmentOf(instance: object): Attachment | undefined {
  const attachment = attachments.get(instance) ?? underConstruction;
  if (attachment) attachments.set(instance, attachment);
  return attachment;
}

/** Implements an abstract class, as a real instance of it. */
export function createInstance(
  blueprint: Blueprint,
  attachment: Attachment,
  args: readonly unknown[],
): object {
  let type = subclasses.get(blueprint);
  if (!type) subclasses.set(blueprint, (type = subclassFor(blueprint)));
  const outer = underConstruction;
  underConstruction = attachment;
  let instance: object;
  try {
    instance = new type(...args);
  } finally {
    underConstruction = outer;
  }
  attachments.set(instance, attachment);
  // Its own copies need no `this`, so they can be destructured.
  for (const [name, overloads] of blueprint.methods) {
    if (!Object.hasOwn(instance, name)) defineMethod(instance, name, implement(overloads, attachment));
  }
  addExtras(instance, attachment);
  return instance;
}

function addExtras(instance: object, { extras = {}, ownsSession }: Attachment): void {
  for (const name of Reflect.ownKeys(extras)) {
    const own: unknown = Reflect.get(instance, name);
    if (typeof own !== 'function') defineMethod(instance, name, extras[name]);
    else if (ownsSession) defineMethod(instance, name, ownThenOurs(name, own.bind(instance), extras[name]));
  }
}

function subclassFor({ data, methods }: Blueprint): Concrete {
  const base = data.class?.() as Concrete;
  const type = class extends base {};
  Object.defineProperty(type, 'name', { value: base.name });
  publishContract(data);
  for (const [name, overloads] of methods) {
    defineMethod(type.prototype, name, function (this: object, ...args) {
      return implement(overloads, attachmentOf(this) as Attachment)(...args);
    });
  }
  for (const name of data.connectionGetters ?? []) {
    defineMethod(type.prototype, name, function (this: object) {
      return attachmentOf(this)?.connection();
    });
  }
  return type;
}

export function defineMethod(target: object, name: string | symbol, value: Implementation): void {
  Reflect.defineProperty(target, name, { value, writable: true, configurable: true });
}
