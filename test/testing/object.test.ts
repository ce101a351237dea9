import { execFileSync } from 'node:child_process';
import { inspect } from 'node:util';
import { expect } from 'chai';
import sinon from 'sinon';
import { mock } from 'sqlface/testing';

interface ICounter {
  count(): Promise<number>;
}

abstract class Counter {
  abstract count(): Promise<number>;
}

for (const [name, make] of [
  ['ICounter', () => mock<ICounter>()],
  ['Counter', () => mock<Counter>()],
] as const) {
  describe(`the object of mock<${name}>()`, () => {
    it('can be awaited, as can the mock and its stubs', async () => {
      const counter = make();
      for (const value of [counter, counter.object, counter.on, counter.on.count])
        expect(await value).to.equal(value);
    });

    it('can be printed and serialized', () => {
      const { object } = make();
      expect(inspect(object)).to.match(new RegExp(`^${name} \\{`));
      expect(JSON.stringify({ object })).to.equal('{"object":{}}');
    });

    it('has the methods of its contract, and no other', () => {
      const { object } = make();
      expect(['count' in object, 'other' in object, object.count.name]).to.eql([true, false, 'count']);
    });

    it('has methods that work apart from it', async () => {
      const { object, on } = make();
      const { count } = object;
      on.count.resolves(3);
      expect(await count()).to.equal(3);
    });

    it('can be spied on, stubbed and restored', async () => {
      const { object, on } = make();
      on.count.resolves(3);
      const spy = sinon.spy(object, 'count');
      expect([await object.count(), spy.callCount]).to.eql([3, 1]);
      spy.restore();
      sinon.stub(object).count.resolves(4);
      expect([await object.count(), on.count.calls.length]).to.eql([4, 1]);
    });
  });
}

describe('sqlface/testing', () => {
  it('works in plain Node, and loads no driver, compiler or test runner', () => {
    const program = `
      import { createRequire } from 'node:module';
      import { mock } from 'sqlface/testing';
      const methods = [{ name: 'count', parameters: [], returns: 0 }];
      const { object, on } = mock({ sqlface: 1, name: 'I', methods, types: [{ kind: 'number' }] });
      on.count.resolves(3);
      console.log(JSON.stringify([await object.count(), Object.keys(createRequire(import.meta.url).cache)]));`;
    const output = execFileSync(process.execPath, ['--input-type=module', '-e', program], { cwd: __dirname });
    const [count, files] = JSON.parse(String(output));
    const places = files.map((file) => /.*(?:node_modules|dist[\\/]packages)[\\/]([^\\/]+)/.exec(file)?.[1]);
    expect(count).to.equal(3);
    expect(places).to.include('testing');
    expect(['core', 'testing', 'reflect-metadata', 'fastest-levenshtein']).to.include.members(places);
  });
});
