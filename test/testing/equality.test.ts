import { expect } from 'chai';
import { out } from 'sqlface';
import { mock } from 'sqlface/testing';

interface IAnything {
  take(value?: unknown, more?: unknown): Promise<boolean>;
}

class Cask {
  constructor(readonly litres: number) {}
}

class Keg {
  constructor(readonly litres: number) {}
}

class Sealed {
  #litres = 0;
  fill() {
    return ++this.#litres;
  }
}

function cycle(name: string) {
  const node = { name, next: {} };
  node.next = node;
  return node;
}

type Args = Parameters<IAnything['take']>;

function matches(expected: Args, given: Args) {
  const { on, object } = mock<IAnything>();
  on.take.resolves(false);
  on.take.when(...expected).resolves(true);
  return object.take(...given);
}

const sealed = new Sealed();

const EQUAL: Record<string, [Args, Args]> = {
  'nested objects, in any order': [[{ a: [{ b: 1 }], c: 2 }], [{ c: 2, a: [{ b: 1 }] }]],
  dates: [[new Date(5)], [new Date(5)]],
  'a Buffer and a Uint8Array': [[Buffer.of(1, 2)], [Uint8Array.of(1, 2)]],
  'sets and maps': [
    [new Set([1]), new Map([[1, 2]])],
    [new Set([1]), new Map([[1, 2]])],
  ],
  'NaN, and both zeros': [
    [NaN, 0],
    [NaN, -0],
  ],
  'a missing argument and undefined': [[1], [1, undefined]],
  'a missing member and undefined': [[{ a: 1 }], [{ a: 1, b: undefined }]],
  'a literal and an instance': [[{ litres: 5 }], [new Cask(5)]],
  outputs: [[out()], [out()]],
  cycles: [[cycle('a')], [cycle('a')]],
  'an object with only #private state and itself': [[sealed], [sealed]],
};

const UNEQUAL: Record<string, [Args, Args]> = {
  'a number and its text': [[1], ['1']],
  'a number and a bigint': [[1], [1n]],
  'null and undefined': [[null], []],
  'a further argument': [[1], [1, 2]],
  'a further member': [[{ a: 1 }], [{ a: 1, b: 2 }]],
  'a deep difference': [[{ a: [{ b: 1 }] }], [{ a: [{ b: 2 }] }]],
  'lists in another order': [[[1, 2]], [[2, 1]]],
  'a longer list': [[[1]], [[1, undefined]]],
  'a list and an object': [[[]], [{}]],
  dates: [[new Date(5)], [new Date(6)]],
  bytes: [[Buffer.of(1)], [Buffer.of(2)]],
  'instances of two classes': [[new Keg(5)], [new Cask(5)]],
  cycles: [[cycle('a')], [cycle('b')]],
  'two objects with only #private state': [[sealed], [new Sealed()]],
};

describe('when() of a mock', () => {
  for (const [outcome, cases] of [[true, EQUAL] as const, [false, UNEQUAL] as const]) {
    for (const [title, [a, b]] of Object.entries(cases)) {
      it(`${outcome ? 'matches' : 'tells apart'} ${title}`, async () => {
        expect([await matches(a, b), await matches(b, a)]).to.eql([outcome, outcome]);
      });
    }
  }
});
